// Random programs are written both as DXBC and as JavaScript, which runs one thread at a time with no masks.
import test from 'ava';
import fc from 'fast-check';
import { bufferRegion } from '../../../src/ops/geometry.js';
import { markOf } from '../../../src/ops/mark.js';
import { ShaderBench } from '../../support/shader-bench.js';

const RUNS = 60;
const THREADS = 7;

interface Text {
  readonly dxbc: string;
  readonly js: string;
}

const text = (dxbc: string, js: string): Text => ({ dxbc, js });
const register = fc.nat(3).map((i) => text(`r0.${'xyzw'[i]}`, `r[${i}]`));
const literal = fc.nat(9).map((n) => text(`l(${n})`, `${n}`));
const element = fc.nat(3).map((i) => text(`x0[${i}].x`, `x[${i}]`));
const source = fc.oneof(register, register, literal, element);
const bit = fc
  .tuple(register, fc.nat(2))
  .map(([r, n]) => text(`and r1.x, ${r.dxbc}, l(${1 << n})`, `(${r.js} & ${1 << n})`));

const assignment = fc
  .tuple(fc.oneof(register, register, element), source, source, source)
  .map(([d, a, b, c]) =>
    text(`imad ${d.dxbc}, ${a.dxbc}, ${b.dxbc}, ${c.dxbc}`, `${d.js} = Math.imul(${a.js}, ${b.js}) + ${c.js} | 0;`),
  );

function block(depth: number, jumps: string[]): fc.Arbitrary<Text> {
  const jump = fc.constantFrom(...jumps).map((name) => text(name, name === 'ret' ? 'return;' : `${name};`));
  const kinds = [assignment, assignment, fc.constant(text('sync_g_t', ''))];
  kinds.push(fc.tuple(bit, jump).map(([c, j]) => text(`${c.dxbc}; ${j.dxbc}c_nz r1.x`, `if (${c.js}) ${j.js}`)));
  if (depth > 0) {
    const inner = (...more: string[]) => block(depth - 1, [...jumps, ...more]);
    const [counter, i] = [`r2.${'xyzw'[depth]}`, `i${depth}`];
    const [branch, body, choice] = [inner(), inner('break', 'continue'), inner('break')];
    kinds.push(
      fc
        .tuple(bit, branch, branch, fc.oneof(jump, fc.constant(text('', ''))))
        .map(([c, a, b, j]) =>
          text(
            `${c.dxbc}; if_nz r1.x; ${a.dxbc}; ${j.dxbc}; else; ${b.dxbc}; endif`,
            `if (${c.js}) { ${a.js} ${j.js} } else { ${b.js} }`,
          ),
        ),
      fc
        .tuple(register, body)
        .map(([r, b]) =>
          text(
            `and ${counter}, ${r.dxbc}, l(3); loop; breakc_z ${counter}; iadd ${counter}, ${counter}, l(-1); ${b.dxbc}; endloop`,
            `for (let ${i} = ${r.js} & 3; ${i}-- > 0; ) { ${b.js} }`,
          ),
        ),
      fc
        .tuple(register, choice, choice, choice)
        .map(([r, a, b, c]) =>
          text(
            `and r1.x, ${r.dxbc}, l(3); switch r1.x; case l(1); ${a.dxbc}; default; ${b.dxbc}; break; case l(2); ${c.dxbc}; endswitch`,
            `switch (${r.js} & 3) { case 1: ${a.js} default: ${b.js} break; case 2: ${c.js} }`,
          ),
        ),
    );
  }
  return fc
    .array(fc.oneof(...kinds), { minLength: 1, maxLength: 4 })
    .map((parts) => text(parts.map(({ dxbc }) => dxbc).join(';'), parts.map(({ js }) => js).join(' ')));
}

const bench = new ShaderBench();
const inputs = fc.array(fc.nat(255), { minLength: 4 * THREADS, maxLength: 4 * THREADS });

function expected({ js }: Text, words: number[]) {
  const run = new Function('r', 'x', js);
  return Array.from({ length: THREADS }, (_, thread) => {
    const r = words.slice(4 * thread, 4 * thread + 4);
    run(r, [0, 0, 0, 0]);
    return r.map((word) => word >>> 0);
  }).flat();
}

function execute({ dxbc }: Text, words: number[], unknownWord?: number) {
  const [t0, u0] = [bench.buffer(words), bench.zeros(words.length)];
  if (unknownWord !== undefined)
    bench.memory.mark(bufferRegion({ ...t0, offset: 4 * unknownWord, size: 4 }), markOf('unknown', 1));
  const code = `cs_5_0; dcl_resource_structured t0, 16; dcl_uav_structured u0, 16; dcl_indexableTemp x0[4], 1
    dcl_thread_group ${THREADS}, 1, 1; ld_structured r0.xyzw, vThreadID.x, l(0), t0.xyzw; call label0
    store_structured u0.xyzw, vThreadID.x, l(0), r0.xyzw; ret; label label0; ${dxbc}; ret`;
  const [reason] = bench.dispatch(code, { t0, u0 });
  if (reason) throw new Error(reason);
  return { words: bench.words(u0), marks: bench.marks(u0) };
}

test('random control flow gives what one thread at a time gives', (t) => {
  const agrees = fc.property(block(3, ['ret']), inputs, (program, words) => {
    t.deepEqual(execute(program, words).words, expected(program, words), program.dxbc);
  });
  fc.assert(agrees, { seed: 7, numRuns: RUNS });
});

test('a result that is left unmarked does not depend on a marked input', (t) => {
  let unmarked = 0;
  const isSound = fc.property(block(2, ['ret']), inputs, fc.nat(4 * THREADS - 1), (program, words, unknown) => {
    const result = execute(program, words, unknown);
    const defined = (values: number[]) => values.filter((_, i) => result.marks[i] === 0);
    unmarked += defined(words).length;
    for (let value = 0; value < 8; value++) {
      t.deepEqual(defined(result.words), defined(expected(program, words.with(unknown, value))), program.dxbc);
    }
  });
  fc.assert(isSound, { seed: 8, numRuns: RUNS });
  t.true(unmarked > RUNS);
});
