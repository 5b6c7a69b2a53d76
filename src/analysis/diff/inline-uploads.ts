// Restates a run so that its ops hold the bytes that they read from some buffers, in place of where those lay. Then a
// value can be compared and undone at the work that reads it, however the uploads that brought it were cut and placed.
import type { Descriptor, Stage } from '../../ops/bindings.js';
import { isTable } from '../../ops/descriptor-table.js';
import { copyElementBytes, layoutSpan } from '../../ops/locations.js';
import type { CopyOp, DrawOp, Op } from '../../ops/op.js';
import type { BufferRange, Resource } from '../../ops/resource.js';
import { mapStages, stagesOf } from '../../ops/stages.js';
import type { Event } from '../../runtime/event.js';
import { reflectBinding } from '../../shader/reflection/reflect.js';
import type { Shader, ShaderBinding } from '../../shader/shader.js';
import { BufferContents, bytesOfRuns, type ByteRun } from './buffer-contents.js';
import type { Span, StandIns } from './stand-ins.js';

/** A longer view, such as a root view that runs to the end of its buffer, stays where it is. */
const MOST_BYTES = 2 ** 20;

/** Bytes that an event reads, with where they lay and came from. */
export interface UploadRead extends BufferRange {
  readonly runs: readonly ByteRun[];
}

/** Where the restated events of one run came from. It holds nothing alive. */
export class Origins {
  /** What lies behind a descriptor, vertex buffer or index buffer of a restated op. */
  readonly views = new WeakMap<object, UploadRead>();
  /** The sources of an event's copies, and its indirect arguments. */
  readonly arguments = new WeakMap<Event, readonly UploadRead[]>();
  readonly events = new WeakMap<Event, Event>();

  /** The event as the runtime gave it. */
  original(event: Event): Event {
    return this.events.get(event) ?? event;
  }
}

/** What follows the declared constants belongs to other draws. */
function declaredBytes(shader: Shader, binding: ShaderBinding): number {
  const size = binding.bytes || reflectBinding(shader, binding)?.type?.size || Infinity;
  return Math.ceil(size / 16) * 16;
}

const isDefined = ({ holds }: ByteRun): boolean => holds !== 'undefined' && holds !== 'computed';

function sameRuns(a: readonly ByteRun[], b: readonly ByteRun[]): boolean {
  const same = (x: ByteRun, y: ByteRun): boolean => x.end === y.end && x.writers === y.writers;
  return a.length === b.length && a.every((run, i) => same(run, b[i]));
}

const sameItems = (a: readonly unknown[], b: readonly unknown[]): boolean => a.every((item, i) => item === b[i]);

/** Give it every event of one reading, in order. */
export class Inliner {
  private readonly contents = new BufferContents();
  /** What each view, stage and state was last restated as. Executors cache by identity, so it is used again. */
  private readonly last = new WeakMap<object, { readonly from: readonly unknown[]; readonly made: object }>();
  private readonly lastViews = new WeakMap<object, object>();
  private arguments: UploadRead[] = [];

  constructor(
    private readonly origins: Origins,
    private readonly buffers: ReadonlySet<Resource>,
    private readonly standIns: StandIns,
  ) {}

  restate(event: Event): Event {
    if (event.ops.length === 0 || this.buffers.size === 0) return event;
    this.arguments = [];
    const ops = event.ops.flatMap((op) => {
      const restated = this.op(op);
      this.contents.apply(op, event);
      return restated;
    });
    if (ops.length === event.ops.length && sameItems(ops, event.ops)) return event;
    const restated = { ...event, ops };
    this.origins.events.set(restated, event);
    if (this.arguments.length > 0) this.origins.arguments.set(restated, this.arguments);
    return restated;
  }

