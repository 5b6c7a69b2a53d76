// Writes apitrace's format from its published grammar, sharing no constant with the parser.
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { compress } from 'snappyjs';

export function varint(value) {
  const bytes = [];
  let rest = BigInt(value);
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

const join = (...parts) => Buffer.concat(parts.flat().map((part) => (Buffer.isBuffer(part) ? part : varint(part))));
const counted = (text) => join(Buffer.byteLength(text), Buffer.from(text));

// A function stands for a value that needs more than its JavaScript type says.
export const raw =
  (...parts) =>
  () =>
    join(...parts);
export const pointer = (address) => raw(0x0d, address);
export const floatWithBits = (bits) => raw(0x05, Buffer.from(Uint32Array.of(bits).buffer));
export const float = (value) => raw(0x05, Buffer.from(Float32Array.of(value).buffer));
export const wide = (text) =>
  raw(
    0x0f,
    [...text].length,
    [...text].map((character) => character.codePointAt(0)),
  );
export const named = (name, value) => (file) =>
  file.version < 3
    ? join(
        0x09,
        file.once('enum', name, () => join(counted(name), file.value(value))),
      )
    : join(
        0x09,
        file.once('enum', name, () => join(1, counted(name), file.value(value))),
        file.value(value),
      );
export const mask = (name, value) => (file) =>
  join(
    0x0a,
    file.once('mask', name, () => join(1, counted(name), value)),
    value,
  );
export const disassembled = (text, bytes) => (file) => join(0x0e, file.value(text), file.value(bytes));

export class ApitraceFile {
  parts = [];
  ids = new Map();
  nextCall = 0;

  constructor(version = 6) {
    this.version = version;
    const properties = [counted('process.name'), counted('C:\\game.exe'), counted('')];
    this.parts.push(version >= 6 ? join(version, version, properties) : join(version));
  }

  once(kind, name, define) {
    const key = `${kind} ${name}`;
    if (this.ids.has(key)) return varint(this.ids.get(key));
    this.ids.set(key, this.ids.size);
    return join(this.ids.get(key), define());
  }

  value(value) {
    if (value === null) return join(0x00);
    if (typeof value === 'function') return value(this);
    if (typeof value === 'boolean') return join(value ? 0x02 : 0x01);
    if (typeof value === 'string') return join(0x07, counted(value));
    if (typeof value !== 'object') return value < 0 ? join(0x03, -value) : join(0x04, value);
    if (Buffer.isBuffer(value)) return join(0x08, value.length, value);
    if (Array.isArray(value))
      return join(
        0x0b,
        value.length,
        value.map((element) => this.value(element)),
      );
    const names = Object.keys(value);
    const signature = this.once('struct', names.join(), () => join(counted('S'), names.length, names.map(counted)));
    return join(
      0x0c,
      signature,
      Object.values(value).map((member) => this.value(member)),
    );
  }

  /** Arguments whose names start with "&" are outputs. Gives the function that makes the call return. */
  enter(name, args = {}, thread = 7) {
    const number = this.nextCall++;
    const names = Object.keys(args);
    const details = (outputs) =>
      names.flatMap((key, position) =>
        key.startsWith('&') === outputs && args[key] !== undefined ? [join(0x01, position, this.value(args[key]))] : [],
      );
    const signature = this.once('function', name, () =>
      join(
        counted(name),
        names.length,
        names.map((key) => counted(key.replace('&', ''))),
      ),
    );
    const frame = () => this.once('frame', 'main', () => join(0x02, counted('main'), 0x04, 12, 0x00));
    const backtrace = this.version >= 5 ? join(0x04, 1, frame()) : [];
    this.parts.push(join(0x00, this.version >= 4 ? [thread] : [], signature, details(false), backtrace, 0x00));
    return (result = 0) => this.parts.push(join(0x01, number, details(true), 0x02, this.value(result), 0x00));
  }

  call(name, args, result = 0) {
    this.enter(name, args)(result);
    return this;
  }

  get stream() {
    return Buffer.concat(this.parts);
  }
}

export function snappyFile(stream, chunkBytes = 2 ** 20) {
  const parts = [Buffer.from('at')];
  for (let start = 0; start < stream.length; start += chunkBytes) {
    const block = compress(stream.subarray(start, start + chunkBytes));
    parts.push(Buffer.from(Uint32Array.of(block.length).buffer), block);
  }
  return Buffer.concat(parts);
}

export const COMPRESSORS = { snappy: snappyFile, gzip: gzipSync, brotli: brotliCompressSync };
