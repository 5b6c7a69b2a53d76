export interface ImportResult {
  readonly format: 'jsonl' | 'apitrace';
  /** How many calls the new trace has. */
  readonly calls: number;
  /** The input was cut short, and so the trace is marked truncated. */
  readonly truncated: boolean;
  /** apitrace calls that could not be mapped, the most frequent first. Each run of them leaves a note in the trace. */
  readonly unmapped: readonly { readonly name: string; readonly count: number }[];
  /** apitrace calls that were left out because they change nothing, such as AddRef and GetDesc. */
  readonly ignored: number;
  readonly warnings: readonly string[];
}
