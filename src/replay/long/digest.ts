import type { Event } from '../../runtime/event.js';
import type { Shader } from '../../shader/shader.js';
import type { Data } from '../../trace/data.js';

const NUMBER = new Float64Array(1);
const WORDS = new Int32Array(NUMBER.buffer);
/** Longer arrays, such as the pages of a descriptor heap, are shared by many frames. */
const LONG = 64;

/** Two independent 32-bit hashes, of which 53 bits are kept. */
export class Hash {
  private low = 0x811c9dc5;
  private high = 0x9e3779b9;

  get value(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }

  word(word: number): void {
    const [low, high] = [Math.imul(this.low ^ word, 0x85ebca6b), Math.imul(this.high + word, 0x2c1b3c6d)];
    this.low = low ^ (low >>> 13);
    this.high = high ^ (high >>> 15);
  }

  number(value: number): void {
    NUMBER[0] = value;
    this.word(WORDS[0]);
    this.word(WORDS[1]);
  }
}

/** Of what some events do, and of what else they show: the state that is bound, and the states of resources. */
export type Digest = readonly [work: number, state: number];

/** Sums up events, so that another reading can be seen to have given the same ones. */
export class Digester {
  private work = new Hash();
  private state = new Hash();
  private readonly queues = new Set<number>();
  private readonly recent = new Map<object, number>();
  private readonly lasting = new WeakMap<object, number>();

  add({ id, call, frame, queue, parent, markers, ops, transitions, bound }: Event): void {
    const { work, state } = this;
    work.word(id);
    work.word(call.index);
    work.word(frame);
    work.word(queue);
    work.word(parent ?? -1);
    if (markers.length > 0) this.feed(work, markers);
    for (const op of ops) {
      work.number(this.digestOf(op));
      // What it expands to cannot be seen, but follows from its call and from what is bound.
      if (op.kind === 'indirect') this.feed(work, bound?.describe());
    }
    for (const transition of transitions) state.number(this.digestOf(transition) + id);
    // From there on, the same calls bind the same.
    if (!bound || this.queues.has(queue)) return;
    this.queues.add(queue);
    this.feed(state, bound.describe());
  }

  /** Of the events since it was last asked. */
  take(): Digest {
    const digest = [this.work.value, this.state.value] as const;
    [this.work, this.state] = [new Hash(), new Hash()];
    this.queues.clear();
    this.recent.clear();
    return digest;
  }

  private feed(hash: Hash, value: unknown): void {
    if (typeof value === 'number') hash.number(value);
    else if (typeof value === 'object' && value !== null) hash.number(this.remembered(value));
    else if (typeof value === 'string') for (let i = 0; i <= value.length; i++) hash.word(value.charCodeAt(i) | 0);
    else if (typeof value === 'bigint') this.feed(hash, String(value));
    else hash.word(value === true ? 1 : value === false ? 2 : 3);
  }

  private remembered(value: object): number {
    const known = Array.isArray(value) && value.length > LONG ? this.lasting : this.recent;
    let digest = known.get(value);
    if (digest === undefined) known.set(value, (digest = this.digestOf(value)));
    return digest;
  }

  private digestOf(value: object): number {
    const hash = new Hash();
    if (Array.isArray(value)) for (const element of value) this.feed(hash, element);
    else if (ArrayBuffer.isView(value)) for (const element of value as Uint32Array) hash.word(element);
    else if (('profile' satisfies keyof Shader) in value) this.feed(hash, (value as Shader).hash);
    else if (typeof (value as Data).bytes === 'function')
      this.feed(hash, (value as Data).hash ?? (value as Data).bytes());
    else for (const field in value) this.feed(hash, (value as Record<string, unknown>)[field]);
    return hash.value;
  }
}
