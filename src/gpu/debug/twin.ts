// Gives a shader a twin that runs every instruction in its place, and tells the host all that one invocation computes.
import { remembering } from '../../io/remembering.js';
import type { Stage } from '../../ops/bindings.js';
import { NO_REGISTER, type SignatureElement, type SpecialInput } from '../../shader/interface.js';
import { isAccess } from '../../shader/ir/program.js';
import type { Block, OutputSlot, Program, ShownType, Statement, StatementOf, Value } from '../../shader/ir/program.js';
import { operandsOf, resultTypes } from '../../shader/ir/signatures.js';
import { wordsOf } from '../../shader/patches.js';
import type { Shader, ShaderBinding } from '../../shader/shader.js';
import { unoptimised } from '../../shader/translate.js';
import { adoptPlan, handlesOf, planOf, type AccessStatement, type Plan } from '../shader/plan.js';
import type { WatchedShader } from '../shader/watch/instrument.js';
import type { WatchMode } from '../shader/watch/sites.js';
import { forEachTwin } from '../shader/watch/twins.js';
import { Writer } from '../shader/watch/writer.js';
import { MAX_TRACED_VALUES } from './emit.js';

/** What the values of a `trace` statement mean. */
export type TraceSite =
  | { readonly kind: 'start' }
  | { readonly kind: 'step'; readonly place: number }
  | { readonly kind: 'value'; readonly name: string; readonly type: ShownType }
  /** `register` is where DXBC reads it, such as "v1.xy". */
  | { readonly kind: 'input'; readonly name: string; readonly type: ShownType; readonly register: string }
  /** The operands of the access, and for a sample then its level of detail. */
  | { readonly kind: 'access'; readonly statement: AccessStatement; readonly bindings: readonly (number | null)[] }
  | { readonly kind: 'output'; readonly slots: readonly OutputSlot[] }
  | { readonly kind: 'discard' };

/** An invocation is chosen where each of these inputs has its value. */
export type Choice = readonly (readonly [name: SpecialInput, component: number, value: number])[];

export interface Twin {
  readonly stage: Stage;
  readonly sites: readonly TraceSite[];
  /** How many places ask the host for the mark of a value that nothing wrote. */
  readonly watchCount: number;
}

const SPECIAL_NAMES: Partial<Record<SpecialInput, [name: string, components: number, register?: string]>> = {
  'thread-id': ['SV_DispatchThreadID', 3, 'vThreadID.xyz'],
  'group-id': ['SV_GroupID', 3, 'vThreadGroupID.xyz'],
  'thread-in-group': ['SV_GroupThreadID', 3, 'vThreadIDInGroup.xyz'],
  'thread-index': ['SV_GroupIndex', 1, 'vThreadIDInGroupFlattened.x'],
  coverage: ['SV_Coverage', 1, 'vCoverage.x'],
  'view-id': ['SV_ViewID', 1],
};
const ASKING: WatchMode = { faults: 'unwritten', accesses: null, response: 'ask' };
/** The values that choose the invocation are root constants, so that one compiled twin serves for all. */
const WANTED: ShaderBinding = {
  kind: 'cbv',
  space: 0xffffffff,
  register: 0,
  count: 1,
  shape: null,
  stride: 0,
  bytes: 32,
  type: null,
  written: false,
  counter: false,
  comparison: false,
  heap: false,
  ordered: false,
};
const twinsOf = remembering((_: Shader) => new Map<string, { shader: Shader; sites: readonly TraceSite[] }>());
const stepwise = remembering(unoptimised);
const SHOWN_TYPES = { float: 'float', uint: 'uint', sint: 'int' } as const;

export function elementName({ semanticName, semanticIndex }: SignatureElement): string {
  return `${semanticName}${semanticIndex > 0 || !/^SV_(?!Target)/i.test(semanticName) ? semanticIndex : ''}`;
}

