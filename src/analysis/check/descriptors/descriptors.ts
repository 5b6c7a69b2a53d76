// Follows each descriptor that a D3D12 shader uses back to its root argument and its slot.
import { D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_VOLATILE } from '../../../generated/enums.js';
import { BoundList } from '../../../runtime/d3d12/bound/describe.js';
import type { Source } from '../../../runtime/d3d12/objects/binding-sources.js';
import type { DescriptorHeap } from '../../../runtime/d3d12/objects/descriptor-heap.js';
import { USED_AFTER_RELEASE } from '../../../runtime/d3d12/rules.js';
import type { Event } from '../../../runtime/event.js';
import type { BindingKind } from '../../../shader/interface.js';
import type { Call } from '../../../trace/call.js';
import { settle } from '../doubts.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { bindingText } from '../pipeline/bindings.js';
import { siteOf } from '../site.js';
import type { Order } from '../sync/order.js';
import type { Touch } from '../touches.js';
import { indexedStateProblem } from './indexed-states.js';
import type { BindingProblem } from './problem.js';
import { RootArguments } from './root-arguments.js';
import { STATIC_DESCRIPTOR_CHANGED, UNBOUND_HEAP, UNSET_BINDING } from './rules.js';
import { Slots } from './slots.js';
import { bindPointOf, sourcesOf } from './sources.js';
import type { StaticData } from './static-data.js';

const KIND_NAMES = { cbv: 'a CBV', srv: 'an SRV', uav: 'a UAV', sampler: 'a sampler', rtv: 'an RTV', dsv: 'a DSV' };

/** The source of one element of a binding, and the element's place in it. */
function sourceAt(sources: readonly Source[], element: number): [Source, number] | null {
  for (const source of sources) {
    const count = source.from === 'table' ? source.count : 1;
    if (element < count) return [source, element];
    element -= count;
  }
  return null;
}

function slotProblem(heap: DescriptorHeap, slot: number, kind: BindingKind): BindingProblem | null {
  const entry = heap.at(slot);
  const released = entry?.kind === kind && entry.owners.find((owner) => owner.released);
  if (entry?.kind === kind && !released) return null;
  const where = { detail: `It is slot ${slot}.`, resource: heap.id };
  if (released)
    return [
      USED_AFTER_RELEASE,
      1042,
      'is a descriptor of this resource, which has been released',
      { ...where, resource: released.resource.id },
    ];
  if (slot >= heap.size) return [UNSET_BINDING, 936, 'lies past the end of its heap', where];
  if (!entry) return [UNSET_BINDING, 938, 'is a slot that holds no descriptor', where];
  return [UNSET_BINDING, 939, `is a slot that holds ${KIND_NAMES[entry.kind]}`, { ...where, causeCall: entry.call }];
}

export class DescriptorInspector implements Inspector {
  private readonly slots: Slots;
  private readonly arguments = new RootArguments();
  private heaps: readonly DescriptorHeap[] = [];
  /** The event that last took each heap away. */
  private readonly unboundAt = new WeakMap<DescriptorHeap, number>();

  constructor(
    private readonly pass: Pass,
    private readonly order: Order,
    private readonly data: StaticData,
  ) {
    this.slots = new Slots(pass, order);
  }

  beforeCall(call: Call): void {
    this.slots.beforeCall(call);
  }

  afterCall(call: Call): void {
    this.slots.afterCall(call);
  }

  event(event: Event): void {
    const { bound } = event;
    if (!(bound instanceof BoundList)) return;
    const { heaps } = bound.state;
    if (heaps !== this.heaps) {
      for (const heap of this.heaps) if (!heaps.includes(heap)) this.unboundAt.set(heap, event.id);
      this.heaps = heaps;
    }
    if (event.kind === 'state') this.arguments.event(event, bound);
  }

