import type { JSX } from 'preact';
import type { Difference } from '../../analysis/diff/differences.js';

const TONES: Record<string, string | undefined> = { '-': 'removed', '+': 'added' };

/** The lines in which two shaders' code differs. */
export function CodeChanges({ differences }: { readonly differences: readonly Difference[] }): JSX.Element | null {
  const lines = differences.flatMap((difference) => difference.lines ?? []);
  if (lines.length === 0) return null;
  return (
    <span class="code-changes">
      {lines.map((line) => (
        <code class={TONES[line[0]]}>{line}</code>
      ))}
    </span>
  );
}
