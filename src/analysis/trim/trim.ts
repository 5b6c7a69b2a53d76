import { BitSet } from '../../io/bit-set.js';
import { InputError } from '../../io/errors.js';
import { Run, type CallSource, type RunOptions } from '../../replay/long/run.js';
import { routeTo } from '../../replay/long/shortcuts.js';
import type { Replayer } from '../../replay/replayer.js';
import { methodName, type Call } from '../../trace/call.js';
import { Acceptance } from './acceptance.js';
import { collectGarbage, makesObjects, namesObject } from './garbage.js';
import { goalOf, type GoalOptions, type TrimGoal } from './goal.js';
import { Proof, type Verdict } from './proof.js';
import { Reducer } from './reduce.js';
import { brokenRules, companions, ordering } from './restore.js';
import { FindingSet, TrimSource } from './source.js';

export interface TrimOptions extends GoalOptions, RunOptions {
  readonly threads?: number;
  readonly progress?: (share: number) => void;
}

/** They can be read any number of times, for as long as the trace is open. */
type Calls = Iterable<Call> & { readonly length: number };

export interface Trimmed extends Verdict {
  readonly calls: Calls;
  /** The rules that `check` finds broken only in the trimmed trace. */
  readonly newErrors: readonly string[];
}

type Reduced = Pick<Trimmed, 'calls' | 'newErrors'>;

/** Trials hold the calls that they choose from: this many for each event that a run may hold, or those of so many frames. */
const CALLS_PER_HELD_EVENT = 8;
const HELD_FRAMES = 16;

/** The needed calls, with the Map and Unmap around each upload and the snapshot before each Present. */
function pinnedCalls(calls: Iterable<Call>, needed: readonly number[]): BitSet {
  const pinned = new BitSet();
  for (const index of needed) pinned.add(index);
  const maps = new Map<number, number>();
  const snapshots = new Map<number, number>();
  for (const call of calls) {
    const { index, object } = call;
    const name = methodName(call.method);
    const resource = 'pResource' in call.args ? call.args.pResource : object;
    if (name === 'Snapshot') snapshots.set(object, index);
    else if (name.startsWith('Present') && snapshots.has(object)) {
      if (pinned.has(index)) pinned.add(snapshots.get(object)!);
      snapshots.delete(object);
    } else if (name === 'Map') maps.set(resource, index);
    else if (name === 'Unmap' && maps.has(resource) && pinned.has(maps.get(resource)!)) pinned.add(index);
    else if (call.method === 'Capture.Upload' && pinned.has(index) && maps.has(call.args.resource))
      pinned.add(maps.get(call.args.resource)!);
  }
  return pinned;
}

class Trimmer {
  /** The findings that a trimmed trace may have. */
  tolerated: FindingSet;
  private oldErrors?: ReadonlySet<string>;

  constructor(
    private readonly source: TrimSource,
    private readonly goal: TrimGoal,
    private readonly acceptance: Acceptance,
    private readonly options: TrimOptions,
  ) {
    this.tolerated = source.findings;
  }

  /** Null if not even all the calls do the needed work. */
  reduce(): Reduced | null {
    const { source, goal, options } = this;
    const { run } = source;
    const shortcuts = run.shortcuts!;
    const most = Math.max(CALLS_PER_HELD_EVENT * run.budget, HELD_FRAMES * run.largestFrame);
    if (shortcuts.callCount <= CALLS_PER_HELD_EVENT * run.budget) return this.byTrials([...source.calls()]);
    const route = routeTo(shortcuts, goal.needed).calls;
    if (route.size > most) return this.atOnce();
    const calls = [...source.calls((from) => route.next(from))];
    const strictly = this.byTrials(calls);
    if (strictly) return strictly;
    // Leaving frames out may have broken a rule. The trials mostly drop the calls that do.
    this.tolerated = new FindingSet();
    Run.read({ calls: () => calls }, { quirks: options.quirks, heldEvents: 0 }, { onFinding: this.tolerated.add });
    const loosely = this.byTrials(calls);
    if (!loosely) this.tolerated = source.findings;
    return loosely ?? this.atOnce();
  }

