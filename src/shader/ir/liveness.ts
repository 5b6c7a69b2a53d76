// Which reads each assignment of a variable may reach.
import { flatten, withBodies, type Block, type Statement } from './program.js';

/** The variables whose present value may be read later, each with one of the statements that would read it. */
export type Live = ReadonlyMap<number, Statement>;

export class Liveness {
  readonly atStart: Live;
  /** For each construct. */
  readonly after = new Map<Statement, Live>();
  /** For each `if`, at the start of its second side, and for each loop, at the start of a pass. */
  readonly inside = new Map<Statement, Live>();
  private readonly afterLabel = new Map<number, Live>();
  private hasGrown = false;

  /** `link` is told of reads and assignments that may have a value in common. */
  constructor(
    body: Block,
    private readonly link: (a: Statement, b: Statement) => void = () => {},
  ) {
    do {
      this.hasGrown = false;
      this.atStart = this.before(body, new Map());
    } while (this.hasGrown);
  }

  private before(block: Block, after: Live): Map<number, Statement> {
    let live = new Map(after);
    for (const statement of block.toReversed()) {
      if (statement.op === 'get') this.add(live, statement.variable, statement);
      else if (statement.op === 'set') {
        this.link(statement, live.get(statement.variable) ?? statement);
        live.delete(statement.variable);
      } else if (statement.op === 'exit') live = new Map(this.afterLabel.get(statement.label));
      else if ('bodies' in statement) {
        this.after.set(statement, live);
        if (statement.op !== 'if') this.afterLabel.set(statement.label, live);
        const known = this.inside.get(statement) ?? new Map<number, Statement>();
        const otherwise = statement.op === 'if' ? this.before(statement.bodies[1], live) : known;
        live = this.before(statement.bodies[0], statement.op === 'loop' ? known : live);
        for (const [variable, read] of otherwise) this.add(live, variable, read);
        if (statement.op === 'if') this.inside.set(statement, otherwise);
        if (statement.op !== 'loop') continue;
        this.hasGrown ||= live.size > known.size;
        this.inside.set(statement, new Map(live));
      }
    }
    return live;
  }

  private add(live: Map<number, Statement>, variable: number, read: Statement): void {
    this.link(read, live.get(variable) ?? read);
    live.set(variable, read);
  }
}

/**
 * Gives a variable of its own to each set of reads and assignments that belong together. Compilers use a register for
 * one thing after another, and what holds for a loop's counter must not depend on what its register held before.
 */
export function splitVariables(body: Block): Block {
  const parents = new Map<Statement, Statement>();
  const rootOf = (statement: Statement): Statement => {
    let root = statement;
    while (parents.has(root)) root = parents.get(root)!;
    if (root !== statement) parents.set(statement, root);
    return root;
  };
  if (!flatten(body).some(({ op }) => op === 'get')) return body;
  new Liveness(body, (a, b) => {
    const [first, second] = [rootOf(a), rootOf(b)];
    if (first !== second) parents.set(first, second);
  });
  const numbers = new Map<Statement, number>();
  const renamed = (block: Block): Block =>
    block.map((statement): Statement => {
      if ('bodies' in statement) return withBodies(statement, renamed);
      if (!('variable' in statement)) return statement;
      const root = rootOf(statement);
      if (!numbers.has(root)) numbers.set(root, numbers.size);
      return { ...statement, variable: numbers.get(root)! };
    });
  return renamed(body);
}
