import type { ComponentChildren, JSX } from 'preact';
import { counted } from '../../io/text.js';
import { CodeChanges } from './code-changes.js';
import { labelOf, usePage } from './context.js';
import { NO_PART, type Selection } from './selection.js';
import { Sentence } from './sentence.js';
import type { Shown } from './shown.js';
import { useAnswer } from './use-answer.js';
import { Awaited, Note, VirtualList } from './widgets.js';

export const MOST_CARDS = 500;

/** Something about an event, to which a click goes. */
export function Card({
  event,
  with: extra,
  children,
}: {
  event: number | null;
  with?: Partial<Selection>;
  children: ComponentChildren;
}): JSX.Element {
  const { selection, select } = usePage();
  return (
    <button
      class="card"
      disabled={event === null}
      aria-current={event === selection.event}
      onClick={() => select({ ...extra, event: event! })}
    >
      {children}
    </button>
  );
}

export const overflow = (count: number): JSX.Element | false =>
  count > MOST_CARDS && <p class="quiet">And {count - MOST_CARDS} more.</p>;

function CreationFields({ resource }: { readonly resource: number }): JSX.Element | null {
  const { value } = useAnswer('creation', { resource });
  if (!value) return null;
  return (
    <details open>
      <summary>
        {value.method}, call {value.call}
      </summary>
      <dl class="fields">
        {value.arguments.map(({ name, text }) => (
          <>
            <dt>{name}</dt>
            <dd>{text}</dd>
          </>
        ))}
      </dl>
    </details>
  );
}

export function ResourcePanel({ shown }: { readonly shown?: Shown }): JSX.Element {
  const page = usePage();
  const { selection, select, summary } = page;
  const resource = shown?.view.part.resource;
  const timeline = useAnswer('resource', resource === undefined ? null : { resource, event: summary.first });
  if (resource === undefined) return <Note>No resource is on show.</Note>;
  const shareOf = (event: number): number => (event - summary.first) / (summary.end - summary.first);
  const share = (event: number): string => `${100 * shareOf(event)}%`;
  return (
    <Awaited loaded={timeline} waiting="Reading…">
      {(entries) => (
        <>
          <CreationFields resource={resource} />
          <h3>States and accesses of {labelOf(page, resource)}</h3>
          <div class="strip" aria-hidden="true">
            {[
              ...new Map(
                entries.map((entry) => [`${entry.role} ${Math.floor(300 * shareOf(entry.event))}`, entry]),
              ).values(),
            ].map(({ event, role }) => (
              <i class={role} style={{ left: share(event) }} />
            ))}
            <i class="now" style={{ left: share(selection.event) }} />
          </div>
          <VirtualList
            label="Resource timeline"
            count={entries.length}
            focus={entries.findLastIndex(({ event }) => event <= selection.event)}
            row={(index) => {
              const { event, role, text } = entries[index];
              return (
                <button
                  key={index}
                  class="row"
                  aria-current={event === selection.event}
                  onClick={() => select({ event, resource })}
                >
                  <span class="number">{event}</span>
                  <span class={`badge ${role}`}>{role}</span>
                  <span class="name">{text}</span>
                  <span class="aside">{page.rows.get(event)?.name}</span>
                </button>
              );
            }}
          />
        </>
      )}
    </Awaited>
  );
}

export function FindingsPanel(): JSX.Element {
  return (
    <Awaited loaded={useAnswer('findings', {})} waiting="Checking the whole trace…">
      {(findings) => (
        <>
          {findings.length === 0 && <Note>The check finds nothing wrong.</Note>}
          {findings
            .slice(0, MOST_CARDS)
            .map(({ event, call, rule, severity, message, detail, causeCall, fix, resourceName, count }) => (
              <Card event={event} with={{ ...NO_PART, subject: 'event' }}>
                <b>
                  <span class={`badge ${severity}`}>{severity}</span> {rule}
                </b>
                <span>{resourceName === null ? message : `${resourceName}: ${message}`}</span>
                {detail && <span>{detail}</span>}
                <span class="quiet">
                  {fix} {event === null ? `Call ${call}` : `Event ${event}`}
                  {count > 1 && `, and ${counted(count - 1, 'repeat')}`}.
                  {causeCall !== undefined && ` It involves call ${causeCall}.`}
                </span>
              </Card>
            ))}
          {overflow(findings.length)}
        </>
      )}
    </Awaited>
  );
}

export function ChangesPanel(): JSX.Element {
  return (
    <Awaited loaded={useAnswer('changes', {})} waiting="Lining up the traces…">
      {({ calls, states, omitted }) => (
        <>
          <h3>From A to B</h3>
          {calls.length + states.length === 0 && <p class="quiet">Both traces make the same calls.</p>}
          {[...calls, ...states].slice(0, MOST_CARDS).map(({ change, name, b, sentence, differences }) => (
            <Card event={b} with={{ ...NO_PART, subject: 'reference' }}>
              <b>
                <span class={`badge ${change}`}>{change}</span> {name}
              </b>
              <span>
                <Sentence text={sentence} />
              </span>
              <CodeChanges differences={differences} />
            </Card>
          ))}
          {overflow(calls.length + states.length + omitted)}
        </>
      )}
    </Awaited>
  );
}
