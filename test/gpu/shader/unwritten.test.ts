// What shaders compute from values that nothing wrote is undefined for every command that shows contents.
import test from 'ava';
import { wholeResource } from '../../../src/ops/geometry.js';
import { markKind } from '../../../src/ops/mark.js';
import { replayAll } from '../../../src/replay/replay-all.js';
import { Catalog } from '../../../src/runtime/catalog.js';
import { computeShader, pixelShader, Program11, vertexShader } from '../../analysis/check/programs.js';

const ID = 'vThreadIDInGroupFlattened.x';
const POSITION = 'input SV_Position0 v0.xyzw float; dcl_input_ps_siv linear noperspective v0.x, position';

/** The first four words of a resource, with null for each that is undefined. */
function wordsOf({ calls }, name) {
  const catalog = new Catalog();
  let words;
  const onEnd = ({ memory }) => {
    const [id] = [...catalog.names].find(([, each]) => each === name);
    const { bytes, marks, elementBytes } = memory.read(wholeResource(catalog.resources.get(id).resource)[0]);
    const isUndefined = (i) => markKind(marks?.[(4 * i) / elementBytes] ?? 0) === 'undefined';
    words = [...new Uint32Array(bytes.slice(0, 16).buffer)].map((word, i) => (isUndefined(i) ? null : word));
  };
  replayAll(calls, { threads: 1, catalog, onEnd });
  return words;
}

/** Each of four threads stores r0.x in its own word, whose address is in r1.x. */
function computed(code) {
  const p = new Program11();
  const declarations = `dcl_uav_raw u0; dcl_input ${ID}; dcl_tgsm_structured g0, 4, 4; dcl_indexableTemp x0[4], 1`;
  p.compute(computeShader(declarations, `ishl r1.x, ${ID}, l(2); ${code}; store_raw u0.x, r1.x, r0.x`, 4));
  return wordsOf(p, 'Result');
}

function drawn(ps, vs?) {
  const p = new Program11();
  p.draw(ps, vs);
  return wordsOf(p, 'Screen');
}

const SHARES = `if_nz ${ID}; store_structured g0.x, ${ID}, l(0), l(0); endif; sync_g_t; ld_structured r0.x, ${ID}, l(0), g0.xxxx`;

test('a temporary is undefined in the threads that did not write it', (t) => {
  t.deepEqual(computed(`if_nz ${ID}; mov r0.x, l(7); endif`), [null, 7, 7, 7]);
});

test('an element of a local array is undefined until it is written', (t) => {
  const code = `mov x0[0].x, l(5); mov x0[2].x, l(0); mov r1.y, ${ID}; mov r0.x, x0[r1.y + 0].x`;
  t.deepEqual(computed(code), [5, null, 0, null]);
});

test('group-shared memory is undefined until it is written, even with zero', (t) => {
  t.deepEqual(computed(SHARES), [null, 0, 0, 0]);
});

test('a dispatch that updates a buffer and reads unwritten memory updates it once', (t) => {
  t.deepEqual(computed(`${SHARES}; ld_raw r1.y, r1.x, u0.xxxx; iadd r0.x, r0.x, r1.y; iadd r0.x, r0.x, l(1)`), [
    null,
    1,
    1,
    1,
  ]);
});

test('an unwritten value that is not chosen leaves the result defined', (t) => {
  t.deepEqual(computed(`${SHARES}; movc r0.x, ${ID}, r0.x, l(3)`), [3, 0, 0, 0]);
});

test('pixels for which a shader writes no colour are undefined', (t) => {
  const ps = pixelShader(POSITION, 'lt r0.x, v0.x, l(2.0); if_nz r0.x; mov o0.xyzw, l(1.0); endif');
  t.deepEqual(drawn(ps), [0xffffffff, 0xffffffff, null, null]);
});

test('an input that the vertex shader never writes spoils the pixels that use it', (t) => {
  const vs = vertexShader('output A0 o1.xy float; dcl_output o1.x', 'mov o1.x, l(1.0)');
  const inputs = `${POSITION}; input A0 v1.xy float; dcl_input_ps linear v1.xy`;
  const ps = pixelShader(inputs, 'lt r0.x, v0.x, l(1.0); movc o0.xyzw, r0.xxxx, v1.yyyy, v1.xxxx');
  t.deepEqual(drawn(ps, vs), [null, 0xffffffff, 0xffffffff, 0xffffffff]);
});
