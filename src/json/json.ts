import { InputError } from '../io/errors.js';
import { printable } from '../io/text.js';

export type JsonValue = null | boolean | number | string | readonly JsonValue[] | JsonRecord;
export interface JsonRecord {
  readonly [key: string]: JsonValue;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const SHOWN_LENGTH = 80;

/** Input text, cut to a length that suits a message. */
export function clipped(text: string): string {
  return printable(text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text);
}

/** How a message speaks of a value that was given. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return `"${clipped(value)}"`;
  if (Array.isArray(value)) return 'an array';
  return isRecord(value) ? 'an object' : String(value);
}

/** A value cannot be used. The message starts with the path to it, such as `pRects[0].left`. */
export class FieldError extends InputError {
  constructor(
    readonly problem: string,
    readonly path: string = '',
  ) {
    super(path === '' ? problem : `${path}: ${problem}`);
  }
}

export function expected(what: string, value: unknown): FieldError {
  return new FieldError(`expected ${what}, not ${shown(value)}.`);
}

/** Runs `read`, and adds a field's name or an element's index to the path of its error. */
export function within<T>(step: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    const head = typeof step === 'number' ? `[${step}]` : step;
    const dot = error.path === '' || error.path.startsWith('[') ? '' : '.';
    throw new FieldError(error.problem, head + dot + error.path);
  }
}
