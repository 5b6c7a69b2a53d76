import { Emulator, type EmulatorOptions } from '../gpu/emulator.js';
import { layOut } from '../gpu/memory/layout.js';
import type { Snapshot } from '../gpu/memory/tile.js';
import { initialTile } from '../gpu/memory/tile-store.js';
import { groupBy } from '../io/group-by.js';
import type { Contents } from '../ops/contents.js';
import { subresourceIndex } from '../ops/geometry.js';
import type { Box, Resource, Subresource } from '../ops/resource.js';
import { Checkpoints } from './checkpoints.js';
import { BEFORE_ALL, inputsOf, type Moment, type Step, type Version } from './dataflow.js';

const DEFAULT_CACHE_BYTES = 512 * 2 ** 20;

export interface ReplayerOptions extends EmulatorOptions {
  /** The budget of the checkpoint cache. */
  readonly cacheBytes?: number;
  /** Also takes a checkpoint this often during a long run, which makes stepping back quick. */
  readonly checkpointMs?: number;
  readonly progress?: (share: number) => void;
}

export type { Moment };

interface Plan {
  readonly steps: Step[];
  readonly cached: Map<Version, Snapshot>;
}

function initialSnapshot({ resource, plane, mip }: Subresource): Snapshot {
  return new Array(layOut(resource, plane).mips[mip].tileCount).fill(initialTile(resource));
}

/**
 * Gives the contents of any version by running only the steps that it depends on. One replayer can serve several
 * timelines, and then compiles each shader once.
 */
export class Replayer {
  readonly emulator: Emulator;
  /** How many steps have run. */
  executed = 0;
  readonly checkpoints: Checkpoints;
  /** What the emulator's memory holds, by resource and subresource index. */
  private readonly live = new Map<Resource, Map<number, Version>>();
  private readonly unsaved = new Set<Version>();

  constructor(private readonly options: ReplayerOptions = {}) {
    this.emulator = new Emulator(options);
    this.checkpoints = new Checkpoints(options.cacheBytes ?? DEFAULT_CACHE_BYTES);
  }

  read(moment: Moment, subresource: Subresource, box?: Box): Contents {
    this.load([moment.versionOf(subresource)]);
    return this.emulator.memory.read(subresource, box);
  }

  /** Equal tiles of two snapshots are often the same object. */
  snapshot(version: Version): Snapshot {
    const cached = version.contents ?? this.checkpoints.get(version);
    if (cached) return cached;
    this.load([version]);
    return this.emulator.memory.snapshot(version.subresource);
  }

  /** Puts versions, which must be of different subresources, into the emulator's memory. Do not write to it. */
  load(versions: readonly Version[]): void {
    if (versions.every((version) => this.isLive(version))) return;
    this.save();
    const { steps, cached } = this.plan(versions);
    const { checkpointMs = Infinity, progress } = this.options;
    let due = performance.now() + checkpointMs;
    const restored = new Set<object>();
    steps.forEach((step, done) => {
      for (const input of inputsOf(step, restored)) this.restore(input, cached);
      this.emulator.run(step.event, step.ops);
      this.executed++;
      for (const output of step.outputs) {
        this.setLive(output);
        this.unsaved.add(output);
      }
      progress?.(done / steps.length);
      if (performance.now() < due) return;
      this.save();
      due = performance.now() + checkpointMs;
    });
    for (const version of versions) this.restore(version, cached);
  }

  /** These versions will not be asked for again, unless they hold their own contents. */
  forget(versions: Iterable<Version>): void {
    for (const version of versions) {
      this.checkpoints.delete(version);
      this.unsaved.delete(version);
    }
    // Preset buffers come and go by the thousand, and are quickly filled again.
    for (const [resource, live] of this.live) {
      const version = live.get(0);
      if (version?.step?.event !== BEFORE_ALL) continue;
      this.checkpoints.delete(version);
      this.unsaved.delete(version);
      this.live.delete(resource);
      this.emulator.memory.release(resource);
    }
  }

  /** Frees the emulator's memory, as when a timeline is done with. Checkpoints stay. */
  reset(): void {
    this.save();
    this.emulator.memory.releaseAll();
    this.live.clear();
  }

  close(): void {
    this.emulator.close();
  }

  private plan(wanted: readonly Version[]): Plan {
    const steps = new Set<Step>();
    const cached = new Map<Version, Snapshot>();
    const absent = new Set<Version>();
    const [open, seen] = [[...wanted], new Set<object>()];
    for (let version = open.pop(); version; version = open.pop()) {
      const { step } = version;
      if (!step || steps.has(step) || cached.has(version)) continue;
      const snapshot = version.contents ?? this.checkpoints.get(version);
      if (snapshot) {
        cached.set(version, snapshot);
        continue;
      }
      if (step.recall) absent.add(version);
      else if (step.ops.length > 0) steps.add(step);
      else throw new Error('A version was asked for after its dataflow had been settled');
      for (const input of inputsOf(step, seen)) open.push(input);
    }
    for (const group of groupBy(absent, ({ step }) => step!.recall))
      for (const [version, snapshot] of group[0].step!.recall!(group, this)) cached.set(version, snapshot);
    return { steps: [...steps].sort((a, b) => a.event - b.event), cached };
  }

  private restore(version: Version, cached: Plan['cached']): void {
    if (this.isLive(version)) return;
    const { subresource, step } = version;
    const snapshot = step ? cached.get(version) : initialSnapshot(subresource);
    if (!snapshot) throw new Error('Versions from different moments were loaded together');
    this.emulator.memory.restore(subresource, snapshot);
    this.setLive(version);
  }

  private save(): void {
    for (const version of this.unsaved)
      this.checkpoints.add(version, this.emulator.memory.snapshot(version.subresource));
    this.unsaved.clear();
  }

  private isLive(version: Version): boolean {
    return this.live.get(version.subresource.resource)?.get(subresourceIndex(version.subresource)) === version;
  }

  private setLive(version: Version): void {
    const { resource } = version.subresource;
    const index = subresourceIndex(version.subresource);
    const versions = this.live.get(resource) ?? new Map<number, Version>();
    this.unsaved.delete(versions.get(index)!);
    this.live.set(resource, versions.set(index, version));
  }
}

export function withReplayer<T>(
  { threads, progress }: Pick<ReplayerOptions, 'threads' | 'progress'>,
  use: (replayer: Replayer) => T,
): T {
  const replayer = new Replayer({ threads, progress });
  try {
    return use(replayer);
  } finally {
    replayer.close();
  }
}
