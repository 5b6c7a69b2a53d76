import test from 'ava';
import { computeShader, FLOATS, pixelShader, Program11, Program12, vertexShader } from './programs.js';
import { findingsOf, summaryOf, twins } from './twins.js';

const ID = 'vThreadIDInGroupFlattened.x';
const SYNC = 'sync_g_t';
const STORE_OWN = `ishl r1.x, ${ID}, l(2); store_raw u0.x, r1.x, r0.x`;
const shared = (code, threads = 8) =>
  computeShader(
    `dcl_uav_raw u0; dcl_input ${ID}; dcl_tgsm_structured g0, 4, 8; dcl_indexableTemp x0[2], 4`,
    code,
    threads,
  );
const put = (index, value = ID) => `store_structured g0.x, ${index}, l(0), ${value}`;
const get = (index) => `ld_structured r0.x, ${index}, l(0), g0.xxxx`;
const NEIGHBOUR = `xor r1.y, ${ID}, l(4); ${get('r1.y')}`;
const FIRST = (code) => `if_z ${ID}; ${code}; endif`;
const TWICE = (code) => `mov r1.z, l(2); loop; ${code}; iadd r1.z, r1.z, l(-1); breakc_z r1.z; endloop`;
const ADD = 'atomic_iadd g0, l(0, 0, 0, 0), l(1)';

for (const [what, expected, bad, good] of [
  [
    'a read of what another thread writes',
    'shared-memory-race',
    `${put(ID, 'l(9)')}; ${SYNC}; ${put(ID)}; ${NEIGHBOUR}`,
    `${put(ID)}; ${SYNC}; ${NEIGHBOUR}`,
  ],
  [
    'a write of what another thread reads',
    'shared-memory-race',
    `${put(ID)}; ${SYNC}; ${get('l(7)')}; ${put(ID, 'l(9)')}`,
    `${put(ID)}; ${SYNC}; ${get('l(7)')}; ${SYNC}; ${put(ID, 'l(9)')}`,
  ],
  [
    'a loop whose next pass writes what the last still reads',
    'shared-memory-race',
    TWICE(`${put(ID, 'r1.z')}; ${SYNC}; ${NEIGHBOUR}`),
    TWICE(`${put(ID, 'r1.z')}; ${SYNC}; ${NEIGHBOUR}; ${SYNC}`),
  ],
  [
    'a read in one branch of what the other writes',
    'shared-memory-race',
    `${put(ID)}; ${SYNC}; mov r0.x, l(0); if_z ${ID}; ${get('l(7)')}; else; ${put(ID, 'l(9)')}; endif`,
    `${put(ID)}; ${SYNC}; mov r0.x, l(0); if_z ${ID}; ${get('l(0)')}; else; ${put(ID, 'l(9)')}; endif`,
  ],
  [
    'a barrier that a branch leaves out',
    'shared-memory-race',
    `${put(ID)}; ${SYNC}; ${put(ID, 'l(9)')}; ld_raw r1.z, l(252), u0.xxxx; if_nz r1.z; ${SYNC}; endif; ${NEIGHBOUR}`,
    `${put(ID)}; ${SYNC}; ${put(ID, 'l(9)')}; ld_raw r1.z, l(252), u0.xxxx; if_z r1.z; ${SYNC}; endif; ${NEIGHBOUR}`,
  ],
  [
    'writes of different values to one word',
    'shared-memory-race',
    `${put('l(0)')}; ${SYNC}; ${get('l(0)')}`,
    `${put('l(0)', 'l(9)')}; ${get('l(0)')}`,
  ],
  [
    'a store that races with atomics',
    'shared-memory-race',
    `${FIRST(put('l(0)'))}; ${ADD}; ${SYNC}; ${get('l(0)')}`,
    `${FIRST(put('l(0)'))}; ${SYNC}; ${ADD}; ${SYNC}; ${get('l(0)')}`,
  ],
  [
    'an atomic on a word that was never set',
    'unwritten-value Result',
    `${ADD}; ${SYNC}; ${get('l(0)')}`,
    `${ADD}; ${SYNC}; mov r0.x, l(1)`,
  ],
  [
    'unwritten shared memory',
    'unwritten-value Result',
    `${FIRST(put('l(0)'))}; ${SYNC}; ${get(ID)}`,
    `${FIRST(put('l(0)'))}; ${SYNC}; ${get(ID)}; movc r0.x, ${ID}, l(1), r0.x`,
  ],
  [
    'an unwritten temporary',
    'unwritten-value Result',
    `${FIRST('mov r0.x, l(1)')}; ${SYNC}`,
    `${FIRST('mov r0.y, l(1)')}; ${SYNC}; movc r0.x, ${ID}, l(1), r0.y`,
  ],
  [
    'an unwritten element',
    'unwritten-value Result',
    `mov x0[0].x, l(1); and r1.y, ${ID}, l(1); mov r0.x, x0[r1.y + 0].x`,
    `and r1.y, ${ID}, l(1); mov x0[r1.y + 0].x, l(1); mov r0.x, x0[r1.y + 0].x`,
  ],
  [
    'a read past a local array',
    'index-out-of-range Result',
    `mov x0[0].x, l(1); mov x0[1].x, l(1); mov r1.y, ${ID}; mov r0.x, x0[r1.y + 0].x`,
    `mov x0[0].x, l(1); mov r1.y, ${ID}; mov r0.x, x0[r1.y + 0].x; movc r0.x, ${ID}, l(1), r0.x`,
  ],
  [
    'a write past shared memory',
    'index-out-of-range',
    `iadd r0.x, ${ID}, l(1); ${put('r0.x')}`,
    `iadd r0.x, ${ID}, l(0); ${put('r0.x')}`,
  ],
  [
    'a read past shared memory',
    'index-out-of-range Result',
    `${put(ID)}; ${SYNC}; ${get('l(8)')}`,
    `${put(ID)}; ${SYNC}; ${get('l(7)')}`,
  ],
]) {
  twins(what, Program11, `error ${expected}`, (p, broken) => p.compute(shared(`${broken ? bad : good}; ${STORE_OWN}`)));
}

