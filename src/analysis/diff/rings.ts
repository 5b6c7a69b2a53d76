// Threads that take space from one upload buffer get other offsets in each run. Then uploads and addresses differ
// everywhere to no effect. This tells such a ring from a wrong address, by where the bytes went.
import type { BufferRange, Resource } from '../../ops/resource.js';
import { directAccesses } from '../../replay/tables.js';
import type { Event, EventKind } from '../../runtime/event.js';
import { BufferContents, bytesOfRuns } from './buffer-contents.js';
import { ownOps, type OpComparer } from './op-comparer.js';
import { callDiffers, type Both, type Pair } from './pairs.js';

const WORK: ReadonlySet<EventKind> = new Set(['draw', 'dispatch', 'copy']);
/** So many relocations are looked at, each by so many of its first bytes. */
const MOST_POLLED = 256;
const POLLED_BYTES = 256;

interface Read extends BufferRange {
  readonly event: number;
}

/** Matching events read from other places. */
type Relocation = readonly [first: Read, second: Read];

export function bufferReads({ id, ops }: Event): Read[] {
  return ops.flatMap(directAccesses).flatMap(({ region: { resource, box }, mode }) => {
    if (mode !== 'read' || resource.dimension !== 'buffer') return [];
    return [{ event: id, resource, offset: box?.left ?? 0, size: box ? box.right - box.left : resource.width }];
  });
}

function relocations(pairs: readonly Pick<Pair, 'a' | 'b'>[], ops: OpComparer): Relocation[] {
  return pairs.flatMap(({ a, b }) => {
    if (!a || !b || ops.sameOps(ownOps(a), ownOps(b))) return [];
    const second = bufferReads(b);
    return bufferReads(a).flatMap((x, i): Relocation[] => {
      const y = second[i];
      return y && (x.offset !== y.offset || !ops.same(x.resource, y.resource)) ? [[x, y]] : [];
    });
  });
}

/** Takes `contents` through a frame, and gives the uploaded bytes that each read in it finds. */
function bytesRead(contents: BufferContents, events: readonly Event[], reads: readonly Read[]): Map<Read, Uint8Array> {
  const due = reads.toSorted((x, y) => y.event - x.event);
  const found = new Map<Read, Uint8Array>();
  for (const event of events) {
    while (due.at(-1)?.event === event.id) found.set(due.at(-1)!, bytesOfRuns(contents.read(due.pop()!)));
    for (const op of event.ops) contents.apply(op, event);
  }
  return found;
}

/** Bytes that a clock has moved a little are still nearer than those of another object. */
function distance(a: Uint8Array, b: Uint8Array): number {
  const [first, second] = [a, b].map(({ buffer, length }) => new Float32Array(buffer, 0, length >> 2));
  return first.reduce((sum, x, i) => {
    const y = second[i];
    return Object.is(x, y) ? sum : sum + 1 + (Math.abs(x - y) / (Math.abs(x) + Math.abs(y)) || 1);
  }, 0);
}

/** The relocations that one way of pairing finds. */
class Poll {
  readonly resources = new Set<Resource>();
  /** For each: 1 if the bytes moved with the address, as in a ring, and -1 if they stayed, as after a wrong address. */
  readonly votes: number[] = [];

  get saysRing(): boolean {
    const step = Math.ceil(this.votes.length / MOST_POLLED);
    return this.votes.reduce((sum, vote, i) => (i % step === 0 ? sum + vote : sum), 0) > 0;
  }
}

/** Give it every frame in order. */
export class RingFinder {
  private readonly contents = { a: new BufferContents(), b: new BufferContents() };
  private readonly polls = [new Poll(), new Poll()];
  private uploadsDiffer = false;

  constructor(private readonly ops: OpComparer) {}

  /** The buffers, of both runs, in which the same data lies at other places. */
  get rings(): Set<Resource> {
    return new Set(this.polls.flatMap((poll) => (this.uploadsDiffer && poll.saysRing ? [...poll.resources] : [])));
  }

  add(events: Both<readonly Event[]>, pairs: readonly Pair[]): void {
    const { ops, contents, polls } = this;
    this.uploadsDiffer ||= pairs.some((pair) => callDiffers(pair) && (pair.a ?? pair.b)!.kind === 'upload');
    // Offsets that recur in another order mislead the alignment, so the work is also paired by count.
    const [firstWork, secondWork] = [events.a, events.b].map((all) => all.filter(({ kind }) => WORK.has(kind)));
    const counted = firstWork.map((event, i) => ({ a: event, b: secondWork[i] ?? null }));
    const polled = [pairs, counted].flatMap((some, way) =>
      relocations(some, ops).map(([x, y]) => {
        const size = Math.min(x.size, y.size, POLLED_BYTES);
        const oldPlace = { event: y.event, resource: ops.translate(x.resource), offset: x.offset, size };
        return { poll: polls[way], was: { ...x, size }, is: { ...y, size }, oldPlace };
      }),
    );
    const first = bytesRead(
      contents.a,
      events.a,
      polled.map(({ was }) => was),
    );
    const second = bytesRead(
      contents.b,
      events.b,
      polled.flatMap(({ is, oldPlace }) => [is, oldPlace]),
    );
    for (const { poll, was, is, oldPlace } of polled) {
      const bytes = first.get(was)!;
      poll.votes.push(Math.sign(distance(bytes, second.get(oldPlace)!) - distance(bytes, second.get(is)!)));
      poll.resources.add(was.resource).add(is.resource);
    }
  }
}
