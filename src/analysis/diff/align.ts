import diffSequences from 'diff-sequences';

/** An item to line up, from its most exact description to its loosest. */
export interface Alignable {
  /** Equal for items that are the same. */
  readonly key: string;
  /** Its arguments, one by one. */
  parts(): readonly string[];
  /** Equal for items that act on the same thing. */
  readonly target: string;
  readonly place: string;
  /** Only items with one method are paired. */
  readonly method: string;
  /** Where two items have swapped places, this is the one to call moved. */
  readonly movable: boolean;
}

type Link = (a: number, b: number) => void;

/** The most cells that the table of one gap may have. */
const TABLE_CELLS = 2 ** 22;

/** From 0 to 1. */
function likeness(a: Alignable, b: Alignable): number {
  const [first, second] = [a.parts(), b.parts()];
  let equal = 0;
  for (let i = 0; i < first.length; i++) if (first[i] === second[i]) equal++;
  return equal / Math.max(1, first.length);
}

function worth(a: Alignable, b: Alignable): number {
  if (a.method !== b.method) return 0;
  const likeArguments = a.key === b.key ? 600 : 100 + Math.round(100 * likeness(a, b));
  return likeArguments + (a.target === b.target ? 10 : 0) + (a.place === b.place ? 8 : 0) + (a.movable ? 0 : 1);
}

/** The pairing of greatest worth. A tie goes to the later item, since of two writes it is the later that survives. */
function alignExactly(a: readonly Alignable[], b: readonly Alignable[], link: Link): void {
  const columns = b.length + 1;
  const best = new Int32Array((a.length + 1) * columns);
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1, at = i * columns + 1; j <= b.length; j++, at++) {
      best[at] = Math.max(best[at - 1], best[at - columns], best[at - columns - 1] + worth(a[i - 1], b[j - 1]));
    }
  }
  for (let i = a.length, j = b.length; i > 0 && j > 0;) {
    const at = i * columns + j;
    const gain = worth(a[i - 1], b[j - 1]);
    if (gain > 0 && best[at] === best[at - columns - 1] + gain) link(--i, --j);
    else if (best[at] === best[at - 1]) j--;
    else i--;
  }
}

/** Too long for a table: pairs the longest common subsequence by one field, and works on the gaps that it leaves. */
function alignByField(
  a: readonly Alignable[],
  b: readonly Alignable[],
  fields: readonly ('key' | 'method')[],
  link: Link,
): void {
  const [field, ...looser] = fields;
  let [aDone, bDone] = [0, 0];
  const closeGap = (aEnd: number, bEnd: number): void => {
    const [aFrom, bFrom] = [aDone, bDone];
    alignGap(a.slice(aFrom, aEnd), b.slice(bFrom, bEnd), looser, (i, j) => link(aFrom + i, bFrom + j));
  };
  diffSequences.default(
    a.length,
    b.length,
    (i, j) => a[i][field] === b[j][field],
    (count, aStart, bStart) => {
      closeGap(aStart, bStart);
      for (let i = 0; i < count; i++) link(aStart + i, bStart + i);
      [aDone, bDone] = [aStart + count, bStart + count];
    },
  );
  closeGap(a.length, b.length);
}

function alignGap(
  a: readonly Alignable[],
  b: readonly Alignable[],
  fields: readonly ('key' | 'method')[],
  link: Link,
): void {
  if (a.length * b.length <= TABLE_CELLS) alignExactly(a, b, link);
  else if (fields.length > 0) alignByField(a, b, fields, link);
}

/** For each item of `a`, the index of its partner in `b`, or -1. Partners keep their order. */
export function align(a: readonly Alignable[], b: readonly Alignable[]): Int32Array {
  const partners = new Int32Array(a.length).fill(-1);
  const same = (i: number, j: number): boolean => a[i].key === b[j].key && a[i].place === b[j].place;
  let [start, aEnd, bEnd] = [0, a.length, b.length];
  for (; start < aEnd && start < bEnd && same(start, start); start++) partners[start] = start;
  while (start < aEnd && start < bEnd && same(aEnd - 1, bEnd - 1)) partners[--aEnd] = --bEnd;
  alignGap(a.slice(start, aEnd), b.slice(start, bEnd), ['key', 'method'], (i, j) => (partners[start + i] = start + j));
  return partners;
}
