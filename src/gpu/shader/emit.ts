import type { OutputSlot, Statement, StatementOf } from '../../shader/ir/program.js';
import { raiseMark } from '../sampling/marks.js';
import { i32, i32x4, v128, type FunctionBuilder } from '../wasm/index.js';
import { maximumAcross } from '../wasm/lanes.js';
import { emitArithmetic } from './arithmetic/index.js';
import { accessArray, clearArrays, loadTableRow } from './arrays.js';
import type { Variant } from './variant.js';
import { ControlFlow } from './control.js';
import type { EvaluationPoint, Lanes, OutputLanes, Outputs, ShaderHost, ShaderMemory, ShaderResult } from './host.js';
import { Invocation } from './invocation.js';
import { BlockOffset, planOf } from './plan.js';
import { emitPrologue } from './prologue.js';
import { emitResource, emitShared } from './resources.js';
import type { Datum, Kind } from './values.js';
import { isInterpolated } from './variable-kinds.js';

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
  const [x, y] = args.map((arg) => run.bits(arg));
  const point: EvaluationPoint = at === 'centroid' ? { at } : at === 'sample' ? { at, index: x } : { at, x, y };
  const { value, mark } = run.host.evaluate?.(register, component, point) ?? run.host.input(register, component, 0);
  return fromHost(run, { value, mark: run.worstOf(args, mark) }, inputKind(run, register, component));
}

function outputsOf(run: Invocation, statement: StatementOf<'output'> | null): Outputs {
  const data = statement ? run.argsOf(statement) : [];
  const lanes = new Map<OutputSlot, OutputLanes>();
  statement?.slots.forEach((slot, i) => {
    lanes.set(slot, { value: run.bits(data[i]), loose: data[i].value, mark: run.worstOf([data[i]], run.doubt) });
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
    case 'arithmetic':
      return emitArithmetic(fn, statement.name, run.argsOf(statement));
    case 'get': {
      const variable = run.variable(statement.variable);
      return fromHost(run, variable, variable.kind);
    }
    case 'load-array':
    case 'store-array':
      return accessArray(run, statement);
    case 'load-table':
      return loadTableRow(run, run.argsOf(statement)[0]);
    case 'input': {
      const { register, component, vertex } = statement;
      return fromHost(run, host.input(register, component, vertex), inputKind(run, register, component));
    }
    case 'special':
      return fromHost(run, host.special(statement.name, statement.component), 'raw');
    case 'evaluate':
      return evaluateInput(run, statement);
    case 'shared':
      return emitShared(run, statement);
    case 'output':
      if (statement.stream !== null) host.emit?.(statement.stream, fn.let(run.effective), outputsOf(run, statement));
      return [];
    case 'cut':
      host.cut?.(statement.stream, fn.let(run.effective));
      return [];
    default:
      return 'resource' in statement ? emitResource(run, statement) : [];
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
  // A lane in doubt might have written anywhere.
  if (doubt && plan.writes)
    raiseMark(fn, i32.add(run.memory.block, BlockOffset.spoiled), maximumAcross(fn, v128.and(doubt, host.mask)));
  const last = plan.program.body.at(-1);
  const isUnsure = plan.shader.declarations.discards || plan.shader.stage === 'geometry';
  return {
    outputs: outputsOf(run, last?.op === 'output' ? last : null),
    mask: run.real,
    mark: isUnsure ? doubt : null,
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
