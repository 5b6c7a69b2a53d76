import type { Snapshot } from '../gpu/memory/tile.js';
import { backingRegion, coversWholeSubresources, regionOf, subresourceAt, subresourceIndex } from '../ops/geometry.js';
import type { Op } from '../ops/op.js';
import type { Resource, Subresource } from '../ops/resource.js';
import { directAccesses, tablesOf, TableVersions, type Pages } from './tables.js';

/** A subresource as one event left it. For a placed buffer it is that of the heap. */
export interface Version {
  readonly subresource: Subresource;
  /** Null for a resource as it was created. */
  readonly step: Step | null;
  /** Set once its step has been cut off from its inputs, and so can no longer be run. */
  contents?: Snapshot;
  /** Equal for one version in all timelines of a run, so that they share their checkpoints. */
  name?: string;
}

/** An event that writes, with the versions that its results depend on. */
export interface Step {
  readonly event: number;
  readonly ops: readonly Op[];
  readonly inputs: readonly Version[];
  /** More inputs: those behind each large descriptor table, in arrays that many steps share. */
  readonly tables: readonly Pages<Version>[];
  readonly outputs: readonly Version[];
  /** For an event that is not held, and so has no ops or inputs here: works out the contents of such versions. */
  readonly recall?: Recall;
}

/** What a `Recall` needs of a replayer. */
export interface StepRunner {
  load(versions: readonly Version[]): void;
  snapshot(version: Version): Snapshot;
  forget(versions: Iterable<Version>): void;
  readonly checkpoints: {
    get(version: Version): Snapshot | undefined;
    add(version: Version, snapshot: Snapshot): void;
  };
}

export type Recall = (versions: readonly Version[], runner: StepRunner) => Map<Version, Snapshot>;

/** The inputs of a step, without those of the arrays in `seen`, to which it adds. */
export function inputsOf({ inputs, tables }: Step, seen: Set<object>): readonly Version[] {
  if (tables.length === 0) return inputs;
  const isNew = (shared: object): boolean => !seen.has(shared) && Boolean(seen.add(shared));
  const all = [...inputs];
  for (const pages of tables.filter(isNew))
    for (const page of pages.filter(isNew)) for (const one of page) all.push(one);
  return all;
}

/** The contents of a trace between two events. */
export interface Moment {
  versionOf(subresource: Subresource): Version;
}

export function backingSubresource(subresource: Subresource): Subresource {
  return backingRegion(regionOf(subresource));
}

const NO_TABLES: Step['tables'] = [];
const initialVersions = new WeakMap<Resource, Version[]>();

/** Always the same object for one subresource. */
export function initialVersion({ resource, plane, mip, slice }: Subresource): Version {
  const subresource = { resource, plane, mip, slice };
  let versions = initialVersions.get(resource);
  if (!versions) initialVersions.set(resource, (versions = []));
  return (versions[subresourceIndex(subresource)] ??= { subresource, step: null });
}

/** The event of a step that comes before the trace. */
export const BEFORE_ALL = -1;

/** Gives a new buffer, which is in no trace, the contents that some ops write. Every dataflow starts from those. */
export function preset(resource: Resource, ops: readonly Op[]): void {
  // A step with no ops would pass for one that has been settled.
  if (ops.length === 0) return;
  const subresource = subresourceAt(resource, 0);
  const step = {
    event: BEFORE_ALL,
    ops,
    inputs: [initialVersion(subresource)],
    tables: NO_TABLES,
    outputs: [] as Version[],
  };
  step.outputs.push({ subresource, step });
  initialVersions.set(resource, step.outputs);
}

export const changesContents = (op: Op): boolean => op.kind !== 'output' && op.kind !== 'release';

/**
 * Links each write to what it depends on, without touching a pixel. It holds only the current versions, so a history
 * that a whole clear has cut off is garbage unless the caller keeps it.
 */
