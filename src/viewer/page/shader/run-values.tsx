import type { JSX } from 'preact';
import type { NamedValue } from '../../../analysis/debug/values.js';
import { valuesText, valueText } from '../../../formats/text.js';
import type { Access, Run } from '../../shader-protocol.js';
import { ConstantField, useConstants } from '../constants.js';
import { usePage } from '../context.js';
import { NO_PART } from '../selection.js';
import { ValueText } from '../value-text.js';
import { latestOf, registersAt, variablesAt } from './stepping.js';

const MOST_VALUES = 64;
const VERBS = { sample: 'Samples', load: 'Loads', store: 'Stores to', atomic: 'Changes' };

/** Those that `others` has with other bits are marked. */
function Values({ values, others }: { values: readonly NamedValue[]; others?: readonly NamedValue[] }): JSX.Element {
  const same = new Set(others?.map(({ name, state, bits }) => [name, state, bits].join()));
  return (
    <dl class="fields">
      {values.slice(-MOST_VALUES).map((value) => (
        <>
          <dt>{value.name}</dt>
          <dd class={others && !same.has([value.name, value.state, value.bits].join()) ? 'changed' : ''}>
            <ValueText value={value} />
          </dd>
        </>
      ))}
      {values.length > MOST_VALUES && (
        <dt>
          The last {MOST_VALUES} of {values.length}
        </dt>
      )}
    </dl>
  );
}

/** Links and edits are for the main trace only. */
function AccessLine({ access, run, isOurs }: { access: Access; run: Run; isOurs: boolean }): JSX.Element {
  const { resources, select } = usePage();
  const { kind, binding, coordinates, level, texel, element, label, writer } = access;
  const buffer = useConstants(isOurs ? run.command : 0)?.rows.find(
    (one) => one.stage === run.stage && one.binding === binding,
  );
  if (buffer) {
    const read = buffer.values.filter(({ name }) =>
      buffer.isStripped ? name === `c${coordinates[0]}` : access.constants?.includes(name),
    );
    return (
      <div class="access">
        Reads <b>{binding}</b>, row {coordinates[0]}
        {isOurs && read.map((value) => <ConstantField key={value.name} buffer={buffer} value={value} />)}
      </div>
    );
  }
  const resource = isOurs ? resources.get(access.resource ?? -1)?.resource : undefined;
  const { x = 0, y = 0, mip = 0, slice = 0, plane = 0 } = texel ?? {};
  const where = resource?.dimension === 'buffer' ? `byte ${x}` : `texel ${x}, ${y}`;
  const text = [texel && where, mip > 0 && `mip ${mip}`, slice > 0 && `slice ${slice}`, label]
    .filter(Boolean)
    .join(' of ');
  const follow = (): void =>
    select({
      ...NO_PART,
      ...(texel && { x, y, mip, plane, ...(resource!.dimension === '3d' ? { layer: slice } : { slice }) }),
      ...(resource!.dimension === 'buffer' && { offset: x }),
      resource: resource!.id,
      event: kind === 'sample' || kind === 'load' ? (writer ?? run.event) : run.event,
      subject: 'event',
      view: 'image',
      panel: texel ? 'pixel' : 'resource',
    });
  return (
    <div class="access">
      {VERBS[kind]} <b>{element ?? binding}</b>
      {!element && ` at ${valuesText(coordinates.map(Number))}`}
      {level !== undefined && `, level ${valueText(Number(level))}`}
      {text && ': '}
      {resource ? (
        <button class="link" title={texel ? 'Go to its history' : 'Go to the resource'} onClick={follow}>
          {text}
        </button>
      ) : (
        text
      )}
    </div>
  );
}

interface RunValuesProps {
  readonly run: Run;
  readonly other?: Run;
  readonly isOurs: boolean;
  /** The HLSL is on show, so its variables come before the registers. */
  readonly isSource: boolean;
  /** The steps of the line that has just run. */
  readonly span: readonly [first: number, last: number];
}

export function RunValues({ run, other, isOurs, isSource, span: [first, last] }: RunValuesProps): JSX.Element {
  const [steps, others] = [run, other].map((one) => one?.steps.slice(first, last + 1));
  const accesses = new Map(steps!.flatMap((step) => step.accesses).map((access) => [JSON.stringify(access), access]));
  const hasVariables = isSource && run.steps.some(({ variables }) => variables.length > 0);
  const results = (
    <Values values={steps!.flatMap((step) => step.results)} others={others?.flatMap((step) => step.results)} />
  );
  return (
    <div class="run-values">
      <section class="now">
        <h3>{first === last ? `Step ${last}` : `Steps ${first} to ${last}`}</h3>
        {[...accesses].slice(-MOST_VALUES).map(([key, access]) => (
          <AccessLine key={key} access={access} run={run} isOurs={isOurs} />
        ))}
        {hasVariables ? <Values values={latestOf(steps!)} others={other && variablesAt(other, last)} /> : results}
        {hasVariables && (
          <details class="variables" open={!other}>
            <summary>Variables</summary>
            <Values values={variablesAt(run, last).slice(0, MOST_VALUES)} others={other && variablesAt(other, last)} />
          </details>
        )}
        {hasVariables && (
          <details open={!!other}>
            <summary>Results of this line</summary>
            {results}
          </details>
        )}
        <details open={!other && !hasVariables}>
          <summary>Registers</summary>
          <Values
            values={registersAt(run, last, MOST_VALUES).slice(0, MOST_VALUES)}
            others={other && registersAt(other, last, 2 * MOST_VALUES)}
          />
        </details>
      </section>
      <section class="ends">
        <h3>{run.outputs.length > 0 ? 'Outputs' : 'No outputs'}</h3>
        {run.discarded ? <p>The pixel is discarded.</p> : <Values values={run.outputs} others={other?.outputs} />}
        {run.truncated && <p class="problem">It took more steps than can be kept. These are its first.</p>}
        {run.inputs.length > 0 && <h3>Inputs</h3>}
        <Values values={run.inputs} others={other?.inputs} />
      </section>
    </div>
  );
}
