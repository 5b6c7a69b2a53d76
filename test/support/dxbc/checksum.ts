// The container's checksum is MD5 with another ending, so Node's MD5 cannot give it.
const SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
const SINES = Array.from({ length: 64 }, (_, i) => Math.floor(Math.abs(Math.sin(i + 1)) * 2 ** 32));

function transform(state: Uint32Array, block: Buffer) {
  let [a, b, c, d] = state;
  for (let i = 0; i < 64; i++) {
    const round = i >> 4;
    const mixed = [(b & c) | (~b & d), (d & b) | (~d & c), b ^ c ^ d, c ^ (b | ~d)][round];
    const word = [i, 5 * i + 1, 3 * i + 5, 7 * i][round] % 16;
    const sum = (a + mixed + SINES[i] + block.readUInt32LE(4 * word)) | 0;
    const shift = SHIFTS[4 * round + (i % 4)];
    [a, d, c, b] = [d, c, b, (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0];
  }
  [a, b, c, d].forEach((value, i) => (state[i] += value));
}

/** Of everything after the checksum field. */
export function checksum(data: Buffer) {
  const whole = data.length - (data.length % 64);
  const rest = Buffer.concat([data.subarray(whole), Buffer.of(0x80)]);
  const last = Buffer.alloc(64);
  last.writeUInt32LE(data.length * 8);
  last.writeUInt32LE(data.length * 2 + 1, 60);
  const fits = rest.length <= 56;
  if (fits) rest.copy(last, 4);
  const padded = Buffer.concat([data.subarray(0, whole), fits ? Buffer.alloc(0) : Buffer.concat([rest], 64), last]);

  const state = Uint32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
  for (let at = 0; at < padded.length; at += 64) transform(state, padded.subarray(at, at + 64));
  return Buffer.from(state.buffer);
}
