import { boundWork } from '../../analysis/debug/bound-work.js';
import { constantsOf } from '../../analysis/debug/constants.js';
import type { Constants, QueryOf } from '../protocol.js';
import { stageTitle } from './state-rows.js';
import type { Traces } from './traces.js';

/** Each constant buffer that a draw or dispatch reads, with the row of the state that it belongs to. */
export function constantsAt(traces: Traces, { event, edits, scalar, command }: QueryOf<'constants'>): Constants {
  const timeline = traces.timelineAt(event, 'main', edits);
  const position = { event: timeline.event(event), before: timeline.before(event), after: timeline.after(event) };
  const work = boundWork({ ...position, catalog: timeline.catalog }, traces.replayer, command);
  const buffers = constantsOf(work, scalar);
  const rows = buffers.map(({ stage, name, register, space, values }, index) => {
    const names = new Set(values.map((value) => value.name));
    const isStripped = /^b\d/.test(name) && values[0]?.name === 'c0';
    const sharesName = buffers.some(
      (other, i) => i !== index && other.stage === stage && other.values.some((value) => names.has(value.name)),
    );
    return {
      section: stageTitle(stage),
      name: `b${register}${space ? ` space ${space}` : ''}`,
      stage,
      binding: name,
      path: isStripped || sharesName ? `${stage}.${name}` : stage,
      isStripped,
      values,
    };
  });
  return { event, commandCount: work.commandCount, note: work.note, rows };
}
