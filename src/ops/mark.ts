/**
 * How far an element can be trusted: 0 if it is defined, else a kind in the top two bits and the event that caused it
 * in the rest. A value computed from several takes the unsigned maximum of their marks, so unknown wins.
 */
export type Mark = number;

export const DEFINED: Mark = 0;

const KINDS = ['defined', 'undefined', 'driver-chosen', 'unknown'] as const;
const EVENT_BITS = 30;

/** To users a driver-chosen value is unknown. Only `--verify` counts it apart. */
export type MarkKind = (typeof KINDS)[number];

export function markOf(kind: Exclude<MarkKind, 'defined'>, event: number): Mark {
  return ((KINDS.indexOf(kind) << EVENT_BITS) | event) >>> 0;
}

export function markKind(mark: Mark): MarkKind {
  return KINDS[mark >>> EVENT_BITS];
}

export function markEvent(mark: Mark): number {
  return mark & (2 ** EVENT_BITS - 1);
}

export function isUnknown(mark: Mark): boolean {
  return mark >>> EVENT_BITS >= KINDS.indexOf('driver-chosen');
}
