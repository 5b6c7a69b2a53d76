import type { EventKind } from '../runtime/event.js';
import type { Origin } from '../trace/container.js';

export interface TraceSummary {
  readonly calls: number;
  readonly events: number;
  /** Presented frames. A trace that has events but never presents is one frame. */
  readonly frames: number;
  readonly truncated: boolean;
  readonly version: number;
  readonly bytes: number;
  readonly origin: Origin | null;
  readonly apis: readonly ('D3D11' | 'D3D12')[];
  readonly threads: number;
  readonly eventKinds: Readonly<Partial<Record<EventKind, number>>>;
}

export interface ResourceSummary {
  readonly id: number;
  readonly name: string | null;
  readonly dimension: string;
  /** Null for a buffer. */
  readonly format: string | null;
  /** Texels, or bytes for a buffer. */
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly arraySize: number;
  readonly mipLevels: number;
  readonly samples: number;
}
