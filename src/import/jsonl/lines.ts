import { FieldError, shown } from '../../json/json.js';
import { IMPORT_LIMITS } from '../limits.js';

/** By the byte-order mark or, without one, by the zero byte that UTF-16 gives an ASCII character. */
export function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : 'utf-8';
}

/** Lines end in LF, CRLF or CR. */
export function* linesOf(pieces: Iterable<Buffer>, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding);
  let line = '';
  let afterReturn = false;
  for (const piece of pieces) {
    const text = decoder.decode(piece, { stream: true });
    const [continued, ...begun] = text.slice(afterReturn && text.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    line += continued;
    if (line.length > IMPORT_LIMITS.lineLength) {
      throw new FieldError(`it is longer than the limit of ${IMPORT_LIMITS.lineLength} characters.`);
    }
    for (const next of begun) {
      yield line;
      line = next;
    }
  }
  yield line + decoder.decode();
}

/** A line up to this long cannot ask for much. */
const SHORT_LINE = 4096;

/** Bounds what JSON.parse would build. */
function checkShape(line: string): void {
  let depth = 0;
  let values = 0;
  let quoted = false;
  const marks = /["\\,[\]{}]/g;
  for (let match; (match = marks.exec(line));) {
    const [mark] = match;
    if (mark === '\\') marks.lastIndex++;
    else if (mark === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (mark === ']' || mark === '}') depth--;
    else {
      if (mark !== ',' && ++depth > IMPORT_LIMITS.depth)
        throw new FieldError(`it nests more than ${IMPORT_LIMITS.depth} deep.`);
      if (++values > IMPORT_LIMITS.lineValues)
        throw new FieldError(`it has more than ${IMPORT_LIMITS.lineValues} values.`);
    }
  }
}

/** Undefined for a blank line or a comment. */
export function parseLine(line: string): unknown {
  const text = line.trim();
  if (text === '' || text.startsWith('//') || text.startsWith('#')) return undefined;
  if (text.includes('\ufffd'))
    throw new FieldError('it has bytes that are neither UTF-8 nor UTF-16. Save the file as UTF-8.');
  if (text.length > SHORT_LINE) checkShape(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = Number(/at position (\d+)/.exec((error as Error).message)?.[1] ?? NaN);
    const column = position + 1 + line.indexOf(text[0]);
    const place =
      position < text.length ? `from column ${column} on, at ${shown(text.slice(position))}` : `in ${shown(text)}`;
    const advice = /[:,[]\s*-?(NaN|Infinity|0x)/.test(text)
      ? 'NaN, Infinity and hexadecimal numbers go in quotes.'
      : 'Each line must be one whole object.';
    throw new FieldError(`the JSON is not valid ${place}. ${advice}`);
  }
}