test('a finding names the thread whose value reaches the result, and its instruction', (t) => {
  const p = new Program11();
  p.compute(shared(`${get(ID)}; ieq r1.y, ${ID}, l(5); and r0.x, r0.x, r1.y; ${STORE_OWN}`));
  const [{ shader, detail }] = findingsOf(p);
  t.deepEqual(shader.thread, [5, 0, 0]);
  t.regex(shader.text, /^ld_structured r0\.x/);
  t.regex(detail, /reaches byte 20\.$/);
});

twins(
  'a component that the vertex shader never writes matters only where it is used',
  Program11,
  'error unwritten-value Screen',
  (p, broken) => {
    const vs = vertexShader('output A0 o1.xy float; dcl_output o1.x', 'mov o1.x, l(1.0)');
    const inputs =
      'input SV_Position0 v0.xyzw float; input A0 v1.xy float; dcl_input_ps_siv linear noperspective v0.x, position; dcl_input_ps linear v1.xy';
    p.draw(
      pixelShader(inputs, `lt r0.x, l(${broken ? '2.0' : '4.0'}), v0.x; movc o0.xyzw, r0.xxxx, v1.yyyy, v1.xxxx`),
      vs,
    );
  },
  (t, { shader }) => t.like(shader, { stage: 'pixel', pixel: [2, 0] }),
);

twins('an output that one branch leaves unwritten', Program11, 'error unwritten-value Screen', (p, broken) =>
  p.draw(
    pixelShader(
      'input SV_Position0 v0.xyzw float; dcl_input_ps_siv linear noperspective v0.x, position',
      `lt r0.x, v0.x, l(${broken ? '3.0' : '4.0'}); if_nz r0.x; mov o0.xyzw, l(1.0); endif`,
    ),
  ),
);

test('an undefined value is an error only if what the program shows has it', (t) => {
  const showing = (name) => {
    const p = new Program11();
    const textures = { Screen: p.screen, Other: p.texture('Other') };
    p.draw(pixelShader('', 'mov o0.xyzw, r0.xyzw'));
    const { swapChain, backBuffer } = p.swapChain({ Width: 4, Height: 4 });
    p.context.CopyResource({ pDstResource: backBuffer, pSrcResource: textures[name] });
    swapChain.Present();
    return summaryOf(p);
  };
  t.deepEqual(
    [showing('Screen'), showing('Other')],
    [['error unwritten-value Screen'], ['warning unwritten-value Screen']],
  );
});

