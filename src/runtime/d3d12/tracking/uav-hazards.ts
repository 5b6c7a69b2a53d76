import type { Resource } from '../../../ops/resource.js';
import type { Journal } from '../../journal.js';
import { MISSING_UAV_BARRIER } from '../rules.js';
import { targetsOverlap, type Target } from './target.js';

/** How many uses of a resource are remembered, which bounds the work for each new one. */
const MAX_PENDING = 64;

/** The event of each use since the last barrier. */
type Pending = Map<Resource, Map<Target, number>>;

/** UAV clears are not ordered against other unordered access. Shaders may overlap each other on purpose. */
export class UavHazards {
  private readonly clears: Pending = new Map();
  private readonly shaderUses: Pending = new Map();

  constructor(private readonly journal: Journal) {}

  shaderUse(target: Target): void {
    this.check(this.clears, target, 'This shader can run before a UAV clear of the same memory has finished.');
    this.note(this.shaderUses, target);
  }

  clear(targets: readonly Target[]): void {
    for (const target of targets) {
      this.check(this.clears, target, 'This UAV clear can run before an earlier one of the same memory has finished.');
      this.check(
        this.shaderUses,
        target,
        'This UAV clear can run before a shader that uses the same memory has finished.',
      );
    }
    for (const target of targets) this.note(this.clears, target);
  }

  /** Null is every resource. An enhanced barrier waits for clears only if its scope includes them. */
  barrier(resource: Resource | null, waitsForClears = true): void {
    for (const pending of waitsForClears ? [this.clears, this.shaderUses] : [this.shaderUses]) {
      if (resource) pending.delete(resource);
      else if (pending.size > 0) pending.clear();
    }
  }

  private check(pending: Pending, target: Target, message: string): void {
    const uses = pending.get(target.resource);
    if (!uses) return;
    for (const [earlier, cause] of uses) {
      if (!targetsOverlap(earlier, target)) continue;
      this.journal.report(MISSING_UAV_BARRIER, { message, resource: target.resource.id, cause });
      pending.delete(target.resource);
      return;
    }
  }

  private note(pending: Pending, target: Target): void {
    let uses = pending.get(target.resource);
    if (!uses) pending.set(target.resource, (uses = new Map()));
    if (uses.size < MAX_PENDING || uses.has(target)) uses.set(target, this.journal.eventId);
  }
}