  private readonly accepts = (calls: Iterable<Call>): boolean => this.acceptance.locate(calls, this.tolerated) !== null;

  private byTrials(calls: readonly Call[]): Reduced | null {
    const { source, goal, accepts } = this;
    if (!accepts(calls)) return null;
    const pinned = pinnedCalls(calls, this.acceptance.calls);
    const isSpare = (call: Call): boolean => !pinned.has(call.index) && !makesObjects(call) && !namesObject(call);
    const frames = new Map<Call, number>();
    let frame = 0;
    for (const call of calls) frames.set(call, methodName(call.method).startsWith('Present') ? frame++ : frame);

    const reducer = new Reducer(calls, accepts, this.options.progress);
    reducer.drop(calls.filter((call) => isSpare(call) && source.working.has(call.index)).map((call) => [call]));
    reducer.dropAll(isSpare, (call) => frames.get(call)!);

    const kept = new Set(reducer.calls);
    const roots = goal.probes.map(({ region }) => region.resource.id);
    const restored = (more: readonly Call[]): readonly Call[] => {
      const wanted = new Set(more);
      const all = calls.filter((call) => kept.has(call) || wanted.has(call));
      return [collectGarbage(all, roots, pinned), all].find(accepts) ?? reducer.calls;
    };
    const least = this.judged(restored(companions(calls, kept)));
    if (least.newErrors.length === 0) return least;
    const ordered = this.judged(restored([...companions(calls, kept), ...ordering(calls, kept)]));
    return ordered.newErrors.length < least.newErrors.length ? ordered : least;
  }

  /** Where the output needs too many calls to hold, it drops just the work that is not needed, and the frames that follow. */
  private atOnce(): Reduced | null {
    const { source, goal } = this;
    const { legs, callCount } = source.run.shortcuts!;
    const end = legs.find(({ firstEvent }) => firstEvent > goal.needed.last)?.firstCall ?? callCount;
    const pinned = pinnedCalls(source.calls(), this.acceptance.calls);
    const isNeeded = (call: Call): boolean =>
      pinned.has(call.index) ||
      !source.working.has(call.index) ||
      makesObjects(call) ||
      methodName(call.method).startsWith('Present');
    for (const [keeps, until] of [
      [isNeeded, end],
      [() => true, end],
      [() => true, callCount],
    ] as const) {
      const kept = new BitSet();
      for (const call of source.calls((from) => (from < until ? from : Infinity)))
        if (keeps(call)) kept.add(call.index);
      const calls = { length: kept.size, [Symbol.iterator]: () => source.calls((from) => kept.next(from)) };
      if (this.accepts(calls)) return this.judged(calls);
    }
    return null;
  }

  private judged(calls: Calls): Reduced {
    const { source, options } = this;
    const all = { [Symbol.iterator]: () => source.calls() };
    // To check the whole trace is to replay it, so that is left for the rules which reading it has not shown broken.
    const isOld = (rule: string): boolean =>
      source.findings.breaks(rule) || (this.oldErrors ??= brokenRules(all, options)).has(rule);
    return { calls, newErrors: [...brokenRules(calls, options)].filter((rule) => !isOld(rule)) };
  }
}

/** Makes a small trace that gives the same bytes for one output or for some frames, and proves that by replay. */
export function trim(trace: CallSource, replayer: Replayer, options: TrimOptions = {}): Trimmed {
  const source = new TrimSource(trace, options);
  try {
    const goal = goalOf(source.run, options);
    for (const swapEffects of [false, true]) {
      const acceptance = new Acceptance(options.quirks, swapEffects);
      const proof = new Proof(source.run, goal, acceptance, replayer);
      const trimmer = new Trimmer(source, goal, acceptance, options);
      const reduced = trimmer.reduce();
      if (!reduced) break;
      const verdict = proof.judge(
        reduced.calls,
        acceptance.locate(reduced.calls, trimmer.tolerated)!,
        options.frames === undefined,
      );
      if (verdict) return { ...reduced, ...verdict };
    }
  } finally {
    source.run.close();
  }
  throw new InputError(
    'No smaller trace gives the same bytes. A list that runs more than once cannot be cut for one of its runs alone.',
  );
}