twins(
  'constants past the declaration are undefined, and past the buffer zero',
  Program11,
  'error index-out-of-range Screen',
  (p, broken) => {
    const constants = p.buffer('Constants', 'CONSTANT_BUFFER', new Uint32Array(16).fill(broken ? 3 : 4));
    p.context.PSSetConstantBuffers({ ppConstantBuffers: [constants] });
    p.draw(
      pixelShader('dcl_constantbuffer cb0[2], dynamicIndexed', 'mov r0.x, cb0[0].x; mov o0.xyzw, cb0[r0.x + 0].xyzw'),
    );
  },
);

twins(
  'an offset past a structure is undefined, and an index past the buffer zero',
  Program11,
  'error index-out-of-range Screen',
  (p, broken) => {
    p.read(
      p.buffer('Input', 'SHADER_RESOURCE', new Uint8Array(64), {
        MiscFlags: 'BUFFER_STRUCTURED',
        StructureByteStride: 16,
      }),
    );
    p.draw(
      pixelShader(
        'dcl_resource_structured t0, 16',
        `ld_structured o0.xyzw, ${broken ? 'l(0), l(16)' : 'l(9), l(0)'}, t0.xxxx`,
      ),
    );
  },
);

twins('a sample that the texture lacks', Program11, 'error index-out-of-range Screen', (p, broken) => {
  const pResource = p.texture('Input', { SampleDesc: { Count: 4 } });
  p.context.ClearRenderTargetView({ pRenderTargetView: p.device.CreateRenderTargetView({ pResource }) });
  p.read(pResource);
  p.draw(pixelShader(`dcl_resource_texture2dms ${FLOATS} t0`, `ldms o0.xyzw, l(0), t0.xyzw, l(${broken ? 4 : 3})`));
});

twins('a root UAV has no bounds check', Program12, 'error index-out-of-range 961', (p, broken) =>
  p.compute(computeShader('dcl_uav_raw u0', `store_raw u0.x, l(${broken ? 1024 : 1020}), l(1)`), p.buffer('Data')),
);

twins(
  'a view on a branch that is not taken may be of any kind',
  Program11,
  'error binding-mismatch 354 Input',
  (p, broken) => {
    p.read(p.texture('Input'));
    const inputs = `input SV_Position0 v0.xyzw float; dcl_input_ps_siv linear noperspective v0.x, position; dcl_resource_texture3d ${FLOATS} t0`;
    p.draw(
      pixelShader(
        inputs,
        `mov o0.xyzw, l(0); lt r0.x, l(${broken ? '3.0' : '4.0'}), v0.x; if_nz r0.x; ld o0.xyzw, l(0), t0.xyzw; endif`,
      ),
    );
  },
);

const THREAD = 'vThreadID.x';
const OWN_WORD = `ishl r1.x, ${THREAD}, l(2)`;
const COUNT = (address) => `ld_raw r0.x, ${address}, u0.xxxx; iadd r0.x, r0.x, l(1); store_raw u0.x, ${address}, r0.x`;
const SHIFT = (by) =>
  `iadd r1.y, r1.x, l(${by}); ld_raw r0.x, r1.y, u0.xxxx; iadd r0.x, r0.x, l(1); store_raw u0.x, r1.x, r0.x`;

for (const [what, severity, bad, good] of [
  ['count without atomics', 'error', COUNT('l(0)'), 'atomic_iadd u0, l(0), l(1)'],
  ['read what their neighbours change', 'error', SHIFT(4), SHIFT(512)],
  ['write different values to one word', 'warning', `store_raw u0.x, l(0), ${THREAD}`, 'store_raw u0.x, l(0), l(1)'],
]) {
  twins(`the groups of a dispatch ${what}`, Program12, `${severity} dispatch-race Data`, (p, broken) => {
    const code = `${OWN_WORD}; ${broken ? bad : good}`;
    p.compute(computeShader(`dcl_uav_raw u0; dcl_input ${THREAD}`, code), p.buffer('Data'), 2);
  });
}

twins(
  'a barrier orders what the threads of a group do to a UAV',
  Program11,
  'error dispatch-race Result',
  (p, broken) => {
    const read = 'xor r1.y, r1.x, l(4); ld_raw r0.x, r1.y, u0.xxxx; store_raw u0.x, l(128), r0.x';
    const code = `${OWN_WORD}; store_raw u0.x, r1.x, l(1); ${broken ? '' : 'sync_ugroup_t;'} ${FIRST(read)}`;
    p.compute(computeShader(`dcl_uav_raw u0; dcl_input ${THREAD}; dcl_input ${ID}`, code, 2));
  },
);
