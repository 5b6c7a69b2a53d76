// Gives a shader a twin that computes the same, and that also tells of what it does.
import { isAccess, isMeeting, type Block, type Statement, type StatementOf } from '../../../shader/ir/program.js';
import type { Shader } from '../../../shader/shader.js';
import { UnsupportedError } from '../../unsupported.js';
import { adoptPlan, handlesOf, planOf, type AccessStatement } from '../plan.js';
import { Faults } from './faults.js';
import type { Site, WatchOptions } from './sites.js';
import { Writer } from './writer.js';

export interface WatchedShader {
  readonly shader: Shader;
  readonly sites: readonly Site[];
}

/** Those that say where it accesses. */
function placeOperands(statement: AccessStatement): readonly number[] {
  if (statement.op === 'sample' || statement.op === 'size' || statement.op === 'count') return handlesOf(statement);
  return statement.args.slice(0, statement.op === 'load-texel' ? 6 : statement.op === 'store-texel' ? 5 : 4);
}

function rewritten(original: Shader, options: WatchOptions): WatchedShader | null {
  const plan = planOf(original);
  const { program, fixed } = plan;
  const w = new Writer(program);
  const faults = options.faults && new Faults(w, original, program, options);

  const tell = (statement: AccessStatement): void => {
    const bindings = handlesOf(statement).flatMap((handle) => fixed.bindingOf(handle) ?? []);
    const stores = statement.op === 'store-words' || statement.op === 'store-texel';
    const isWritable = bindings.length > 0 ? original.bindings[bindings[0]].kind === 'uav' : stores;
    if (options.accesses === 'all' ? bindings.length === 0 : !isWritable) return;
    const details = stores && options.accesses === 'writable' ? statement.args : placeOperands(statement);
    const isInvariant = details.every((value) => fixed.isInvariant(value));
    const site = w.site({
      kind: 'access',
      place: w.place,
      statement,
      bindings,
      wanted: plan.wantedOf(statement),
      isInvariant,
    });
    w.watch(site, w.constant(~0), w.constant(0), details);
  };
  const withBodies = (construct: StatementOf<'if' | 'block' | 'loop'>): Statement => {
    const [first, second] = construct.bodies.map(rewrite);
    return construct.op === 'if' ? { ...construct, bodies: [first, second] } : { ...construct, bodies: [first] };
  };
  const rewrite = (block: Block): Statement[] =>
    w.collect(() => {
      for (const each of block) {
        w.place = each.place;
        if ('bodies' in each || each.op === 'exit' || isMeeting(each)) faults?.words.testLoads();
        const statement = faults ? faults.operands(each) : each;
        if (options.accesses && isAccess(statement)) tell(statement);
        if ('bodies' in statement) w.keep(withBodies(statement));
        else if (faults) faults.add(statement);
        else w.keep(statement);
      }
      faults?.words.testLoads();
    });
  const body = rewrite(program.body);
  if (w.sites.length === 0) return null;
  const shader = { ...original, hash: `${original.hash} ${JSON.stringify(options)}` };
  const sharedBytes = program.sharedBytes + (faults?.words.shared?.range.bytes ?? 0);
  const watching = {
    added: w.added,
    asksHost: options.response === 'ask',
    marks: options.faults !== null && options.response !== 'trip',
  };
  adoptPlan(shader, { ...program, body, arrays: faults?.arrays ?? program.arrays, sharedBytes }, watching);
  return { shader, sites: w.sites };
}

/** Null if there is nothing to watch, or the twin cannot be compiled. */
export function instrument(shader: Shader, options: WatchOptions): WatchedShader | null {
  try {
    return rewritten(shader, options);
  } catch (error) {
    if (error instanceof UnsupportedError) return null;
    throw error;
  }
}
