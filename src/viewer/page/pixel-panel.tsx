import type { JSX } from 'preact';
import type { FragmentReport } from '../../analysis/history/fragments.js';
import { formatInfo } from '../../formats/table.js';
import type { Texel } from '../../images/inspect.js';
import { report } from './backend.js';
import { bufferFormat } from './buffer-view.js';
import { labelOf, usePage } from './context.js';
import { debugging, type Selection } from './selection.js';
import type { Shown } from './shown.js';
import { Card, MOST_CARDS, overflow } from './trace-panels.js';
import { useAnswer } from './use-answer.js';
import { Awaited, Note } from './widgets.js';

const UNSHADED: ReadonlySet<FragmentReport['verdict']> = new Set(['viewport', 'cull', 'scissor', 'depth-clip']);
const NO_RESOURCE = { resource: undefined, plane: undefined, mip: undefined, slice: undefined };

/** With its colour, where it is one. */
function Value({ texel, isSrgb, lead }: { texel: Texel; isSrgb: boolean; lead?: string }): JSX.Element {
  const { state, channels, values, text } = texel;
  const [red = 0, green = 0, blue = 0] = channels.length === 1 ? Array(3).fill(values[0]) : values;
  const color = `color(${isSrgb ? 'srgb-linear' : 'srgb'} ${red} ${green} ${blue})`;
  return (
    <span class="texel-value">
      {lead}
      {state === 'defined' && <i class="swatch texel" style={{ background: color }} />}
      {text}
    </span>
  );
}

interface FragmentsProps {
  readonly event: number;
  readonly fragments: readonly FragmentReport[];
  /** The pixel, as the debugger takes it. */
  readonly at: readonly number[];
  readonly pinned: Partial<Selection>;
}

function Fragments({ event, fragments, at, pinned }: FragmentsProps): JSX.Element {
  const { select } = usePage();
  const shaded = fragments.filter(({ verdict }) => !UNSHADED.has(verdict));
  function debug(one: FragmentReport): void {
    const { primitive, instance } = one;
    const fragment = shaded.filter((each) => each.primitive === primitive && each.instance === instance).indexOf(one);
    select({ ...pinned, event, ...debugging({ stage: 'pixel', at, primitive, instance, fragment }) });
  }
  return (
    <>
      {fragments.map((one) => (
        <p class="fragment">
          <span class={one.verdict === 'passed' ? 'badge passed' : 'badge failed'}>{one.verdict}</span> {one.sentence}{' '}
          {!UNSHADED.has(one.verdict) && (
            <button class="link" onClick={() => debug(one)}>
              Debug
            </button>
          )}
        </p>
      ))}
      {[...new Set(fragments.flatMap(({ against }) => against?.event ?? []))]
        .filter((writer) => writer !== event)
        .map((writer) => (
          <p class="fragment">
            <button class="link" onClick={() => select({ ...NO_RESOURCE, subject: 'event', event: writer })}>
              Go to event {writer}, which wrote that value
            </button>
          </p>
        ))}
    </>
  );
}

export function PixelPanel({ shown }: { readonly shown?: Shown }): JSX.Element {
  const page = usePage();
  const { x, y, layer = 0, edits } = page.selection;
  const frame = shown && page.rows.get(shown.selected)?.frame;
  const own = shown && page.resources.get(shown.view.part.resource)!.resource;
  const format = own?.dimension === 'buffer' ? bufferFormat(own, page.selection.format) : undefined;
  const query =
    shown && x !== undefined && y !== undefined && frame !== undefined
      ? { ...shown.view.part, x, y, layer, frame, format, edits }
      : null;
  const history = useAnswer('history', report ? null : query);
  if (report) return <Note>A report has no pixel history. `clearcut view` on the trace has it.</Note>;
  if (!query) return <Note>Click a pixel to see each event that touched it.</Note>;
  const { srgb: isSrgb } = formatInfo(shown!.right.format);
  const pinned: Partial<Selection> = { ...shown!.view.part, subject: 'event' };
  const at = [query.x, query.y, ...(own!.dimension === '3d' ? [layer] : [query.slice, layer])];
  return (
    <Awaited loaded={history} waiting="Replaying the pixel…">
      {({ events, resource }) => (
        <>
          <h3>
            {labelOf(page, resource)} at {format ? `byte ${x}` : `${x}, ${y}`}{' '}
            {events.some((one) => one.frame !== frame) ? 'before' : 'in'} frame {frame}
          </h3>
          {events.length === 0 && <p class="quiet">No event has touched it.</p>}
          {events.slice(0, MOST_CARDS).map(({ event, name, before, after, changed, fragments }) => (
            <div class={format ? 'touch of-buffer' : 'touch'}>
              <Card event={event} with={pinned}>
                <b>
                  <span class="number">{event}</span> {name}
                </b>
                <code>
                  {changed && <Value texel={before} isSrgb={isSrgb} />}{' '}
                  <Value texel={after} isSrgb={isSrgb} lead={changed ? '→ ' : 'stays '} />
                </code>
              </Card>
              <Fragments event={event} fragments={fragments} at={at} pinned={pinned} />
            </div>
          ))}
          {overflow(events.length)}
        </>
      )}
    </Awaited>
  );
}
