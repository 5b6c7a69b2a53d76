import type { Access } from '../../ops/access.js';
import type { Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { UNCLEARED_DEPTH } from './content-rules.js';
import { siteOf, type Report } from './site.js';

const COMPARISON_ALWAYS = 8;

/** A committed D3D12 depth buffer starts as zeros. Those are defined, so no mark tells of its missing clear. */
export class UnclearedDepth {
  private readonly written = new WeakSet<Resource>();

  constructor(private readonly report: Report) {}

  after(op: Op, accesses: readonly Access[], event: Event): void {
    if (op.kind === 'indirect') return;
    if (op.kind === 'draw' && op.state.depthTarget) {
      const { depthTest, depthComparison } = op.state.depthStencil;
      const { resource } = op.state.depthTarget.view;
      if (
        depthTest &&
        depthComparison !== COMPARISON_ALWAYS &&
        resource.initial === 'zero' &&
        !this.written.has(resource)
      ) {
        const message = 'The depth test reads the zeros that the resource was created with.';
        this.report({ ...siteOf(event), rule: UNCLEARED_DEPTH, message, resource: resource.id });
      }
    }
    for (const { region, mode } of accesses)
      if (mode !== 'read' && region.plane === 0) this.written.add(region.resource);
  }
}
