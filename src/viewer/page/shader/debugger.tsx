import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Debugged, Run, Step } from '../../shader-protocol.js';
import { usePage } from '../context.js';
import { useKeys } from '../keys.js';
import { Sentence } from '../sentence.js';
import { ValueText } from '../value-text.js';
import { CodeList } from './code-list.js';
import { RunValues } from './run-values.js';
import { isSuspect, isTexelRead, latestOf, nextStep, rowsOfSteps, textOf, visitAround, type Text } from './stepping.js';

interface Side {
  readonly run: Run;
  readonly text: Text;
  /** The line of each step. */
  readonly rows: readonly number[];
  readonly reached: ReadonlySet<number>;
}

function sideOf(run: Run, asSource: boolean): Side {
  const text = textOf(run.code, asSource);
  const rows = rowsOfSteps(run, text);
  return { run, text, rows, reached: new Set(rows) };
}

interface ColumnProps {
  readonly side: Side;
  readonly other?: Run;
  readonly isOurs: boolean;
  readonly position: number;
  readonly onStep: (step: number) => void;
}

function Column({ side: { run, text, rows, reached }, other, isOurs, position, onStep }: ColumnProps): JSX.Element {
  const step = Math.max(0, Math.min(position, rows.length - 1));
  function aside(row: number): JSX.Element | undefined {
    const last = reached.has(row) ? rows.lastIndexOf(row, step) : -1;
    const steps = run.steps.slice(visitAround(rows, Math.max(0, last))[0], last + 1);
    const [variable] = text.isSource ? latestOf(steps) : [];
    const result = variable ?? steps.findLast(({ results }) => results.length > 0)?.results.at(-1);
    // A line of HLSL has many results, so it takes the name to tell which this is.
    return result && <ValueText value={result} isNamed={text.isSource} />;
  }
  const runTo = (row: number): void =>
    onStep(nextStep(rows.length, step, (at) => rows[at] === row && rows[at + 1] !== row));
  return (
    <figure class={`run ${isOurs ? 'ours' : 'theirs'}`}>
      {other && (
        <figcaption>
          {run.label}{' '}
          <span class="quiet">
            event {run.event}
            {position > step && ', has ended'}
          </span>
        </figcaption>
      )}
      <CodeList text={text} current={rows[step]} reached={reached} onLine={runTo} aside={aside} />
      <RunValues
        run={run}
        other={other}
        isOurs={isOurs}
        isSource={text.isSource}
        span={[visitAround(rows, step)[0], step]}
      />
    </figure>
  );
}

/** One invocation, or two in step with each other. It opens where they part. */
export function Debugger({ debugged, asSource }: { debugged: Debugged; asSource: boolean }): JSX.Element {
  const { resources, selection, select } = usePage();
  const { parting } = debugged;
  const [ours, theirs] = useMemo(
    () => [
      sideOf(debugged.ours, asSource),
      debugged.theirs instanceof Object ? sideOf(debugged.theirs, asSource) : null,
    ],
    [debugged, asSource],
  );
  const { steps } = ours.run;
  const end = Math.max(steps.length, theirs?.rows.length ?? 0, 1) - 1;
  const position = Math.min(selection.step ?? parting?.step ?? visitAround(ours.rows, 0)[1], end);
  const go = (step: number): void => void (step >= 0 && step <= end && select({ step }));
  const { rows } = position + 1 < steps.length ? ours : (theirs ?? ours);
  const finder = (test: (step: Step) => boolean): number => nextStep(steps.length, position, (at) => test(steps[at]));
  const isTexture = (id: number): boolean => resources.get(id)?.resource.dimension !== 'buffer';
  const moves: [label: string, key: string, hint: string, step: number][] = [
    ['Start', 'Home', 'Home', position > visitAround(ours.rows, 0)[1] ? visitAround(ours.rows, 0)[1] : -1],
    ['Back', 'ArrowLeft', '←', (position < rows.length ? visitAround(rows, position)[0] : position) - 1],
    ['Step', 'ArrowRight', '→', position < end ? visitAround(rows, position + 1)[1] : -1],
    ['End', 'End', 'End', position < end ? end : -1],
    ['Next texel', 't', 't', finder((step) => isTexelRead(step, isTexture))],
    ['Next NaN or undefined', 'n', 'n', finder(isSuspect)],
  ];
  useKeys(Object.fromEntries(moves.map(([, key, , step]) => [key, () => go(step)])));
  return (
    <>
      <div class="toolbar">
        <div class="segments" role="group" aria-label="Stepping">
          {moves.map(([label, , hint, step]) => (
            <button title={`Key: ${hint}`} disabled={step < 0} onClick={() => go(step)}>
              {label}
            </button>
          ))}
        </div>
        <input
          type="range"
          aria-label="Position"
          max={end}
          value={position}
          onInput={({ currentTarget }) => go(currentTarget.valueAsNumber)}
          onPointerUp={({ currentTarget }) => currentTarget.blur()}
        />
        <span class="aside position">
          Step {position} of {end}
        </span>
      </div>
      {debugged.theirs !== null && (
        <p class="parting" role="status">
          {parting ? (
            <button class="link" onClick={() => go(parting.step ?? 0)}>
              <b>
                {ours.run.label} against {theirs!.run.label}.
              </b>{' '}
              <Sentence text={parting.sentence} />
            </button>
          ) : theirs ? (
            'The two agree in every input and step.'
          ) : (
            String(debugged.theirs)
          )}
        </p>
      )}
      <div class={theirs ? 'runs pair' : 'runs'}>
        {theirs && <Column side={theirs} other={ours.run} isOurs={false} position={position} onStep={go} />}
        <Column side={ours} other={theirs?.run} isOurs position={position} onStep={go} />
      </div>
    </>
  );
}
