import { printable } from '../io/text.js';
import { bufferOf, dataToJson } from '../json/data.js';
import type { JsonValue } from '../json/json.js';
import { LINES_VERSION } from '../json/lines-format.js';
import { callToJson } from '../json/to-json.js';
import type { Call } from '../trace/call.js';
import type { Data } from '../trace/data.js';
import type { TraceReader } from '../trace/reader.js';

const INLINE_BYTES = 256;
const BLOB_LINE_BYTES = 3 * 2 ** 18;

/** The import takes a literal U+FFFD for a sign of a wrong encoding, so it is escaped too. */
function jsonLine(json: unknown): string {
  return `${printable(JSON.stringify(json)).replaceAll('\ufffd', '\\ufffd')}\n`;
}

function* blobLines(blob: number, data: Data): Generator<string> {
  const bytes = bufferOf(data.bytes());
  for (let offset = 0; offset < bytes.length; offset += BLOB_LINE_BYTES) {
    const base64 = bytes.toString('base64', offset, offset + BLOB_LINE_BYTES);
    yield `{"blob":${blob},${offset > 0 ? `"offset":${offset},` : ''}"base64":"${base64}"}\n`;
  }
}

/** A header, then a line for each call. Bulk data comes once, in blob lines before its first use. */
export function* jsonLines(
  { origin, truncated }: Pick<TraceReader, 'origin' | 'truncated'>,
  calls: Iterable<Call>,
): Generator<string> {
  const numbers = new Map<string, number>();
  const fresh: [number, Data][] = [];
  let lastNumber = 0;
  const writeData = (data: Data): JsonValue => {
    if (data.size <= INLINE_BYTES) return dataToJson(data);
    let blob = data.hash === null ? undefined : numbers.get(data.hash);
    if (blob === undefined) {
      fresh.push([(blob = ++lastNumber), data]);
      if (data.hash !== null) numbers.set(data.hash, blob);
    }
    return { blob };
  };
  yield jsonLine({ clearcut: LINES_VERSION, ...origin, truncated });
  for (const call of calls) {
    const line = jsonLine(callToJson(call, writeData));
    for (const [blob, data] of fresh.splice(0)) yield* blobLines(blob, data);
    yield line;
  }
}
