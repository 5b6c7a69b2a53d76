import { emitTrace } from '../debug/emit.js';
import { runsInGroups } from '../../shader/interface.js';
import { isAccess, type OutputSlot, type Statement, type StatementOf } from '../../shader/ir/program.js';
import { raiseMark } from '../raster/kernels/common.js';
import { i32x4, v128, type FunctionBuilder } from '../wasm/index.js';
import { accessArray, clearArrays, loadTableRow } from './arrays.js';
import type { Variant } from './variant.js';
import { ControlFlow } from './control.js';
import type { EvaluationPoint, Lanes, OutputLanes, Outputs, ShaderHost, ShaderMemory, ShaderResult } from './host.js';
import { Invocation } from './invocation.js';
import { BlockOffset, planOf } from './plan.js';
import { emitPrologue, emitPure } from './prologue.js';
import { accessRecord } from './records.js';
import { emitResource } from './resources.js';
import { ScratchOffset } from './scratch.js';
import { bitsOf, scalarDatum, worstMark, type Datum, type Kind } from './values.js';
import { isInterpolated } from './variable-kinds.js';
import { emitWatch } from './watch/emit.js';
import { emitWave } from './waves.js';

const ZERO = i32x4.const(0);

function fromHost({ fn, variant }: Invocation, { value, mark }: Lanes, kind: Kind): Datum[] {
  return [{ value: fn.let(value), mark: variant.tracking && mark ? fn.let(mark) : null, kind }];
}

function inputKind({ plan }: Invocation, register: number, component: number): Kind {
  return isInterpolated(plan.shader, register, component) ? 'loose' : 'raw';
}

function evaluateInput(run: Invocation, statement: StatementOf<'evaluate'>): Datum[] {
  const { register, component, at } = statement;
  const args = run.argsOf(statement);
  if (at === 'corner') {
    const corner = run.host.inputAtCorner?.(register, component, args[0].constant ?? 0);
    return fromHost(run, corner ?? run.host.input(register, component, 0), 'raw');
  }
  const [x, y] = args.map((arg) => bitsOf(run.fn, arg));
  const point: EvaluationPoint = at === 'centroid' ? { at } : at === 'sample' ? { at, index: x } : { at, x, y };
  const { value, mark } = run.host.evaluate?.(register, component, point) ?? run.host.input(register, component, 0);
  return fromHost(run, { value, mark: worstMark(run.fn, args, mark) }, inputKind(run, register, component));
}

function outputsOf(run: Invocation, statement: StatementOf<'output'> | null): Outputs {
  const data = statement ? run.argsOf(statement) : [];
  const lanes = new Map<OutputSlot, OutputLanes>();
  statement?.slots.forEach((slot, i) => {
    lanes.set(slot, {
      value: bitsOf(run.fn, data[i]),
      loose: data[i].value,
      mark: worstMark(run.fn, [data[i]], run.doubt),
    });
  });
  return {
    register: (register, component) =>
      lanes.get(`${register}.${component}`) ?? { value: ZERO, loose: ZERO, mark: null },
    special: (name) => lanes.get(name) ?? null,
  };
}

function compute(run: Invocation, statement: Statement): Datum[] {
  const { fn, host } = run;
  switch (statement.op) {
    case 'get':
      return [run.read(statement.variable)];
    case 'load-array':
    case 'store-array':
      return accessArray(run, statement);
    case 'load-table':
      return loadTableRow(run, statement);
    case 'input': {
      const { register, component, vertex } = statement;
      return fromHost(run, host.input(register, component, vertex), inputKind(run, register, component));
    }
    case 'special': {
      const id = host.special(statement.name, statement.component);
      const step = run.facts.divergence.stepOf(statement.results[0]);
      return id.scalar && step !== null ? [scalarDatum(id.scalar, step, null)] : fromHost(run, id, 'raw');
    }
    case 'evaluate':
      return evaluateInput(run, statement);
    case 'load-record':
    case 'store-record':
      return accessRecord(run, statement);
    case 'set-counts':
      host.setCounts?.(
        run.argsOf(statement).map((count) => ({ value: bitsOf(fn, count), mark: worstMark(fn, [count], run.doubt) })),
        fn.let(run.effective),
      );
      return [];
    case 'wave-read':
    case 'wave-ballot':
    case 'quad-read':
    case 'lane':
      return emitWave(run, statement);
    case 'output':
      if (statement.stream !== null) host.emit?.(statement.stream, fn.let(run.effective), outputsOf(run, statement));
      return [];
    case 'show':
      return [];
    case 'trace':
      emitTrace(run, statement);
      return [];
    case 'watch':
      return emitWatch(run, statement);
    case 'cut':
      host.cut?.(statement.stream, fn.let(run.effective));
      return [];
    default:
      return isAccess(statement)
        ? emitResource(run, statement)
        : emitPure(fn, run.plan, statement, run.argsOf(statement));
  }
}

function emitBody(run: Invocation): ShaderResult {
  const { fn, plan, doubt, host } = run;
  fn.block((end) => {
    const control = new ControlFlow(run, end, (statement) => {
      if (!plan.invariant.has(statement)) run.define(statement, compute(run, statement));
    });
    control.unlessResuming(() => clearArrays(run));
    control.emitBlock(plan.program.body);
  });
  if (doubt && plan.stops.size > 0)
    fn.emit(v128.store(run.memory.scratch, v128.and(doubt, host.mask), ScratchOffset.doubt));
  // A lane in doubt might have written anywhere.
  if (doubt && plan.writes) raiseMark(fn, run.memory.block, BlockOffset.spoiled, run.realDoubt);
  const last = plan.program.body.at(-1);
  const { stage, declarations } = plan.shader;
  const isUnsure = declarations.discards || stage === 'geometry' || stage === 'hull' || runsInGroups(stage);
  return {
    outputs: outputsOf(run, last?.op === 'output' ? last : null),
    mask: run.real,
    mark: isUnsure && doubt ? fn.let(declarations.discards ? run.realDoubt! : doubt) : null,
  };
}

/**
 * Emits the work that is the same for all invocations, so call it outside any loop. The function that it gives emits
 * the rest of the shader in place.
 */
export function prepareShader(
  fn: FunctionBuilder,
  variant: Variant,
  memory: ShaderMemory,
): (host: ShaderHost) => ShaderResult {
  const plan = planOf(variant.shader);
  const prologue = emitPrologue(fn, variant, plan, memory.block);
  return (host) => emitBody(new Invocation(fn, variant, plan, memory, host, prologue));
}
