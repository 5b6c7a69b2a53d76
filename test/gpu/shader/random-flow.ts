// Seeded random DXBC whose branches, loops and addresses are a mix of uniform, evenly spaced and scattered. Each piece
// comes as text and as a function of one invocation.
const REGISTERS = 6;
const ARRAY_LENGTH = 5;
const range = (length: number) => Array.from({ length }, (_, i) => i);

/** The words of cb0, of the raw t0, and of t1, whose structures have three. */
export const DATA = range(96).map((i) => (i % 3 ? (i * 37) % 11 : Math.imul(i, 0x9e3779b1) >>> 0));

const OPERATIONS = {
  iadd: (a, b) => a + b,
  xor: (a, b) => a ^ b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  umin: Math.min,
  ishl: (a, b) => a << b,
  ushr: (a, b) => a >>> b,
  ult: (a, b) => -(a < b),
};

class Generator {
  private state: number;

  constructor(
    seed: number,
    private readonly hasArray: boolean,
  ) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(count) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * count);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** r6 is the invocation's number, and the counters of the loops around follow it. */
  operand(loops) {
    const [register, literal] = [this.below(REGISTERS + 1 + loops), this.below(this.pick([3, 20]))];
    const word = this.below(8);
    return this.pick([
      { text: `r${register}.x`, of: (r) => r[register] },
      { text: `r${register}.x`, of: (r) => r[register] },
      { text: `l(${literal})`, of: () => literal },
      { text: `cb0[${word}].y`, of: () => DATA[4 * word + 1] },
    ]);
  }

  assignment(loops) {
    const [to, a, b] = [this.below(REGISTERS), this.operand(loops), this.operand(loops)];
    const [name, factor, word] = [this.pick(Object.keys(OPERATIONS)), this.pick([1, 4, 8, 12]), this.below(3)];
    const assigns = (text, value) => ({ text, run: (r) => void (r[to] = value(r) >>> 0) });
    const scaled = `imul null, r20.x, ${a.text}, l(${factor})`;
    const wordAt = (r, further) => DATA[(Math.imul(a.of(r), factor) >>> 2) + further] ?? 0;
    const choices = [
      assigns(`${name} r${to}.x, ${a.text}, ${b.text}`, (r) => OPERATIONS[name](a.of(r), b.of(r))),
      assigns(`iadd r${to}.x, ${a.text}, -${b.text}`, (r) => a.of(r) - b.of(r)),
      assigns(`mov r${to}.x, ${a.text}`, a.of),
      assigns(`mov r20.x, ${a.text}; iadd r${to}.x, cb0[r20.x + 0].x, cb0[r20.x + 0].z`, (r) =>
        a.of(r) < DATA.length / 4 ? DATA[4 * a.of(r)] + DATA[4 * a.of(r) + 2] : 0,
      ),
      assigns(`${scaled}; ld_raw r${to}.x, r20.x, t0.xxxx`, (r) => wordAt(r, 0)),
      assigns(
        `${scaled}; ld_raw r20.xyzw, r20.x, t0.xyzw; xor r${to}.x, r20.y, r20.w`,
        (r) => wordAt(r, 1) ^ wordAt(r, 3),
      ),
      assigns(`ld_structured r20.xy, ${a.text}, l(${4 * word}), t1.xyzw; iadd r${to}.x, r20.x, r20.y`, (r) =>
        a.of(r) < DATA.length / 3 ? DATA[3 * a.of(r) + word] + (word < 2 ? DATA[3 * a.of(r) + word + 1] : 0) : 0,
      ),
      // Long enough for a staged loop to cut the construct around it.
      assigns(
        `mov r20.x, ${a.text}; ${'imad r20.x, r20.x, r20.x, r6.x; '.repeat(50)} ushr r${to}.x, r20.x, l(27)`,
        (r) => range(50).reduce((x) => Math.imul(x, x) + r[REGISTERS], a.of(r)) >>> 27,
      ),
    ];
    const ofArray = [
      assigns(`mov r20.x, ${a.text}; mov r${to}.x, x0[r20.x + 0].x`, (r) => r.array[a.of(r)] ?? 0),
      {
        text: `mov r20.x, ${a.text}; mov x0[r20.x + 0].x, ${b.text}`,
        run: (r) => void (a.of(r) < ARRAY_LENGTH && (r.array[a.of(r)] = b.of(r))),
      },
    ];
    return this.pick(this.hasArray ? [...choices, ...ofArray] : choices);
  }

  condition(loops) {
    const [a, bit] = [this.operand(loops), this.pick([1, 2, 8, 64])];
    return { text: `and r20.x, ${a.text}, l(${bit})`, holds: (r) => (a.of(r) & bit) !== 0 };
  }

  branch(depth, loops) {
    const [test, then, otherwise] = [this.condition(loops), this.block(depth - 1, loops), this.block(depth - 1, loops)];
    return {
      text: `${test.text}; if_nz r20.x; ${then.text}; else; ${otherwise.text}; endif`,
      run: (r) => (test.holds(r) ? then : otherwise).run(r),
    };
  }

  loop(depth, loops) {
    const [counter, limit, body] = [REGISTERS + 1 + loops, this.operand(loops), this.block(depth - 1, loops + 1)];
    return {
      text: `mov r${counter}.x, l(0); loop; and r20.x, ${limit.text}, l(3); uge r20.x, r${counter}.x, r20.x
        breakc_nz r20.x; iadd r${counter}.x, r${counter}.x, l(1); ${body.text}; endloop
        iadd r0.x, r0.x, ${this.below(2) ? `r${counter}.x` : 'l(0)'}`,
      run(r) {
        for (r[counter] = 0; r[counter] < (limit.of(r) & 3);) {
          r[counter]++;
          const jump = body.run(r);
          if (jump === 'ret') return jump;
          if (jump === 'break') break;
        }
        if (this.text.endsWith(`r${counter}.x`)) r[0] = (r[0] + r[counter]) >>> 0;
      },
    };
  }

  jump(loops) {
    const [test, kind] = [
      this.condition(loops),
      this.pick(loops > 0 ? ['break', 'break', 'continue', 'ret'] : ['ret']),
    ];
    return { text: `${test.text}; ${kind}c_nz r20.x`, run: (r) => (test.holds(r) ? kind : undefined) };
  }

  block(depth, loops) {
    const pieces = range(depth > 2 ? 7 : this.below(5)).map(() => {
      const choice = this.below(12);
      if (choice < 4 && depth > 0) return choice < 2 ? this.branch(depth, loops) : this.loop(depth, loops);
      return choice === 4 && depth < 3 ? this.jump(loops) : this.assignment(loops);
    });
    return {
      text: pieces.map(({ text }) => text).join('; ') || 'nop',
      run: (r) => pieces.reduce((jump, piece) => jump ?? piece.run(r), undefined),
    };
  }
}

/** The code takes the invocation's number in r6.x, and leaves its result in r0.x. It needs `ret` and `routines` after it. */
export function randomFlow(seed: number, hasArray: boolean) {
  const body = new Generator(seed, hasArray).block(3, 0);
  const results = range(REGISTERS).filter((register) => register === 0 || (seed >> register) & 1);
  return {
    declarations: `dcl_constantbuffer cb0[${DATA.length / 4}], dynamicIndexed; dcl_resource_raw t0
      dcl_resource_structured t1, 12; dcl_indexableTemp x0[${ARRAY_LENGTH}], 1`,
    code: ['call label0', ...results.map((register) => `imad r0.x, r0.x, l(31), r${register}.x`)].join('; '),
    routines: `label label0; ${body.text}; ret`,
    resultOf(invocation: number) {
      const r = Object.assign([...Array(REGISTERS).fill(0), invocation], { array: [] });
      body.run(r);
      for (const register of results) r[0] = (Math.imul(r[0], 31) + r[register]) >>> 0;
      return r[0];
    },
  };
}
