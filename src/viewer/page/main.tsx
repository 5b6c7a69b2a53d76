import { render, type JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Summary } from '../protocol.js';
import { report } from './backend.js';
import { CallPanel } from './call-panels.js';
import { PageContext, usePage, type Page } from './context.js';
import { EventTree } from './event-tree.js';
import { Inspector } from './inspector.js';
import { PixelPanel } from './pixel-panel.js';
import { PANELS, useSelection, type Selection } from './selection.js';
import { useShown, type Shown } from './shown.js';
import { StatePanel } from './state-panel.js';
import { TopBar } from './top-bar.js';
import { ChangesPanel, FindingsPanel, ResourcePanel } from './trace-panels.js';
import { useAnswer } from './use-answer.js';
import { Note } from './widgets.js';

const PANEL_VIEWS: Record<(typeof PANELS)[number], (props: { shown?: Shown }) => JSX.Element> = {
  call: CallPanel,
  state: StatePanel,
  pixel: PixelPanel,
  resource: ResourcePanel,
  findings: FindingsPanel,
  changes: ChangesPanel,
};

function Workspace(): JSX.Element {
  const page = usePage();
  const { summary, selection, select } = page;
  const shown = useShown(page);
  const Panel = PANEL_VIEWS[selection.panel];
  return (
    <>
      <TopBar />
      <EventTree resource={shown.value?.view.part.resource} />
      <Inspector loaded={shown} />
      <aside class="panels">
        <div role="tablist">
          {PANELS.filter((panel) => panel !== 'changes' || summary.other !== null).map((panel) => (
            <button role="tab" aria-selected={panel === selection.panel} onClick={() => select({ panel })}>
              {panel}
            </button>
          ))}
        </div>
        <div class="panel" role="tabpanel">
          <Panel shown={shown.value} />
        </div>
      </aside>
      {report && <footer class="left-out">{report.leftOut}</footer>}
    </>
  );
}

function Session({
  summary,
  selection,
  select,
}: Pick<Page, 'summary' | 'select'> & { selection: Selection }): JSX.Element {
  const lookups = useMemo(
    () => ({
      rows: new Map(summary.events.map((event) => [event.id, event])),
      resources: new Map(summary.resources.map((info) => [info.resource.id, info])),
      start:
        (
          summary.events.find(({ kind }) => kind === 'present') ??
          summary.events.findLast(({ target }) => target !== null)
        )?.id ?? 0,
    }),
    [summary],
  );
  // A comparison opens on what differs, unless the address says where to open.
  const [isOpen, setOpen] = useState(summary.other === null || selection.event !== undefined);
  const opening = useAnswer('opening', isOpen ? null : {});
  useEffect(() => {
    if (isOpen || opening.pending) return;
    const { part, ...place } = opening.value ?? {};
    select({ ...place, ...part, panel: 'changes' });
    setOpen(true);
  }, [opening.pending]);
  if (!isOpen) return <Note>Looking for the first picture that differs…</Note>;
  return (
    <PageContext.Provider
      value={{ ...lookups, summary, select, selection: { ...selection, event: selection.event ?? lookups.start } }}
    >
      <Workspace />
    </PageContext.Provider>
  );
}

function App(): JSX.Element {
  const [selection, select] = useSelection();
  const { event = 0 } = selection;
  // The summary is asked for again only once the selection has left its stretch.
  const held = useRef<{ query: { event?: number }; summary?: Summary }>({
    query: report || event === 0 ? {} : { event },
  });
  const { summary } = held.current;
  if (summary && !report && (event < summary.first || (event >= summary.end && summary.end < summary.eventCount)))
    held.current = { query: { event } };
  const { value, error, pending } = useAnswer('summary', held.current.query);
  if (!pending) held.current.summary = value;
  return value ? <Session {...{ summary: value, selection, select }} /> : <Note>{error ?? 'Reading the trace…'}</Note>;
}

render(<App />, document.getElementById('app')!);
