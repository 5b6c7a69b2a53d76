// Races on a UAV between the threads of one dispatch. Following every access is slow, so the first groups of a shader's
// first dispatch are run once more for it, and undone.
import type { Memory } from '../../../gpu/memory/memory.js';
import { planOf } from '../../../gpu/shader/plan.js';
import type { Caller } from '../../../gpu/shader/watch/listen.js';
import type { AccessSite } from '../../../gpu/shader/watch/sites.js';
import { undoing } from '../../../gpu/undoing.js';
import { UnsupportedError } from '../../../gpu/unsupported.js';
import { accessesOf } from '../../../ops/accesses.js';
import { descriptorAt } from '../../../ops/descriptor-table.js';
import type { DispatchOp } from '../../../ops/op.js';
import type { Resource } from '../../../ops/resource.js';
import { isMeeting, isWrite } from '../../../shader/ir/program.js';
import type { Shader } from '../../../shader/shader.js';
import { regionOfRun, spanText, type Span } from '../footprint.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { siteOf } from '../site.js';
import { forEachRun, storedWords } from './accesses.js';
import { DISPATCH_RACE } from './rules.js';
import { dispatchTelling } from './trial.js';
import { instructionText, shaderPlace } from './wording.js';

const GROUPS_ALONG_AN_AXIS = 2;
const MAX_ACCESSES = 2 ** 16;

interface Visit {
  readonly thread: readonly number[];
  readonly place: number;
  /** Null for a read. */
  readonly stored: string | null;
}

interface Cell extends Span {
  readonly resource: Resource;
  readonly visits: Visit[];
}

interface Race {
  readonly kind: keyof typeof MESSAGES;
  readonly cell: Cell;
  readonly sides: readonly [Visit, Visit];
}

const MESSAGES = {
  update: 'Two threads each read and write one element without atomics, so an update may be lost.',
  read: 'A thread reads an element that another thread of the dispatch changes, so it may see either value.',
  write: 'Two threads write different values to one element, so either may stay.',
};

const sameThread = (a: Visit, b: Visit): boolean => a.thread.every((id, axis) => id === b.thread[axis]);

/** Threads may take turns by atomics, and then nothing tells a race from a hand-over. */
function isJudged(shader: Shader): boolean {
  const { statements, fixed } = planOf(shader);
  const writes = statements.filter((each) => isWrite(each) && fixed.bindingOf(each.args[0]) !== null);
  return writes.length > 0 && writes.every(({ op }) => op === 'store-words' || op === 'store-texel');
}

/** Who read and wrote each word or texel. */
class Cells {
  private readonly byResource = new Map<Resource, Map<number, Cell>>();
  private readonly ordersGroups: boolean;
  private count = 0;

  constructor(private readonly op: DispatchOp) {
    this.ordersGroups = planOf(op.compute.shader).statements.some(isMeeting);
  }

  add(site: AccessSite, caller: Caller): void {
    const { shader, descriptors } = this.op.compute;
    const view = descriptorAt(descriptors[site.bindings[0]], caller.detail(0));
    if (!view || !('resource' in view) || ++this.count > MAX_ACCESSES) return caller.silence();
    const { resource } = view;
    const cells = this.byResource.get(resource) ?? new Map<number, Cell>();
    this.byResource.set(resource, cells);
    const [thread, binding] = [caller.thread(), shader.bindings[site.bindings[0]]];
    const words = storedWords(site, caller.detail, view);
    let nth = 0;
    forEachRun(view, site, binding, caller.detail, (start, end) => {
      if (!cells.has(start)) cells.set(start, { resource, start, end, visits: [] });
      const stored = words && String(site.statement.op === 'store-words' ? words[nth++] : words);
      cells.get(start)!.visits.push({ thread, place: site.place, stored });
    });
  }

  /** The first race of each kind. */
  races(): Race[] {
    const found = new Map<Race['kind'], Race>();
    for (const cells of this.byResource.values()) {
      for (const cell of cells.values()) {
        const race = this.raceAt(cell);
        if (race && !found.has(race.kind)) found.set(race.kind, race);
      }
    }
    return [...found.values()];
  }

  private raceAt(cell: Cell): Race | null {
    const { visits } = cell;
    const writes = visits.filter(({ stored }) => stored !== null);
    const reads = (who: Visit): boolean => visits.some((each) => each.stored === null && sameThread(each, who));
    const last = writes.at(-1);
    if (!last) return null;
    const rival = writes.find((each) => each.stored !== last.stored && this.areUnordered(each, last));
    if (rival) return { kind: reads(rival) && reads(last) ? 'update' : 'write', cell, sides: [last, rival] };
    // Threads that test a flag and then set it to the same value do no harm.
    const writers = new Set(writes.map(({ thread }) => String(thread)));
    const reader = visits.find((each) => this.areUnordered(each, last) && !writers.has(String(each.thread)));
    return reader ? { kind: 'read', cell, sides: [reader, last] } : null;
  }

  /** Where a shader has barriers, they are taken to order the threads of a group. */
  private areUnordered(a: Visit, b: Visit): boolean {
    const { groupSize } = this.op.compute.shader.declarations;
    const groupOf = ({ thread }: Visit, axis: number): number => Math.floor(thread[axis] / groupSize[axis]);
    return this.ordersGroups ? groupSize.some((_, axis) => groupOf(a, axis) !== groupOf(b, axis)) : !sameThread(a, b);
  }
}

function contestedBytes(memory: Memory, { cell }: Race): Uint8Array {
  const region = regionOfRun(cell.resource, cell);
  return memory.read(region, region.box!).bytes;
}

export class DispatchRaces implements Inspector {
  private readonly tried = new WeakSet<Shader>();

  constructor(private readonly pass: Pass) {}

  beforeOp(step: Step): void {
    const { op } = step;
    if (op.kind !== 'dispatch' || this.tried.has(op.compute.shader)) return;
    this.tried.add(op.compute.shader);
    try {
      if (isJudged(op.compute.shader)) this.try(op, step);
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
    }
  }

  private try(op: DispatchOp, { event, emulator: { gpu, memory } }: Step): void {
    const [x, y, z] = op.groups.map((count) => Math.min(count, GROUPS_ALONG_AN_AXIS));
    const cells = new Cells(op);
    const races = undoing(gpu, accessesOf(op), () => {
      dispatchTelling(gpu, { ...op, groups: [x, y, z] }, (site, caller) => cells.add(site, caller));
      return cells.races().map((race) => ({ ...race, after: contestedBytes(memory, race) }));
    });
    const { shader } = op.compute;
    const side = ({ thread, stored, place }: Visit): string =>
      `Thread ${thread} ${stored === null ? 'reads' : 'writes'} it at ${instructionText(shader, place)}.`;
    for (const race of races) {
      const { kind, cell, sides } = race;
      if (kind === 'read' && Buffer.compare(race.after, contestedBytes(memory, race)) === 0) continue;
      this.pass.report({
        ...siteOf(event),
        rule: DISPATCH_RACE,
        harmless: kind === 'write',
        message: MESSAGES[kind],
        detail: `It is ${spanText(cell.resource, cell)}. ${sides.map(side).join(' ')}`,
        resource: cell.resource.id,
        shader: { ...shaderPlace(shader, sides[0].place), thread: sides[0].thread },
      });
    }
  }
}
