import type { JSX } from 'preact';

/** What stands between backticks is code. */
export function Sentence({ text }: { readonly text: string }): JSX.Element {
  return <>{text.split(/`([^`]*)`/).map((part, i) => (i % 2 ? <code class="quoted">{part}</code> : part))}</>;
}