export function elementType({ type }: SignatureElement): ShownType {
  return SHOWN_TYPES[type];
}

class Tracing {
  readonly sites: TraceSite[] = [];
  private readonly w: Writer;
  /** Whether this invocation is the one, in a variable so that it outlasts barriers. */
  private readonly chosen: number;

  constructor(private readonly plan: Plan) {
    this.w = new Writer(plan.program);
    this.chosen = this.w.newVariable();
  }

  program(choice: Choice, only: Choice): { program: Program; added: ReadonlySet<Statement> } {
    const { w, plan } = this;
    const special = (name: SpecialInput, component: number): Value => w.emit({ op: 'special', name, component })[0];
    const matches = (inputs: Choice, row: number): Value => {
      const [handle] = w.emit({ op: 'descriptor', binding: plan.shader.bindings.length }, w.constant(0));
      const wanted = w.emit({ op: 'load-row' }, handle, w.constant(row));
      return w.all(...inputs.map(([name, component], i) => w.compute('ieq', special(name, component), wanted[i])));
    };
    const head = w.collect(() => {
      w.emit({ op: 'set', variable: this.chosen }, matches(choice, 0));
      this.tell({ kind: 'start' }, []);
      this.tellInputs();
      for (const name of new Set(
        plan.statements.flatMap((each) =>
          each.op === 'special' && !plan.watching?.added.has(each) ? [each.name] : [],
        ),
      )) {
        const [shown, components, register = ''] = SPECIAL_NAMES[name] ?? [name, 1];
        this.tell(
          { kind: 'input', name: shown, type: 'uint', register },
          Array.from({ length: components }, (_, i) => special(name, i)),
        );
      }
    });
    const traced = head.concat(this.rewrite(plan.program.body));
    const body =
      only.length === 0 ? traced : w.collect(() => w.emit({ op: 'if', bodies: [traced, []] }, matches(only, 1)));
    // What is added sees no marks, but these must tell of them.
    return {
      program: { ...plan.program, body },
      added: new Set([...(plan.watching?.added ?? []), ...[...w.added].filter(({ op }) => op !== 'trace')]),
    };
  }

  private tell(site: TraceSite, values: readonly Value[]): void {
    const { w } = this;
    const [chosen] = w.emit({ op: 'get', variable: this.chosen });
    w.emit(
      { op: 'trace', site: this.sites.push(site) - 1, always: site.kind === 'start' },
      chosen,
      ...values.slice(0, MAX_TRACED_VALUES),
    );
  }

  private tellInputs(): void {
    const { inputs, declarations } = this.plan.shader;
    const declared = new Set(wordsOf(declarations.inputs));
    for (const element of inputs.filter(({ register }) => register !== NO_REGISTER)) {
      const words = wordsOf([element]).filter((word) => declared.has(word));
      const values = words.map(
        (word) => this.w.emit({ op: 'input', register: word >> 2, component: word & 3, vertex: 0 })[0],
      );
      const register = `v${element.register}.${words.map((word) => 'xyzw'[word & 3]).join('')}`;
      if (values.length > 0)
        this.tell({ kind: 'input', name: elementName(element), type: elementType(element), register }, values);
    }
  }

  private rewrite(block: Block): Statement[] {
    const { w } = this;
    let place = -1;
    return w.collect(() => {
      for (const statement of block) {
        if (statement.op === 'watch' || this.plan.watching?.added.has(statement)) {
          w.keep(statement);
          continue;
        }
        w.place = statement.place;
        const startsStep = statement.place !== place && !['block', 'loop', 'output'].includes(statement.op);
        if (startsStep) this.tell({ kind: 'step', place: statement.place }, []);
        if (startsStep || 'bodies' in statement) place = 'bodies' in statement ? -1 : statement.place;
        this.before(statement);
        w.keep('bodies' in statement ? this.withBodies(statement) : statement);
      }
    });
  }

