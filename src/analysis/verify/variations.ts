// What the spec leaves to a driver is measured, by replaying the trace again with the choice made another way.
import { Emulator } from '../../gpu/emulator.js';
import { isWitnessed, readOutput } from '../../images/snapshot.js';
import type { Contents } from '../../ops/contents.js';
import type { Op } from '../../ops/op.js';
import { withUnzeroedBuffers } from '../../runtime/d3d12/unzeroed.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import { streamEvents } from '../../runtime/runtime.js';
import type { Call } from '../../trace/call.js';
import { CHOICES, freedomsOf, withChoice, type Choice, type Varied } from './choices.js';
import type { Freedom } from './report.js';

export interface RerunOptions extends RuntimeOptions {
  readonly threads?: number;
}

/** A replay that stops at each witness, and gives a way to read what it holds there. */
type Stops = Generator<() => Contents, void>;

function* rerun(calls: Iterable<Call>, options: RerunOptions, choice?: Choice): Stops {
  const { threads, quirks, edits, shaders } = options;
  const emulator = new Emulator({ threads });
  const change = choice?.(emulator.memory);
  try {
    for (const { id, ops } of streamEvents(calls, { quirks, edits, shaders })) {
      for (const op of ops) {
        if (isWitnessed(op)) yield () => readOutput(emulator.memory, op);
        else emulator.run(id, [change ? withChoice(op, change) : op]);
      }
    }
  } finally {
    emulator.close();
  }
}

/** Another replay, which trails the first and runs only as far as it is asked to. */
class Trailing {
  private reached = -1;
  private contents: Contents | null = null;

  constructor(private readonly stops: Stops) {}

  at(witness: number): Contents | null {
    while (this.reached < witness) {
      const { value: read } = this.stops.next();
      if (++this.reached === witness) this.contents = read ? read() : null;
    }
    return this.contents;
  }

  close(): void {
    this.stops.return();
  }
}

/** What a witness would hold had the driver chosen otherwise. Witnesses count from 0, and must be asked for in order. */
export class Variations {
  private readonly used = new Set<Freedom>();
  private readonly started = new Map<Choice | 'unzeroed', Trailing>();

  constructor(
    private readonly calls: () => Iterable<Call>,
    private readonly options: RerunOptions,
  ) {}

  /** Those that the ops so far have left to the driver. */
  get freedoms(): Freedom[] {
    return (Object.keys(CHOICES) as Freedom[]).filter((freedom) => this.used.has(freedom));
  }

  note(op: Op): void {
    for (const freedom of freedomsOf(op)) this.used.add(freedom);
  }

  /** Each replay runs only when its turn comes, so a caller that has seen enough saves the rest. */
  *varied(what: Varied, witness: number): Generator<Contents> {
    for (const choice of CHOICES[what]) {
      const contents = this.at(choice, () => rerun(this.calls(), this.options, choice), witness);
      if (contents) yield contents;
    }
  }

  /** With new D3D12 buffers undefined. */
  unzeroed(witness: number): Contents | null {
    return this.at('unzeroed', () => rerun(withUnzeroedBuffers(this.calls()), this.options), witness);
  }

  close(): void {
    for (const replay of this.started.values()) replay.close();
  }

  private at(key: Choice | 'unzeroed', start: () => Stops, witness: number): Contents | null {
    if (!this.started.has(key)) this.started.set(key, new Trailing(start()));
    return this.started.get(key)!.at(witness);
  }
}
