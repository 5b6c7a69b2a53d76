// Some calls change no op, so they are dropped, and yet a program without them is wrong. This finds those to put back.
import type { RuntimeOptions } from '../../runtime/options.js';
import { methodName, type Call } from '../../trace/call.js';
import { check } from '../check/check.js';

const ABOUT_THE_RUN = /^Capture\.(Process|Adapter)$/;
const ORDERING = /(Queue|Fence)\.(Signal|Wait)$|SetEventOn|^Capture\.(FenceSeen|Coverage)$/;

/** Where the trace came from, and the heaps of each recording that is kept with a table. */
export function companions(calls: readonly Call[], kept: ReadonlySet<Call>): Call[] {
  const found = new Set(calls.filter(({ method }) => ABOUT_THE_RUN.test(method)));
  const heaps = new Map<number, Call>();
  for (const call of calls) {
    const name = methodName(call.method);
    if (name === 'SetDescriptorHeaps') heaps.set(call.object, call);
    else if (name === 'Reset') heaps.delete(call.object);
    else if (kept.has(call) && /RootDescriptorTable|ExecuteBundle|ClearUnordered/.test(name) && heaps.has(call.object))
      found.add(heaps.get(call.object)!);
  }
  return [...found];
}

/** The fences and waits up to the last call that is kept. */
export function ordering(calls: readonly Call[], kept: ReadonlySet<Call>): Call[] {
  return calls
    .slice(
      0,
      calls.findLastIndex((call) => kept.has(call)),
    )
    .filter(({ method }) => ORDERING.test(method));
}

/** The rules of which `check` finds an error. */
export function brokenRules(
  calls: Iterable<Call>,
  { quirks, threads }: RuntimeOptions & { threads?: number },
): Set<string> {
  const { findings } = check({ calls: () => calls }, { quirks, threads });
  return new Set(findings.flatMap(({ severity, rule }) => (severity === 'error' ? [rule] : [])));
}
