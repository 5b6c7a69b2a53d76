import { editableState } from '../../replay/state-edit.js';
import type { EditableGroup, QueryOf } from '../protocol.js';
import { spaced, stageTitle } from './state-rows.js';
import type { Traces } from './traces.js';

/** By the part of a path between "state." and its last name. */
function placeOf(record: string): Pick<EditableGroup, 'section' | 'title'> {
  const [first, ...rest] = record.split('.');
  const inner = rest.join('.');
  if (first === 'rasterizer') return { section: 'Rasteriser', title: 'rasteriser state' };
  if (first === 'depthStencil')
    return { section: 'Output merger', title: inner ? `stencil of ${inner} faces` : 'depth and stencil' };
  if (first === 'blend')
    return { section: 'Output merger', title: inner ? `blend of target ${inner.replace(/\D/g, '')}` : 'coverage' };
  return { section: stageTitle(first), title: `sampler ${inner}` };
}

/** The state of a draw or dispatch that an edit can change, record by record. */
export function editableAt(traces: Traces, { event, edits }: QueryOf<'editable'>): EditableGroup[] {
  const records = new Map<string, EditableGroup['values'][number][]>();
  for (const value of editableState(traces.timelineAt(event, 'main', edits).event(event).ops)) {
    const names = value.path.split('.');
    const record = names.slice(1, -1).join('.');
    records.set(record, [...(records.get(record) ?? []), { ...value, name: spaced(names.at(-1)!) }]);
  }
  return [...records].map(([record, values]) => ({ ...placeOf(record), values }));
}
