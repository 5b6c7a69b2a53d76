import { assemble } from '../../support/dxbc/assemble.js';
import { FLOATS, Program12, READS_CONSTANTS, READS_TEXTURE, RGBA, ROOT_CBV, table } from './programs.js';
import { twins } from './twins.js';

for (const [what, expected, bad] of [
  ['target format', 'error pipeline-mismatch 613 Screen', { RTVFormats: ['R8G8B8A8_UNORM_SRGB'] }],
  ['count of targets', 'error pipeline-mismatch 613 Screen', { NumRenderTargets: 0, RTVFormats: [] }],
  ['sample count', 'error pipeline-mismatch 614 Screen', { SampleDesc: { Count: 4 } }],
  ['topology', 'error pipeline-mismatch 611', { PrimitiveTopologyType: 'LINE' }],
  ['depth format, with none bound', 'warning pipeline-mismatch 615', { DSVFormat: 'D32_FLOAT' }],
]) {
  twins(`a pipeline state for another ${what}`, Program12, expected, (p, broken) => {
    p.pipeline(undefined, {}, broken ? bad : {});
    p.draw();
  });
}

twins(
  'a depth buffer of another format matters only if it is tested',
  Program12,
  'error pipeline-mismatch 615 Depth',
  (p, broken) => {
    const DepthStencilState = { DepthEnable: broken, DepthFunc: 'ALWAYS' };
    p.pipeline(undefined, {}, { depth: p.dsv(p.depth()), DSVFormat: 0, DepthStencilState });
    p.draw();
  },
);

function drawTexture(p, { root = {}, range = {}, afterSet = () => {}, slot = 0 } = {}) {
  p.srv(p.texture('Input'));
  p.pipeline(READS_TEXTURE, { pParameters: [table(range)], ...root });
  p.setTable(slot);
  afterSet();
  p.draw();
}

twins(
  'a root signature may be an equal one, but no other',
  Program12,
  'error root-signature-mismatch 201 Pipeline',
  (p, broken) =>
    drawTexture(p, {
      afterSet() {
        p.list.SetGraphicsRootSignature({
          pRootSignature: p.rootSignature({ pParameters: [table({ NumDescriptors: broken ? 2 : 1 })] }),
        });
        p.setTable();
      },
    }),
);

for (const [what, bad, good] of [
  ['lacks a register', { range: { BaseShaderRegister: 1 } }, {}],
  [
    'denies a stage',
    { root: { Flags: 'DENY_PIXEL_SHADER_ROOT_ACCESS' } },
    { root: { Flags: 'DENY_VERTEX_SHADER_ROOT_ACCESS' } },
  ],
]) {
  twins(`a root signature that ${what}`, Program12, 'error root-signature-mismatch 690 Pipeline', (p, broken) =>
    drawTexture(p, broken ? bad : good),
  );
}

twins(
  'an input layout needs a flag of the root signature',
  Program12,
  'error root-signature-mismatch 683 Pipeline',
  (p, broken) => {
    const InputLayout = { pInputElementDescs: [{ SemanticName: 'A', Format: RGBA }] };
    p.pipeline(undefined, { Flags: broken ? 0 : 'ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT' }, { InputLayout });
    p.draw();
  },
);

twins('a table that is not set', Program12, 'error unset-binding 991', (p, broken) => {
  p.srv(p.texture('Input'));
  p.pipeline(READS_TEXTURE, { pParameters: [table()] });
  if (!broken) p.setTable();
  p.draw();
});

twins('a slot may hold a null descriptor, but not nothing', Program12, 'error unset-binding 938 Heap', (p, broken) => {
  if (!broken) p.srv(null, 1, { Format: RGBA, Texture2D: { MipLevels: 1 } });
  drawTexture(p, { slot: 1 });
});

