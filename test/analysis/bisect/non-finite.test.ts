import test from 'ava';
import { join } from 'node:path';
import { bisect, openTrace } from '../../../src/index.js';
import { scratchFolder } from '../../support/cli.js';
import { assemble } from '../../support/dxbc/assemble.js';
import { SmallScene } from '../../support/small-scene.js';
import { computeShader, FLOATS, Program11 } from '../check/programs.js';

const FLOAT = 'R16G16B16A16_FLOAT';

/** `code` changes r0, which starts as the first texel of t0. */
const shader = (code) =>
  assemble(`ps_5_0
    input SV_Position0 v0.xyzw float
    output SV_Target0 o0.xyzw float
    dcl_resource_texture2d (float,float,float,float) t0
    dcl_output o0.xyzw
    dcl_temps 2
    ld r0.xyzw, l(0), t0.xyzw
    ${code}
    mov o0.xyzw, r0.xyzw
    ret`);

const PASSES = {
  copy: shader(''),
  zeroByZero: shader('div r0.xyzw, r0.xyzw, r0.xyzw'),
  oneByZero: shader('div r0.xyzw, l(1.0), r0.xyzw'),
  toneMap: shader('add r1.xyzw, r0.xyzw, l(1.0)\ndiv r0.xyzw, r0.xyzw, r1.xyzw'),
  dropOne: shader('div r1.x, r0.x, r0.x\nmax r1.x, r1.x, l(1.0)\nsqrt r0.xyzw, -r1.xxxx'),
  alphaOnly: shader('mov r0.xyz, l(0.5)'),
  nearest: shader('min r0.xyzw, r0.xyzw, l(0.5)'),
};

/** Clears a float texture, and hands it through passes, each onto a target of the format that follows its name. */
function chain(start, ...passes) {
  const scene = new SmallScene();
  let reads = scene.texture('start', FLOAT);
  scene.clear(reads, start);
  passes.forEach(([name, format], i) => {
    const target = scene.texture(i === passes.length - 1 ? 'out' : `pass ${i}`, format);
    scene.draw(target, { reads, pixelCode: PASSES[name] });
    reads = target;
  });
  return bisect(openTrace(scene.toFile()), { nan: true, resource: 'out', threads: 1 });
}

const ZERO = [0, 0, 0, 1];

test('NaN is followed back through float passes, and through normalised ones that show it as black', (t) => {
  for (const last of [[['copy', FLOAT]], [['copy']], [['toneMap'], ['copy']]]) {
    const { culprit } = chain(ZERO, ['copy', FLOAT], ['zeroByZero', FLOAT], ['copy', FLOAT], ...last);
    t.regex(culprit.sentence, /^Draw .* writes the first NaN, to "pass 1" at 0,0/);
    t.regex(culprit.instruction.sentence, /comes from `div /);
  }
});

test('where an infinity becomes NaN, the infinity is the first', (t) => {
  for (const format of [FLOAT, undefined])
    t.regex(chain(ZERO, ['oneByZero', FLOAT], ['toneMap', format]).culprit.sentence, /first infinity, to "pass 0"/);
  t.regex(chain(ZERO, ['oneByZero', FLOAT], ['copy']).culprit.sentence, /first infinity, to "pass 0"/);
});

test('NaN that is drawn straight onto a normalised target is found', (t) => {
  t.regex(chain(ZERO, ['copy', FLOAT], ['zeroByZero']).culprit.sentence, /first NaN, to "out"/);
});

test('NaN that nothing shows, and an infinity that is meant, are no culprits', (t) => {
  t.is(chain(ZERO, ['zeroByZero', FLOAT], ['alphaOnly']).verdict, 'same');
  t.is(chain([Infinity, 0, 0, 1], ['nearest']).verdict, 'same');
  t.is(chain([1, 1, 1, 1], ['zeroByZero', FLOAT], ['toneMap']).verdict, 'same');
});

test('a NaN that the shader drops again is not the one that comes out', (t) => {
  t.regex(chain(ZERO, ['dropOne', FLOAT]).culprit.instruction.sentence, /comes from `sqrt /);
});

test('in a dispatch, NaN is followed to the thread that stored it, and through group-shared memory', (t) => {
  const ID = 'vThreadIDInGroupFlattened.x';
  const root = `utof r0.x, ${ID}; add r0.x, -r0.x, l(2.0); sqrt r0.x, r0.x`;
  const store = `ineg r1.x, ${ID}; iadd r1.x, r1.x, l(3); mov r1.y, l(0); store_uav_typed u0.xyzw, r1.xyyy, r0.xxxx`;
  const swap = `store_raw g0.x, r1.z, r0.x; sync_g_t; xor r1.z, r1.z, l(8); ld_raw r0.x, r1.z, g0.xxxx`;
  for (const between of ['', `ishl r1.z, ${ID}, l(2); ${swap};`]) {
    const p = new Program11();
    const pResource = p.texture('out', { Format: 'R32_FLOAT', BindFlags: 'UNORDERED_ACCESS' });
    const declarations = `dcl_uav_typed_texture2d ${FLOATS} u0; dcl_input ${ID}; dcl_tgsm_raw g0, 16`;
    p.compute(computeShader(declarations, `${root}; ${between} ${store}`, 4), { pResource });
    const { culprit } = bisect(openTrace(p.write(join(scratchFolder(), 'scene.cctrace'))), {
      nan: true,
      resource: 'out',
      threads: 1,
    });
    t.regex(culprit.instruction.sentence, /comes from `sqrt /);
    t.regex(culprit.instruction.flags, /--thread 3,0,0$/);
  }
});

test('the library refuses a bisect of one trace without exactly one condition', (t) => {
  const trace = openTrace(new SmallScene().toFile());
  for (const condition of [{}, { nan: true, equals: [0] }])
    t.throws(() => bisect(trace, condition), { name: 'InputError', message: /one condition: equals, notEquals, nan/ });
});
