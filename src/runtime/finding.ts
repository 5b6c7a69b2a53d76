export type Severity = 'error' | 'warning' | 'info';

export interface Rule {
  /** Stable, in kebab-case. */
  readonly name: string;
  readonly severity: Severity;
  /** What it finds, for the manual. */
  readonly summary: string;
  /** One sentence on what to do. */
  readonly fix: string;
}

export interface FindingDetail {
  /** One sentence on what is wrong. It leaves the resource's name to `resource`, so that repeats group. */
  readonly message: string;
  /** The debug layer's message number, where it has one. */
  readonly id?: number;
  readonly resource?: number;
  /** An earlier event that led to this. */
  readonly cause?: number;
  /** The markers that were open while recording, for a finding that has no event. */
  readonly markers?: readonly string[];
}

export interface Finding extends FindingDetail {
  readonly rule: Rule;
  readonly call: number;
  /** Null for a mistake made while recording or creating. */
  readonly event: number | null;
  readonly markers: readonly string[];
}