  private op(op: Op): Op[] {
    switch (op.kind) {
      case 'copy':
        return [this.copy(op)];
      case 'draw':
        return [this.draw(op)];
      case 'dispatch': {
        const compute = this.stage(op.compute);
        return [compute === op.compute ? op : { ...op, compute }];
      }
      case 'indirect': {
        const reads = op.inputs.map((range) => ({ ...range, runs: this.contents.read(range) }));
        if (!reads.every(({ size, runs }) => size <= MOST_BYTES && runs.every(isDefined))) return [op];
        this.arguments.push(...reads);
        return op.expand(reads.map(({ runs }) => bytesOfRuns(runs))).flatMap((inner) => this.op(inner));
      }
      default:
        return [op];
    }
  }

  private copy(op: CopyOp): CopyOp {
    const { source } = op;
    if (source.kind !== 'buffer' || !this.buffers.has(source.resource)) return op;
    const { resource, offset, ...layout } = source;
    const size = layoutSpan(source, op.extent, copyElementBytes(op));
    const runs = this.contents.read({ resource, offset, size });
    if (!runs.every(isDefined)) return op;
    this.arguments.push({ resource, offset, size, runs });
    const data = { size, hash: null, bytes: (): Uint8Array => bytesOfRuns(runs) };
    return { ...op, source: { ...layout, kind: 'host', offset: 0, data } };
  }

  private draw(op: DrawOp): DrawOp {
    const { state } = op;
    const stages = mapStages(state.stages, (stage) => this.stage(stage));
    const vertexBuffers = state.vertexBuffers.map((buffer) => buffer && this.view(buffer));
    const indexBuffer = state.indexBuffer && this.view(state.indexBuffer);
    const now = [...stagesOf(stages), ...vertexBuffers, indexBuffer];
    if (sameItems(now, [...stagesOf(state.stages), ...state.vertexBuffers, state.indexBuffer])) return op;
    return { ...op, state: this.reuse(state, now, () => ({ ...state, stages, vertexBuffers, indexBuffer })) };
  }

  private stage(stage: Stage): Stage {
    const { shader } = stage;
    const descriptors = stage.descriptors.map((bound, index) => {
      const binding = shader.bindings[index];
      if (isTable(bound) || binding.kind === 'uav') return bound;
      const restated = bound.map((one): Descriptor => {
        if (one?.kind !== 'buffer' || !this.buffers.has(one.resource)) return one;
        return binding.kind === 'cbv' ? this.view(one, declaredBytes(shader, binding)) : this.view(one);
      });
      return sameItems(restated, bound) ? bound : this.reuse(bound, restated, () => restated);
    });
    if (sameItems(descriptors, stage.descriptors)) return stage;
    return this.reuse(stage, descriptors, () => ({ ...stage, descriptors }));
  }

  /** With `constantBytes` it is a constant buffer, and becomes constants if all of them are defined. */
  private view<T extends BufferRange>(view: T, constantBytes?: number): T {
    const { resource, offset } = view;
    const size = constantBytes === undefined ? view.size : Math.min(view.size, constantBytes) & ~3;
    if (size === 0 || size > MOST_BYTES || !this.buffers.has(resource)) return view;
    const runs = this.contents.read({ resource, offset, size });
    if (runs.some(({ holds }) => holds === 'computed')) return view;
    const last = this.lastViews.get(view);
    if (last && sameRuns(this.origins.views.get(last)!.runs, runs)) return last as T;
    const bytes = bytesOfRuns(runs);
    const holes = runs.flatMap((run): Span[] => (isDefined(run) ? [] : [[run.start, run.end]]));
    const made =
      constantBytes !== undefined && holes.length === 0
        ? { kind: 'constants', words: new Uint32Array(bytes.buffer) }
        : { ...view, resource: this.standIns.holding({ bytes, holes }), offset: 0, size };
    this.origins.views.set(made, { resource, offset, size, runs });
    this.lastViews.set(view, made);
    return made as T;
  }

  private reuse<T extends object>(original: object, from: readonly unknown[], make: () => T): T {
    const last = this.last.get(original);
    if (!last || !sameItems(from, last.from)) this.last.set(original, { from, made: make() });
    return this.last.get(original)!.made as T;
  }
}
