import type { Catalog } from '../../runtime/catalog.js';
import type { Severity } from '../../runtime/finding.js';
import type { CheckFinding, ShaderPlace } from './site.js';

const LISTED_REPEATS = 100;
const SEVERITY_ORDER: readonly Severity[] = ['error', 'warning', 'info'];

/** All findings with one rule, resource and message. The place given is that of the first. */
export interface FindingGroup {
  readonly rule: string;
  readonly severity: Severity;
  /** The debug layer's message number. */
  readonly id?: number;
  readonly message: string;
  /** The numbers of the first occurrence, as a sentence. */
  readonly detail?: string;
  readonly fix: string;
  /** Null for a mistake made while recording or creating. */
  readonly event: number | null;
  readonly call: number;
  readonly markers: readonly string[];
  readonly resource: number | null;
  readonly resourceName: string | null;
  /** The other event involved: it left the contents undefined, replaced an unread clear, or is the other side of a race. */
  readonly cause?: number;
  /** The other call involved, such as the release of what is used. */
  readonly causeCall?: number;
  readonly shader?: ShaderPlace;
  readonly count: number;
  /** Of the first 100 repeats. */
  readonly events: readonly number[];
  /** Wasted by all the repeats together. */
  readonly bytes?: number;
}

interface Repeats {
  readonly first: CheckFinding;
  readonly events: number[];
  count: number;
  bytes: number;
}

export class FindingGroups {
  private readonly groups = new Map<string, Repeats>();

  add(finding: CheckFinding): void {
    const key = [
      finding.rule.name,
      finding.id,
      finding.resource,
      finding.harmless === true,
      finding.shader?.hash,
      finding.message,
    ].join('\n');
    const group = this.groups.get(key) ?? { first: finding, events: [], count: 0, bytes: 0 };
    this.groups.set(key, group);
    group.count++;
    group.bytes += finding.bytes ?? 0;
    if (finding.event !== null && group.events.length < LISTED_REPEATS) group.events.push(finding.event);
  }

  /** Errors first, then in the order of the trace. Call it at the end, when the catalog has every name. */
  list(catalog: Catalog): FindingGroup[] {
    const rank = ({ severity }: FindingGroup): number => SEVERITY_ORDER.indexOf(severity);
    return Array.from(this.groups.values(), (group) => describe(group, catalog)).sort(
      (a, b) => rank(a) - rank(b) || a.call - b.call,
    );
  }
}

function describe({ first, events, count, bytes }: Repeats, catalog: Catalog): FindingGroup {
  const { rule, id, message, event, call, markers, resource = null, cause, causeCall, detail } = first;
  return {
    rule: rule.name,
    severity: first.harmless ? 'warning' : rule.severity,
    ...(id !== undefined && { id }),
    message,
    ...(detail !== undefined && { detail }),
    fix: rule.fix,
    event,
    call,
    markers,
    resource,
    resourceName: resource === null || catalog.label(resource) === `#${resource}` ? null : catalog.label(resource),
    ...(cause !== undefined && { cause }),
    ...(causeCall !== undefined && { causeCall }),
    ...(first.shader && { shader: first.shader }),
    count,
    events,
    ...(bytes > 0 && { bytes }),
  };
}
