import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { counted } from '../../io/text.js';
import type { EventRow } from '../protocol.js';
import { ask, report } from './backend.js';
import { labelOf, usePage } from './context.js';
import { useKeys } from './keys.js';
import { groupsAround, treeRows, type TreeRow } from './tree-rows.js';
import { useAnswer } from './use-answer.js';
import { Dropdown, Note, VirtualList } from './widgets.js';

const ACTIONS = 'actions';
const WORK = 'work';
const WORK_KINDS: ReadonlySet<string> = new Set([
  'draw',
  'dispatch',
  'clear',
  'discard',
  'pass',
  'copy',
  'resolve',
  'present',
]);
const NO_ACTION: ReadonlySet<string> = new Set(['state', 'marker', 'sync', 'submit', 'other']);

interface Filter {
  readonly text: string;
  readonly kind: string;
  readonly resource?: number;
  readonly state?: string;
}

/** `changed` are the events that differ from the other trace's, which the default filter keeps. */
function useFilter(
  filter: Filter,
  changed: ReadonlyMap<number | null, unknown>,
): { passes: (event: EventRow) => boolean; problem?: string } {
  const page = usePage();
  const { text, kind, resource, state } = filter;
  const touching = useAnswer('resource', resource === undefined ? null : { resource, event: page.summary.first });
  const inState = useAnswer('inState', state === undefined ? null : { state, resource, event: page.summary.first });
  const passes = useMemo(() => {
    const ids = inState.value ?? touching.value?.map(({ event }) => event);
    const allowed = ids && new Set(ids);
    const words = text.toLowerCase().split(/\s+/).filter(Boolean);
    const paths = page.summary.markers.map((path) => path.join(' '));
    const isOfKind = (event: EventRow): boolean => {
      // Whoever searches wants to find any kind.
      if (kind === WORK) return words.length > 0 || !!allowed || WORK_KINDS.has(event.kind) || changed.has(event.id);
      return kind === ACTIONS ? !NO_ACTION.has(event.kind) : kind === '' || event.kind === kind;
    };
    return (event: EventRow): boolean => {
      if (allowed?.has(event.id) === false || !isOfKind(event)) return false;
      const haystack =
        words.length > 0 ? `${event.name} ${labelOf(page, event.target)} ${paths[event.marker]}`.toLowerCase() : '';
      return words.every((word) => haystack.includes(word) || word === String(event.id));
    };
  }, [text, kind, touching.value, inState.value, changed, page.summary]);
  return { passes, problem: inState.error ?? touching.error };
}

function Filters({ filter, onChange }: { filter: Filter; onChange: (change: Partial<Filter>) => void }): JSX.Element {
  const { summary, select } = usePage();
  const search = useRef<HTMLInputElement>(null);
  useKeys({ '/': () => search.current!.select() });
  const kinds = useMemo(() => [...new Set(summary.events.map(({ kind }) => kind))].sort(), [summary]);
  return (
    <div class="filters">
      <input
        ref={search}
        type="search"
        aria-label="Search"
        placeholder="Search calls, markers, resources"
        value={filter.text}
        onInput={({ currentTarget }) => onChange({ text: currentTarget.value })}
      />
      <Dropdown
        label="Kind"
        value={filter.kind}
        options={[
          [WORK, 'Work'],
          [ACTIONS, 'All actions'],
          ['', 'All kinds'],
          ...kinds.map((kind) => [kind, kind] as const),
        ]}
        onChange={(kind) => onChange({ kind })}
      />
      <Dropdown
        label="Resource filter"
        value={filter.resource}
        options={[
          [undefined, 'Resource'],
          ...summary.resources.map(({ resource, label }) => [resource.id, label] as const),
        ]}
        onChange={(resource) => onChange({ resource })}
      />
      {summary.stretches.length > 1 && (
        <Dropdown
          label="Frames"
          value={summary.first}
          options={summary.stretches.map(({ first, firstFrame, lastFrame }) => [
            first,
            firstFrame === lastFrame ? `Frame ${firstFrame}` : `Frames ${firstFrame} to ${lastFrame}`,
          ])}
          onChange={(event) => select({ event })}
        />
      )}
      {summary.states.length > 0 && (
        <Dropdown
          label="State filter"
          value={filter.state}
          options={[[undefined, 'State'], ...summary.states.map((state) => [state, state] as const)]}
          onChange={(state) => onChange({ state })}
        />
      )}
    </div>
  );
}