export class Dataflow implements Moment {
  private readonly versions = new Map<Resource, Version[]>();
  private readonly tables = new TableVersions((subresource) => this.versionOf(subresource));

  /** It starts from `base`, or else from new resources. */
  constructor(private readonly base?: Moment) {}

  versionOf(subresource: Subresource): Version {
    const backing = backingSubresource(subresource);
    return this.versionAt(backing.resource, subresourceIndex(backing));
  }

  /** Null if the ops write nothing. */
  add(event: number, allOps: readonly Op[]): Step | null {
    const ops = allOps.every(changesContents) ? allOps : allOps.filter(changesContents);
    if (ops.length === 0) return null;
    const inputs = new Set<Version>();
    const step = { event, ops, inputs: [] as Version[], tables: NO_TABLES, outputs: [] as Version[] };
    // For a version that is written: whether the event has made its old contents irrelevant.
    const written = new Map<Version, boolean>();
    // A discard keeps the bytes, which matter only if the same event does not go on to replace them.
    const discarded = new Set<Version>();
    for (const op of ops) {
      const keepsBytes = op.kind === 'discard' && op.cause === undefined;
      const mayNotRun = op.kind === 'indirect';
      for (const table of tablesOf(op)) {
        const { shared, busy } = this.tables.gather(table);
        step.tables = [...step.tables, shared];
        for (const subresource of busy) inputs.add(this.versionOf(subresource));
      }
      for (const { region: viewed, mode } of directAccesses(op)) {
        const region = backingRegion(viewed);
        const replaces = mode === 'write' && !mayNotRun && coversWholeSubresources(region);
        const first = subresourceIndex(region);
        for (let slice = 0; slice < region.sliceCount; slice++) {
          for (let mip = 0; mip < region.mipCount; mip++) {
            const old = this.versionAt(region.resource, first + slice * region.resource.mipLevels + mip);
            const replaced = written.get(old) === true;
            if (keepsBytes) discarded.add(old);
            else if (!replaces && !replaced) inputs.add(old);
            if (mode !== 'read') written.set(old, replaced || (replaces && !keepsBytes));
          }
        }
      }
    }
    if (written.size === 0) return null;
    for (const old of discarded) if (!written.get(old)) inputs.add(old);
    step.inputs = [...inputs];
    step.outputs = [...written.keys()].map(({ subresource }) => ({ subresource, step }));
    for (const output of step.outputs) this.setVersion(output);
    return step;
  }

  /** Adds a step of another dataflow. Where its inputs are the same here, so are its outputs. */
  repeat(step: Step): Step {
    const isCurrent = (input: Version): boolean => this.versionOf(input.subresource) === input;
    if (!step.inputs.every(isCurrent) || !step.tables.every((pages) => this.tables.areCurrent(pages)))
      return this.add(step.event, step.ops)!;
    for (const output of step.outputs) this.setVersion(output);
    return step;
  }

  /** A copy, which later events leave as it is. */
  clone(): Dataflow {
    const copy = new Dataflow(this.base);
    for (const [resource, versions] of this.versions) copy.versions.set(resource, versions.slice());
    return copy;
  }

  setVersion(version: Version): void {
    this.tables.written(version.subresource.resource);
    this.versionsOf(version.subresource.resource)[subresourceIndex(version.subresource)] = version;
  }

  forget(resource: Resource): void {
    this.tables.written(resource);
    this.versions.delete(resource);
  }

  private versionsOf(resource: Resource): Version[] {
    let versions = this.versions.get(resource);
    if (!versions) this.versions.set(resource, (versions = []));
    return versions;
  }

  private versionAt(resource: Resource, index: number): Version {
    return this.versions.get(resource)?.[index] ?? this.startingVersion(subresourceAt(resource, index));
  }

  private startingVersion(subresource: Subresource): Version {
    return this.base?.versionOf(subresource) ?? initialVersion(subresource);
  }
}