twins('a slot that holds another kind of view', Program12, 'error unset-binding 939 Heap', (p, broken) => {
  p.device.CreateConstantBufferView({ DestDescriptor: p.visible.at(1) });
  drawTexture(p, { slot: broken ? 1 : 0 });
});

twins(
  'a descriptor of a released resource matters only if it is read',
  Program12,
  'error used-after-release 1042 Gone',
  (p, broken) => {
    const gone = p.texture('Gone');
    p.srv(gone, 1);
    gone.Release();
    drawTexture(p, { slot: broken ? 1 : 0, range: { NumDescriptors: 2 } });
  },
  (t, { causeCall, resource }, { calls }) => t.like(calls[causeCall], { method: 'Capture.Destroy', object: resource }),
);

twins('a table of a heap that was replaced', Program12, 'error unbound-heap 708 Heap', (p, broken) => {
  const heap = broken ? p.heap('CBV_SRV_UAV', 'SHADER_VISIBLE') : p.visible;
  drawTexture(p, { afterSet: () => p.list.SetDescriptorHeaps({ ppDescriptorHeaps: [heap] }) });
});

twins(
  'a static descriptor that is written after its table is set',
  Program12,
  'error static-descriptor-changed 1001 Heap',
  (p, broken) => {
    drawTexture(p, { root: { Version: '1_1' }, range: { Flags: broken ? 0 : 'DESCRIPTORS_VOLATILE' } });
    p.srv(p.texture('Other'));
  },
);

function drawConstants(p, Flags, constants, afterSet) {
  const set = () => p.list.SetGraphicsRootConstantBufferView({ BufferLocation: constants.address(0) });
  p.pipeline(READS_CONSTANTS, { Version: '1_1', pParameters: [{ ...ROOT_CBV, Descriptor: { Flags } }] });
  set();
  afterSet(set);
  p.draw();
}

twins(
  'data that is static while set needs setting again',
  Program12,
  'error static-data-changed 1003 Constants',
  (p, broken) => {
    const constants = p.buffer('Constants');
    drawConstants(p, 0, constants, (set) => {
      p.copy(constants, p.buffer('Source', 'UPLOAD'));
      p.transition(constants, 'COPY_DEST', 'VERTEX_AND_CONSTANT_BUFFER');
      if (!broken) set();
    });
  },
);

twins(
  'static data is uploaded after recording',
  Program12,
  'warning static-data-changed 1002 Constants',
  (p, broken) => {
    const constants = p.buffer('Constants', 'UPLOAD');
    drawConstants(p, broken ? 'DATA_STATIC' : 0, constants, () => p.upload(constants, new Float32Array([1])));
  },
);

/** The left half of the target reads slot 499,998 of the heap, and the right half slot 499,999. */
const BINDLESS = assemble(`ps_5_1
  input SV_Position0 v0.xyzw float
  output SV_Target0 o0.xyzw float
  dcl_resource_texture2d ${FLOATS} t0[0:*], space=0
  dcl_input_ps_siv linear noperspective v0.x, position
  dcl_output o0.xyzw
  dcl_temps 1
  ftou r0.x, v0.x
  ushr r0.x, r0.x, l(1)
  ld o0.xyzw, l(0), t0[r0.x + 499998].xyzw
  ret`);

for (const [expected, before, after] of [
  ['used-after-release 1042 Odd', (p, odd) => odd.Release()],
  [
    'binding-mismatch 940 Odd',
    (p, odd, slot) => p.srv(odd, slot, { Format: RGBA, Texture2DArray: { MipLevels: 1, ArraySize: 1 } }),
  ],
  ['released-in-flight 921 Odd', null, (p, odd) => odd.Release()],
  ['descriptor-in-flight', null, (p, odd, slot) => p.srv(p.texture('Other'), slot)],
]) {
  twins(`${expected}: of a large heap only what is read is judged`, Program12, `error ${expected}`, (p, broken) => {
    p.visible = p.heap('CBV_SRV_UAV', 'SHADER_VISIBLE', 500_000);
    const [input, odd, slot] = [p.texture('Input'), p.texture('Odd'), broken ? 499_999 : 499_997];
    for (const each of [499_998, 499_999]) p.srv(input, each);
    p.srv(odd, slot);
    before?.(p, odd, slot);
    p.pipeline(BINDLESS, { pParameters: [table({ NumDescriptors: -1 })] });
    p.setTable();
    p.draw();
    p.execute();
    after?.(p, odd, slot);
  });
}

