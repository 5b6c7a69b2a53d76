import { Fragment, type JSX } from 'preact';
import type { ConstantRow, StateRow } from '../protocol.js';
import { report } from './backend.js';
import { CommandPicker, ConstantFields, useConstants } from './constants.js';
import { labelOf, usePage } from './context.js';
import { debugging, NO_PART } from './selection.js';
import { StateEdits } from './state-edits.js';
import { useAnswer } from './use-answer.js';
import { Awaited, Note } from './widgets.js';

const LONG_NAME = 14;

interface RowsProps {
  readonly rows: readonly StateRow[];
  readonly constants?: readonly ConstantRow[];
  /** Also gives each row's stage, and what it was. */
  readonly asChanges?: boolean;
}

function StateFields({ rows, constants = [], asChanges }: RowsProps): JSX.Element {
  const page = usePage();
  const buffersAt = (section: string, name: string): ConstantRow[] =>
    constants.filter((one) => one.section === section && one.name === name);
  return (
    <dl class="fields">
      {rows.map(({ section, name, variable, resource, stage, text, was }) => (
        <Fragment key={`${section}/${name}`}>
          <dt class={(variable?.length ?? 0) > LONG_NAME ? 'long' : ''}>
            {asChanges ? `${section}: ${name}` : name} {variable && <b>{variable}</b>}
          </dt>
          <dd class={was === undefined ? '' : 'changed'}>
            {asChanges && <s>{was}</s>}{' '}
            {resource !== undefined && page.resources.has(resource) && (
              <button class="link" onClick={() => page.select({ ...NO_PART, resource, subject: 'event' })}>
                {labelOf(page, resource)}
              </button>
            )}{' '}
            {stage && !report ? (
              <button class="link" onClick={() => page.select(debugging({ stage, at: [] }))}>
                {text}
              </button>
            ) : text === 'none' && buffersAt(section, name).length > 0 ? (
              'set by each command'
            ) : (
              text
            )}
          </dd>
          {buffersAt(section, name).map((buffer) => (
            <ConstantFields buffer={buffer} />
          ))}
        </Fragment>
      ))}
    </dl>
  );
}

export function StatePanel(): JSX.Element {
  const { selection, rows } = usePage();
  const { event, edits, command } = selection;
  const kind = rows.get(event)?.kind;
  // What the work does not use is folded, and comes last.
  const isIdle = (title: string): boolean =>
    title !== 'Pipeline' && kind === (title.startsWith('Compute') ? 'draw' : 'dispatch');
  const constants = useConstants(command);
  const editable = useAnswer('editable', report ? null : { event, edits }).value ?? [];
  return (
    <Awaited loaded={useAnswer('event', { event, edits })} waiting="Reading…">
      {({ state }) => {
        if (state.length === 0)
          return <Note>This event runs outside any command list or context, so nothing is bound.</Note>;
        const changed = state.filter(({ was }) => was !== undefined);
        return (
          <>
            <CommandPicker constants={constants} />
            {changed.length > 0 && <h3>Just changed</h3>}
            {changed.length > 0 && <StateFields rows={changed} asChanges />}
            {[...new Set([...state, ...editable].map(({ section }) => section))]
              .sort((a, b) => Number(isIdle(a)) - Number(isIdle(b)))
              .map((title) => (
                <details key={title} open={!title.endsWith(' root') && !isIdle(title)}>
                  <summary>{title}</summary>
                  <StateFields rows={state.filter(({ section }) => section === title)} constants={constants?.rows} />
                  {editable
                    .filter(({ section }) => section === title)
                    .map((group) => (
                      <StateEdits key={group.title} group={group} />
                    ))}
                </details>
              ))}
          </>
        );
      }}
    </Awaited>
  );
}