/** `resource` is the one on show, for the keys that go to its writes. */
export function EventTree({ resource }: { readonly resource?: number }): JSX.Element {
  const page = usePage();
  const { summary, selection, select } = page;
  const [filter, setFilter] = useState<Filter>({ text: '', kind: WORK });
  const [closed, setClosed] = useState<ReadonlySet<string>>(new Set());
  const changes = useAnswer('changes', summary.other === null ? null : {}).value;
  const changed = useMemo(() => new Map(changes?.calls.map(({ b, change }) => [b, change])), [changes]);
  const { passes, problem } = useFilter(filter, changed);
  // A link may lead to an event that the filters leave out.
  const selected = page.rows.get(selection.event);
  const guest = selected && !passes(selected) ? selected : null;
  const rows = useMemo(
    () =>
      treeRows(
        summary,
        (event) => event === guest || passes(event),
        (key) => !closed.has(key),
      ),
    [summary, passes, closed, guest],
  );
  const places = useMemo(() => new Map(rows.map(({ event }, index) => [event?.id, index])), [rows]);
  const count = useMemo(() => summary.events.filter(passes).length, [summary, passes]);

  useLayoutEffect(() => {
    const hiding = closed.size > 0 ? groupsAround(summary, selection.event) : [];
    if (hiding.some((key) => closed.has(key))) setClosed(new Set([...closed].filter((key) => !hiding.includes(key))));
  }, [selection.event]);

  function go(step: 1 | -1, wanted: (event: EventRow) => boolean): void {
    const isAhead = (event: EventRow): boolean => (event.id - selection.event) * step > 0 && wanted(event);
    const next = step > 0 ? summary.events.find(isAhead) : summary.events.findLast(isAhead);
    const beyond = step > 0 ? summary.end : summary.first - 1;
    if (next) select({ event: next.id });
    else if (!report && beyond >= 0 && beyond < summary.eventCount) select({ event: beyond });
  }
  const toClear = (step: 1 | -1) => (): void => go(step, ({ kind }) => kind === 'clear');
  const toWrite = (step: 1 | -1) => async (): Promise<void> => {
    const entries =
      resource === undefined ? [] : await ask('resource', { resource, event: summary.first }).catch(() => []);
    const writes = new Set(entries.filter(({ role }) => role === 'write').map(({ event }) => event));
    go(step, ({ id }) => writes.has(id));
  };
  const [down, up] = ([1, -1] as const).map((step) => (): void => go(step, passes));
  useKeys({
    ArrowDown: down,
    j: down,
    ArrowUp: up,
    k: up,
    c: toClear(1),
    C: toClear(-1),
    w: toWrite(1),
    W: toWrite(-1),
  });

  function row(item: TreeRow): JSX.Element {
    const style = { paddingLeft: 8 + item.depth * 10 };
    if (!item.event) {
      const toggle = (): void =>
        setClosed(new Set(item.open ? [...closed, item.key] : [...closed].filter((key) => key !== item.key)));
      return (
        <div
          key={item.key}
          class={item.depth === 0 ? 'row group frame' : 'row group'}
          role="treeitem"
          aria-expanded={item.open}
          style={style}
          onClick={toggle}
        >
          <span class="name">{item.label}</span>
          <span class="aside">{item.count}</span>
        </div>
      );
    }
    const { id, name, kind, target, brief } = item.event;
    const isEdited = selection.edits.some((edit) => parseInt(edit) === id);
    const badge = isEdited ? 'edited' : (changed.get(id) ?? (report?.pictured.includes(id) && 'image'));
    return (
      <div
        key={id}
        class={NO_ACTION.has(kind) ? 'row minor' : 'row'}
        role="treeitem"
        aria-selected={id === selection.event}
        data-event={id}
        style={style}
        title={[name + (brief ? `(${brief})` : ''), labelOf(page, target)].join(' ')}
        onClick={() => select({ event: id })}
      >
        <span class="number">{id}</span>
        <i class={`dot ${kind}`} />
        <span class="name">
          {brief === undefined ? name : name.replace(/(?<=.{8})(Instanced|View)$|(?<=^Draw)Instanced$/, '')}
        </span>
        {brief && <span class="brief">{brief}</span>}
        {badge ? <span class={`badge ${badge}`}>{badge}</span> : <span class="aside">{labelOf(page, target)}</span>}
      </div>
    );
  }

  return (
    <nav class="tree" role="tree" aria-label="Events">
      <Filters filter={filter} onChange={(change) => setFilter({ ...filter, ...change })} />
      {problem || rows.length === 0 ? (
        <Note>{problem ?? 'No event passes the filters.'}</Note>
      ) : (
        <VirtualList
          label="Event rows"
          count={rows.length}
          focus={places.get(selection.event)}
          row={(index) => row(rows[index])}
        />
      )}
      <footer>
        <span>{counted(count, 'event')}</span>
        <span>
          <kbd>↑↓</kbd> step <kbd>c</kbd> clear <kbd>w</kbd> write
        </span>
      </footer>
    </nav>
  );
}