  afterOp(step: Step, touches: readonly Touch[]): void {
    const { event } = step;
    if (!(event.bound instanceof BoundList)) return;
    const { tracker } = this.pass.runtime.d3d12.device;
    for (const touch of touches) {
      const problem = this.follow(step, touch, event.bound) ?? indexedStateProblem(tracker, touch);
      if (!problem) continue;
      const [rule, id, text, more] = problem;
      const { shader } = touch.stage;
      const message = `The binding ${bindingText(shader, shader.bindings[touch.binding])} ${text}.`;
      // A warning is not worth a second replay.
      settle(this.pass, more?.harmless ? 'certain' : touch.certainty, event.id, {
        ...siteOf(event),
        rule,
        id,
        message,
        ...more,
      });
    }
  }

  private follow(step: Step, touch: Touch, bound: BoundList): BindingProblem | null {
    const { shader } = touch.stage;
    const { kind, heap: isHeap, count } = shader.bindings[touch.binding];
    if (isHeap) return this.followHeap(step, touch, bound, kind);
    const point = bindPointOf(step);
    const sources = sourcesOf(step, shader)[touch.binding] ?? [];
    // What the root signature lacks altogether is reported with the pipeline state.
    if (sources.length === 0) return null;
    const [source, offset] = sourceAt(sources, touch.element) ?? [];
    if (!source)
      return [UNSET_BINDING, 937, `is indexed past the end of its ${touch.element < count ? 'range' : 'array'}`];
    if (source.from === 'signature' || source.from === 'heap') return null;
    const unset = this.arguments.problem(step.event, bound, point, source.parameter, kind);
    const [value, set] = [bound[point].values[source.parameter], this.arguments.setter(point, source.parameter)];
    if (unset || !value || !set) return unset;
    if (value.form !== 'constants') this.data.read(step, touch, source.flags, set);
    if (value.form !== 'table' || source.from !== 'table') return null;
    const slot = value.slot + source.offset + offset!;
    return (
      this.tableProblem(value.heap, set) ??
      this.useSlot(step, touch, value.heap, slot) ??
      this.staticProblem(value.heap, slot, source.flags, set)
    );
  }

  private followHeap(step: Step, touch: Touch, { state }: BoundList, kind: BindingKind): BindingProblem | null {
    const heap = state.heaps.find(({ holdsSamplers }) => holdsSamplers === (kind === 'sampler'));
    return heap
      ? this.useSlot(step, touch, heap, touch.element)
      : [UNBOUND_HEAP, undefined, 'is used while no such heap is bound'];
  }

  private tableProblem(heap: DescriptorHeap, set: Event): BindingProblem | null {
    const unbound = this.unboundAt.get(heap) ?? -1;
    if (unbound > set.id)
      return [
        UNBOUND_HEAP,
        708,
        'is in a table whose heap was unbound after the table was set',
        { resource: heap.id, cause: unbound },
      ];
    if ((set.bound as BoundList).state.heaps.includes(heap)) return null;
    return [
      UNBOUND_HEAP,
      708,
      'is in a table that was set while its heap was not bound',
      { resource: heap.id, cause: set.id },
    ];
  }

  private useSlot(
    { event }: Step,
    { stage, binding, certainty }: Touch,
    heap: DescriptorHeap,
    slot: number,
  ): BindingProblem | null {
    this.slots.read(heap, slot, { moment: this.order.momentOf(event)!, event: event.id, call: event.call, certainty });
    if (!heap.shaderVisible)
      return [UNBOUND_HEAP, 554, 'is in a heap that is not shader-visible', { resource: heap.id }];
    return slotProblem(heap, slot, stage.shader.bindings[binding].kind);
  }

  private staticProblem(heap: DescriptorHeap, slot: number, flags: number, set: Event): BindingProblem | null {
    const causeCall = flags & D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_VOLATILE ? -1 : this.slots.changedAt(heap, slot);
    if (causeCall < set.call.index) return null;
    const more = {
      resource: heap.id,
      causeCall,
      detail: `It is slot ${slot}, and call ${set.call.index} set the table.`,
    };
    return [STATIC_DESCRIPTOR_CHANGED, 1001, 'is a static descriptor, but was written after its table was set', more];
  }
}
