import test from 'ava';
import { bindCompute } from '../../runtime/d3d12/pipelines.js';
import { Rig } from '../../runtime/d3d12/rig.js';
import { bisectCalls, diffCalls } from '../../support/comparing.js';

/** Stores `value` through an address in indirect arguments, which the GPU has copied. `high` is the address's upper word. */
function run({ high, offset = 0, value = 9 }) {
  const r = new Rig();
  r.buffer(4, 'COMMON', { GPUVirtualAddress: high * 2 ** 32 }).named('Out');
  const pRootSignature = bindCompute(r, [
    ['constants', 0, 2],
    ['uav', 0],
  ]);
  const pArgumentDescs = [{ UnorderedAccessView: { RootParameterIndex: 1 } }, { Type: 'DISPATCH' }];
  const pDesc = { ByteStride: 20, pArgumentDescs };
  const pCommandSignature = r.device.CreateCommandSignature({ pDesc, pRootSignature });
  const pArgumentBuffer = r.buffer(5).named('Arguments');
  r.list.CopyResource({ pSrcResource: r.data([offset, high, 1, 1, 1]), pDstResource: pArgumentBuffer });
  r.list.SetComputeRoot32BitConstants({ pSrcData: [0, value] });
  r.list.ExecuteIndirect({ pCommandSignature, MaxCommandCount: 1, pArgumentBuffer });
  r.submit(r.list);
  return r.calls;
}

test('addresses of the same byte are the same in any run, and those of other bytes are not', (t) => {
  t.is(diffCalls(run({ high: 1 }), run({ high: 2 })).verdict, 'same');
  const { resources } = diffCalls(run({ high: 1 }), run({ high: 2, offset: 4 }));
  t.deepEqual(resources.map(({ resource }) => resource).sort(), ['Arguments', 'Out']);
});

test('the addresses in indirect arguments are no culprit beside a real change', (t) => {
  const { culprits } = bisectCalls(run({ high: 1 }), run({ high: 2, value: 7 }), { resource: 'Out' });
  t.deepEqual(
    culprits.map(({ name }) => name),
    ['SetComputeRoot32BitConstants'],
  );
});
