import { COMPONENT_TYPES } from '../../../src/shader/container.js';
import type { SignatureElement } from '../../../src/shader/interface.js';
import { checksum } from './checksum.js';

export const wordBytes = (words: readonly number[]) => Buffer.from(Uint32Array.from(words).buffer);

export function signatureChunk(elements: readonly SignatureElement[], isInput: boolean, withStreams: boolean) {
  const names = elements.map(({ semanticName: name }) => Buffer.concat([Buffer.from(name)], (name.length + 4) & ~3));
  let nameOffset = 8 + elements.length * (withStreams ? 28 : 24);
  const rows = elements.flatMap(({ stream, semanticIndex, systemValue, type, register, mask }, i) => {
    // The second mask is what an input reads, or what an output leaves alone.
    const masks = mask | ((isInput ? mask : ~mask & 0xf) << 8);
    const row = [nameOffset, semanticIndex, systemValue, COMPONENT_TYPES.lastIndexOf(type), register, masks];
    nameOffset += names[i].length;
    return withStreams ? [stream, ...row] : row;
  });
  return Buffer.concat([wordBytes([elements.length, 8, ...rows]), ...names]);
}

export function container(chunks: Record<string, Uint8Array>) {
  const parts = Object.entries(chunks).map(([tag, data]) =>
    Buffer.concat([Buffer.from(tag), wordBytes([data.length]), data]),
  );
  let size = 32 + 4 * parts.length;
  const offsets = parts.map((part) => (size += part.length) - part.length);
  const body = Buffer.concat([wordBytes([1, size, parts.length, ...offsets]), ...parts]);
  return Buffer.concat([Buffer.from('DXBC'), checksum(body), body]);
}
