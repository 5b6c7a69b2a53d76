import type { Op } from '../../ops/op.js';
import type { Subresource } from '../../ops/resource.js';
import { Dataflow, type StepRunner, type Moment, type Step, type Version } from '../dataflow.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

const NONE: readonly never[] = [];

/**
 * A dataflow for a run of any length. Now and then it is settled: the current contents are worked out and kept, and all
 * steps that led to them are let go. So even frames that each depend on the one before take no more memory than a few.
 */
export class RollingDataflow implements Moment {
  private readonly dataflow = new Dataflow();
  private steps: Step[] = [];

  /** Without a runner no contents can be read, and it only tells versions apart. */
  constructor(private readonly runner: StepRunner | null) {}

  /** How many steps have been added since it was last settled. */
  get backlog(): number {
    return this.steps.length;
  }

  versionOf(subresource: Subresource): Version {
    return this.dataflow.versionOf(subresource);
  }

  add(event: number, ops: readonly Op[]): Step | null {
    const step = this.dataflow.add(event, ops);
    if (step) this.steps.push(step);
    return step;
  }

  /** Puts in a version that holds its own contents. */
  setVersion(version: Version): void {
    this.dataflow.setVersion(version);
  }

  /**
   * After this, only the current versions can be read. It gives those that have just got their contents. `twinOf` may
   * name a settled version with the same contents.
   */
  settle(twinOf?: (version: Version) => Version | undefined): Version[] {
    const { runner, steps } = this;
    const versions = runner ? steps.flatMap(({ outputs }) => outputs) : [];
    const current = versions.filter((version) => this.versionOf(version.subresource) === version);
    if (runner) {
      const contents = current.map((version) => twinOf?.(version)?.contents);
      runner.load(current.filter((_, i) => !contents[i]));
      current.forEach((version, i) => (version.contents = contents[i] ?? runner.snapshot(version)));
      runner.forget(versions);
    }
    for (const step of steps as Mutable<Step>[]) step.ops = step.inputs = step.tables = NONE;
    this.steps = [];
    return current;
  }
}
