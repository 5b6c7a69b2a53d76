// A large shader makes more variables than a function may have, and V8's cost for each branch grows with their number.
// Most live for a few instructions, so they share slots.
import { isList, type Code, type ValueType } from './value.js';

interface Scope {
  readonly depth: number;
  isOpen: boolean;
  /** The variables from just outside it that it uses. It may be a loop, so they live to its end. */
  readonly borrowed: Lifetime[];
}

interface Lifetime {
  readonly local: number;
  /** Where it is first set. Null if it may be read without having been set there, and so needs a slot of its own. */
  home: Scope | null;
  readonly start: number;
  end: number;
}

/** In order of their starts. */
function lifetimesIn(body: Code): Lifetime[] {
  const all: Lifetime[] = [];
  const byLocal: Lifetime[] = [];
  const scopes: Scope[] = [{ depth: 0, isOpen: true, borrowed: [] }];
  let now = 0;
  const visit = (code: Code): void => {
    if (typeof code === 'number' || code instanceof Uint8Array) return;
    if (isList(code)) {
      for (let i = 0; i < code.length; i++) if (typeof code[i] === 'object') visit(code[i]);
    } else if (code.kind === 'scope') {
      const scope: Scope = { depth: scopes.length, isOpen: true, borrowed: [] };
      scopes.push(scope);
      visit(code.body);
      scopes.pop();
      scope.isOpen = false;
      for (const lifetime of scope.borrowed) lifetime.end = now;
    } else if (code.kind !== 'branch') {
      const home = code.kind === 'set' ? scopes[scopes.length - 1] : null;
      if (!byLocal[code.local]) all.push((byLocal[code.local] = { local: code.local, home, start: now + 1, end: 0 }));
      const lifetime = byLocal[code.local];
      lifetime.end = ++now;
      if (lifetime.home?.isOpen) scopes[lifetime.home.depth + 1]?.borrowed.push(lifetime);
      else lifetime.home = null;
    }
  };
  visit(body);
  return all;
}

/** The slot of each variable, and the type of each slot after the parameters. */
export function assignSlots(
  body: Code,
  types: readonly ValueType[],
  parameters: number,
): { slotOf: number[]; slots: ValueType[] } {
  const slotOf = types.map((_, local) => local);
  const slots: ValueType[] = [];
  const lifetimes = lifetimesIn(body).filter(({ local }) => local >= parameters);
  const byEnd = lifetimes.filter(({ home }) => home !== null).sort((a, b) => b.end - a.end);
  const free: Record<ValueType, number[]> = { i32: [], i64: [], f32: [], f64: [], v128: [] };
  for (const { local, home, start } of lifetimes) {
    for (let ended = byEnd.at(-1); ended && ended.end < start; ended = byEnd.at(-1)) {
      free[types[ended.local]].push(slotOf[ended.local]);
      byEnd.pop();
    }
    slotOf[local] = (home && free[types[local]].pop()) ?? parameters + slots.push(types[local]) - 1;
  }
  return { slotOf, slots };
}
