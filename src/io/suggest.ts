import { distance } from 'fastest-levenshtein';

/** The candidates nearest to a mistyped word, best first. Those that contain it lead. */
export function nearest(word: string, candidates: Iterable<string>, count: number = 3): string[] {
  const typed = word.toLowerCase();
  return [...new Set(candidates)]
    .map((candidate) => {
      const lower = candidate.toLowerCase();
      return { candidate, apart: Number(!lower.includes(typed)), edits: distance(typed, lower) };
    })
    .sort((a, b) => a.apart - b.apart || a.edits - b.edits)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}

/** A sentence to follow an error, with its leading space, or nothing if there is no candidate. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const names = nearest(word, candidates).map((name) => `"${name}"`);
  return names.length === 0 ? '' : ` Did you mean ${names.join(' or ')}?`;
}
