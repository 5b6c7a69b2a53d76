import { INVALID_DESCRIPTOR, USED_AFTER_RELEASE } from '../../../runtime/d3d12/rules.js';
import { UNKNOWN_OBJECT } from '../../../runtime/pipeline/rules.js';
import type { Call } from '../../../trace/call.js';
import type { Inspector } from '../inspector.js';
import type { CheckFinding } from '../site.js';

const ABOUT_USE = [USED_AFTER_RELEASE, INVALID_DESCRIPTOR, UNKNOWN_OBJECT];

/** Where each object was released. */
export class Releases implements Inspector {
  private readonly calls = new Map<number, Call>();
  private readonly blamed = new WeakSet<Call>();

  beforeCall(call: Call): void {
    if (call.method === 'Capture.Destroy') this.calls.set(call.object, call);
  }

  /** The release of an object, unless it has a finding already. */
  unblamed(id: number): Call | undefined {
    const call = this.calls.get(id);
    return call && !this.blamed.has(call) ? call : undefined;
  }

  blame(call: Call): void {
    this.blamed.add(call);
  }

  /** Adds the release to a finding on a use that comes after it. */
  explained(finding: CheckFinding): CheckFinding {
    const release = ABOUT_USE.includes(finding.rule) && this.calls.get(finding.resource ?? 0);
    return release ? { ...finding, causeCall: release.index } : finding;
  }
}