twins(
  'an index past the end of a range gives undefined texels',
  Program12,
  ['error unset-binding 937', 'warning undefined-result'],
  (p, broken) => {
    p.visible = p.heap('CBV_SRV_UAV', 'SHADER_VISIBLE', 500_000);
    for (const slot of [499_998, 499_999]) p.srv(p.texture('Input'), slot);
    p.pipeline(BINDLESS, { pParameters: [table({ NumDescriptors: broken ? 499_999 : 500_000 })] });
    p.setTable();
    p.draw();
  },
);

twins('a texture of a heap is in the wrong state', Program12, 'error wrong-state 942 Odd', (p, broken) => {
  p.visible = p.heap('CBV_SRV_UAV', 'SHADER_VISIBLE', 500_000);
  for (const slot of [499_998, 499_999]) p.srv(p.texture('Input'), slot);
  p.srv(p.texture('Odd', 'RENDER_TARGET'), broken ? 499_999 : 499_997);
  p.pipeline(BINDLESS, { pParameters: [table({ NumDescriptors: -1 })] });
  p.setTable();
  p.draw();
});

twins('a table in a heap that shaders cannot see', Program12, 'error unbound-heap 554 Hidden', (p, broken) => {
  if (broken) p.visible = p.heap('CBV_SRV_UAV').named('Hidden');
  drawTexture(p);
});

twins('a copy from a heap that shaders see', Program12, 'warning copy-from-visible-heap 654 Heap', (p, broken) => {
  const SrcDescriptorRangeStart = (broken ? p.visible : p.heap('CBV_SRV_UAV')).at(1);
  p.device.CopyDescriptorsSimple({
    NumDescriptors: 1,
    DestDescriptorRangeStart: p.visible.at(0),
    SrcDescriptorRangeStart,
  });
});

const rootConstants = (Num32BitValues) => ({
  pParameters: [{ ParameterType: '32BIT_CONSTANTS', Constants: { Num32BitValues } }],
});
const setConstants = (p, count) => p.list.SetGraphicsRoot32BitConstants({ pSrcData: Array(count).fill(0) });

twins('root constants that are not set', Program12, 'error unset-binding 935', (p, broken) => {
  p.pipeline(READS_CONSTANTS, rootConstants(4));
  if (!broken) setConstants(p, 4);
  p.draw();
});

twins('root constants that end before what is read', Program12, 'error index-out-of-range', (p, broken) => {
  p.pipeline(READS_CONSTANTS, rootConstants(broken ? 3 : 4));
  setConstants(p, 3);
  p.draw();
});

twins('a root CBV of address 0', Program12, 'error unset-binding 992', (p, broken) =>
  p.drawWithConstants(broken ? {} : p.buffer('Constants', 'UPLOAD').address(0)),
);

twins('a root argument outlives only an equal root signature', Program12, 'error unset-binding 992', (p, broken) => {
  p.drawWithConstants(p.buffer('Constants', 'UPLOAD').address(0));
  p.pipeline(READS_CONSTANTS, { pParameters: [ROOT_CBV], Flags: broken ? 'DENY_HULL_SHADER_ROOT_ACCESS' : 0 });
  p.draw();
});

twins(
  'a pipeline state that is released before its list is executed',
  Program12,
  'error used-after-release 921 Pipeline',
  (p, broken) => {
    const pipeline = p.pipeline();
    p.draw();
    if (broken) pipeline.Release();
  },
);
