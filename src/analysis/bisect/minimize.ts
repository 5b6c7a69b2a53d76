function split<T>(items: readonly T[], parts: number): T[][] {
  return Array.from({ length: parts }, (_, i) =>
    items.slice(Math.floor((i * items.length) / parts), Math.floor(((i + 1) * items.length) / parts)),
  );
}

/**
 * Delta debugging. Given items that together suffice, it finds some that do and of which none can be left out. It does
 * not assume that more is better, since changes can cancel out. Earlier items are preferred.
 */
export function minimize<T>(all: readonly T[], suffices: (items: readonly T[]) => boolean): readonly T[] {
  let items = all;
  for (let parts = 2; items.length > 1;) {
    const chunks = split(items, parts);
    const chunk = chunks.find(suffices);
    if (chunk) {
      [items, parts] = [chunk, 2];
      continue;
    }
    // With two chunks, each is the other's complement.
    const spare = parts > 2 ? chunks.findLastIndex((_, i) => suffices(chunks.toSpliced(i, 1).flat())) : -1;
    if (spare >= 0) [items, parts] = [chunks.toSpliced(spare, 1).flat(), parts - 1];
    else if (parts === items.length) break;
    else parts = Math.min(parts * 2, items.length);
  }
  return items;
}