  private withBodies(construct: StatementOf<'if' | 'block' | 'loop'>): Statement {
    const [first, second] = construct.bodies.map((body) => this.rewrite(body));
    return construct.op === 'if' ? { ...construct, bodies: [first, second] } : { ...construct, bodies: [first] };
  }

  private before(statement: Statement): void {
    const { args } = statement;
    if (statement.op === 'show') this.tell({ kind: 'value', name: statement.name, type: this.typeOf(statement) }, args);
    else if (statement.op === 'discard') this.tell({ kind: 'discard' }, args);
    else if (isAccess(statement)) this.tellAccess(statement);
    else if (statement.op === 'output') {
      for (let i = 0; i < args.length; i += MAX_TRACED_VALUES) {
        this.tell({ kind: 'output', slots: statement.slots.slice(i, i + MAX_TRACED_VALUES) }, args.slice(i));
      }
    }
  }

  private tellAccess(statement: AccessStatement): void {
    if (statement.op === 'size' || statement.op === 'count') return;
    const bindings = handlesOf(statement).map((handle) => this.plan.fixed.bindingOf(handle));
    const { op, lod } = statement as Partial<StatementOf<'sample'>>;
    const level =
      op === 'sample' && lod
        ? this.w.emit({ op, result: 'lod', lod, compare: false, component: 0 }, ...statement.args).slice(0, 1)
        : [];
    this.tell({ kind: 'access', statement, bindings }, [...statement.args, ...level]);
  }

  /** A register of DXBC has no type, but what was just computed into it mostly has. */
  private typeOf({ type, args }: StatementOf<'show'>): ShownType {
    const { fixed, shader } = this.plan;
    const producer = fixed.producers.get(args[0]);
    if (type !== 'bits' || !producer) return type;
    if (producer.op === 'sample' || producer.op === 'load-texel') {
      return SHOWN_TYPES[
        shader.bindings[fixed.bindingOf(operandsOf(producer, producer.args).resource)!].type ?? 'float'
      ];
    }
    const [made] = resultTypes(producer);
    return made === 'float' || (made === 'double' && args.length % 2 === 0)
      ? made
      : made === 'integer' || made === 'condition'
        ? 'int'
        : 'bits';
  }
}

/**
 * Of the last of some stages, since those before it say which of its inputs were written. Invocations that do not
 * match `only` do nothing. Throws UnsupportedError.
 */
export function tracingTwin(stages: readonly Stage[], choice: Choice, only: Choice = []): Twin {
  const last = { ...stages.at(-1)!, shader: stepwise(stages.at(-1)!.shader) };
  let watched: WatchedShader = { shader: last.shader, sites: [] };
  forEachTwin([...stages.slice(0, -1), last], ASKING, (stage, twin) => stage === last && (watched = twin));
  const key = [choice, only].map((inputs) => inputs.map(([name, component]) => `${name}.${component}`)).join(' of ');
  const twins = twinsOf(watched.shader);
  if (!twins.has(key)) {
    const tracing = new Tracing(planOf(watched.shader));
    const { program, added } = tracing.program(choice, only);
    const original = stages.at(-1)!.shader;
    const shader = {
      ...original,
      hash: `${watched.shader.hash} tracing ${key}`,
      bindings: [...original.bindings, WANTED],
    };
    adoptPlan(shader, program, { added, asksHost: true, marks: true });
    twins.set(key, { shader, sites: tracing.sites });
  }
  const { shader, sites } = twins.get(key)!;
  const words = Uint32Array.from([choice, only].flatMap((inputs) => [0, 1, 2, 3].map((i) => inputs[i]?.[2] ?? 0)));
  const own = last.shader.bindings.map((_, i) => last.descriptors[i] ?? []);
  const stage: Stage = { ...last, shader, descriptors: [...own, [{ kind: 'constants', words }]] };
  return { stage, sites, watchCount: watched.sites.length };
}
