import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Culprit } from '../../analysis/bisect/culprit.js';
import { report } from './backend.js';
import { CodeChanges } from './code-changes.js';
import { usePage } from './context.js';
import { NO_PART } from './selection.js';
import { Sentence } from './sentence.js';
import { useAnswer } from './use-answer.js';

function toggleTheme(): void {
  const root = document.documentElement;
  const isDark =
    (root.dataset.theme ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light')) === 'dark';
  root.dataset.theme = isDark ? 'light' : 'dark';
}

/** The traces' names, the what-ifs, and the bisect with its answer. */
export function TopBar(): JSX.Element {
  const { summary, rows, selection, select } = usePage();
  const isPair = summary.other !== null;
  const [asked, setAsked] = useState(report !== null && isPair);
  const bisect = useAnswer('bisect', asked ? {} : null);
  // A call that only binds something has no picture, so the first event that it changes stands for it.
  const land = ({ event, effectEvent }: Culprit): void =>
    select(
      rows.get(event)?.kind === 'state' && !report
        ? { ...NO_PART, event: effectEvent, subject: 'reference', panel: 'state' }
        : { ...NO_PART, event, subject: 'reference', panel: 'call' },
    );
  const culprit = bisect.value?.culprit;
  useEffect(() => void (culprit && !report && land(culprit)), [culprit]);
  const verdict = bisect.error ?? bisect.value?.sentence;

  return (
    <div class="top">
      <header>
        <h1>clearcut</h1>
        <span class="traces">
          {isPair && (
            <>
              <span class="badge">A</span> {summary.other} <span class="badge">B</span>
            </>
          )}{' '}
          {summary.trace} {summary.truncated && <span class="badge warning">truncated</span>}
        </span>
        {selection.edits.map((edit) => (
          <button
            class="chip"
            title={`Undo ${edit}`}
            onClick={() => select({ edits: selection.edits.filter((other) => other !== edit) })}
          >
            {edit.includes('=') ? edit : `skip ${edit}`} ×
          </button>
        ))}
        {isPair && (
          <button class="primary" disabled={bisect.pending} onClick={() => (culprit ? land(culprit) : setAsked(true))}>
            {bisect.pending ? 'Bisecting…' : culprit ? 'Go to the culprit' : 'Bisect'}
          </button>
        )}
        <button aria-label="Switch between light and dark" title="Light or dark" onClick={toggleTheme}>
          ◐
        </button>
      </header>
      {(verdict !== undefined || (report?.headlines.length ?? 0) > 0) && (
        <div class="banner" role="status">
          {bisect.value?.culprits.map((one) => (
            <>
              <button class="link" onClick={() => land(one)}>
                <span class="badge failed">culprit</span> <Sentence text={one.sentence} />
              </button>
              <CodeChanges differences={one.differences} />
            </>
          ))}
          {[verdict, ...(report?.headlines ?? [])].map((line) => line && <span class="quiet">{line}</span>)}
          {bisect.value?.hints.map((hint) => (
            <span>
              <span class="badge warning">hint</span> <Sentence text={hint} />
            </span>
          ))}
        </div>
      )}
    </div>
  );
}
