import { join } from 'node:path';
import test from 'ava';
import { replay } from '../../../src/analysis/verify/replay.js';
import { Verifier } from '../../../src/analysis/verify/verifier.js';
import { encodeFloatClear } from '../../../src/formats/clear.js';
import { Emulator } from '../../../src/gpu/emulator.js';
import { openTrace } from '../../../src/library/trace.js';
import { bufferRegion, bufferResource, regionOf } from '../../../src/ops/geometry.js';
import { D3D12Recorder } from '../../../src/record/d3d12.js';
import { bitsOf } from '../../formats/reference.js';
import { clearcut, sampleTrace, scratchFolder } from '../../support/cli.js';
import { subresourceOf, textureResource } from '../../support/contents.js';
import { SmallScene } from '../../support/small-scene.js';

const RED = 0xff0000ff;
const FLAT = 0xff996633;
const all = (word) => Array(8).fill(word);

function sceneOf(build) {
  const scene = new SmallScene();
  build(scene, scene.texture('Color'));
  return scene;
}

const verified = (build) => replay(sceneOf(build).calls, { verify: true, threads: 1 }).verify;

test('a mismatch says where, both values, and the event that wrote it', (t) => {
  const report = verified((scene, color) => {
    scene.clear(color);
    scene.clearRect(color, [2, 1, 3, 2]);
    scene.readBack(color, all(RED));
  });
  t.like(report, { compared: 1, matched: 0, mismatched: 1 });
  t.like(report.witnesses[0].mismatches, [
    { x: 2, y: 1, expected: '(1, 0, 0, 1) 0xff0000ff', got: '(0, 1, 0, 1) 0xff00ff00', writer: { name: 'ClearView' } },
  ]);
});

test("a clear's tolerance is reported, and holds only for the texels that it wrote", (t) => {
  const withWitness = (words) =>
    verified((scene, color) => {
      scene.clear(color, [128 / 255, 0, 0, 0]);
      scene.clearRect(color, [0, 0, 2, 1], [0.5, 0, 0, 0]);
      scene.readBack(color, words);
    });
  t.like(withWitness(all(128)), { matched: 1, tolerated: 0 });
  const tolerated = [{ name: 'ClearView', tolerance: 'clear-rounding', elements: 2 }];
  t.like(withWitness(all(128).fill(127, 0, 2)), { matched: 1, tolerated: 1, witnesses: [{ tolerated }] });
  t.like(withWitness(all(128).fill(127, 0, 3)), { matched: 0, witnesses: [{ mismatchedElements: 1 }] });
});

test('a draw may be one code off, until a clear makes its target exact again', (t) => {
  const report = verified((scene, color) => {
    scene.draw(color);
    scene.readBack(color, all(FLAT + 1));
    scene.readBack(color, all(FLAT + 2));
    scene.clear(color, [0.2, 0.4, 0.6, 1]);
    scene.readBack(color, all(FLAT + 1));
  });
  t.deepEqual(
    report.witnesses.map(({ status }) => status),
    ['matched', 'mismatched', 'mismatched'],
  );
});

test('a dispatch is the writer of only what it stored', (t) => {
  const report = verified((scene, color) => {
    const stored = scene.texture('Stored', 'R8G8B8A8_UNORM', { BindFlags: 'RENDER_TARGET|UNORDERED_ACCESS' });
    scene.clear(color);
    scene.clear(stored, [0, 0, 0, 0]);
    scene.copyTexel(color, 0, stored);
    scene.readBack(stored, all(0).fill(1, 0, 2));
  });
  t.like(report.witnesses[0].mismatches, [
    { x: 0, writer: { name: 'Dispatch' } },
    { x: 1, writer: { name: 'ClearRenderTargetView' } },
  ]);
});

test('where two surfaces tie in depth, a patch of the later one counts as edge pixels', (t) => {
  const statusWith = (word) => {
    const { calls } = sceneOf((scene, color) => {
      const [depth, red] = [scene.texture('Depth', 'D32_FLOAT'), scene.texture('Red')];
      scene.clear(red);
      scene.clearDepth(depth);
      scene.draw(color, { depth });
      scene.draw(color, { depth, reads: red });
      scene.readBack(color, all(FLAT).fill(word, 0, 2).fill(word, 4, 6));
    });
    return replay(calls, { verify: true, threads: 1, edgePixels: 4, again: () => calls }).verify.witnesses[0].status;
  };
  t.deepEqual([RED, 0xff00ff00].map(statusWith), ['matched', 'mismatched']);
});

test('undefined texels are left out, and a witness of nothing else is not a match', (t) => {
  const report = verified((scene, color) => {
    scene.discard(color);
    scene.readBack(color, all(7));
    scene.clearRect(color, [0, 0, 4, 1], [1, 0, 0, 1]);
    scene.readBack(color, all(7).fill(RED, 0, 4));
  });
  t.like(report, { compared: 1, matched: 1, empty: 1, leftOut: { undefined: 48 } });
});

test('a snapshot reports the share of pixels within 2 codes', (t) => {
  const report = verified((scene) => {
    const { backBuffer, present } = scene.window();
    scene.clear(backBuffer);
    present(
      all(RED)
        .fill(RED - 2, 0, 2)
        .fill(RED - 3, 7),
    );
  });
  t.like(report.witnesses, [{ kind: 'snapshot', mismatchedElements: 3, withinTwoCodes: 7 / 8 }]);
});

/** Clears a 1x2 texture to 0.5, copies its rows to bytes 0 and 8 of a buffer, and moves those on by one byte. */
function verifyBuffer(witness, { unsettled = [], more = () => [] } = {}) {
  const texture = { ...subresourceOf(textureResource('R16_UNORM', 1, 2)), kind: 'texture', x: 0, y: 0, z: 0 };
  const [first, second] = [2, 3].map((id) => bufferResource(id, 12, 'zero', 0));
  const at = (resource, offset, rowPitch = 0) => ({ kind: 'buffer', resource, offset, rowPitch, layerPitch: 0 });
  const row = (width) => ({ width, height: 1, layers: 1 });
  const data = { size: 12, bytes: () => Uint8Array.from(witness) };
  const verifier = new Verifier();
  const hook =
    (name) =>
    (op, event, { gpu }) =>
      verifier[name](op, { event, name: op.kind }, gpu);
  const observer = { before: hook('before'), after: hook('after') };
  const emulator = new Emulator({ threads: 1, observer });
  emulator.run(0, [
    {
      kind: 'clear',
      fills: [{ region: regionOf(texture), ...encodeFloatClear(texture.resource.format, [bitsOf(0.5)]) }],
    },
    { kind: 'copy', source: texture, destination: at(first, 0, 8), extent: { width: 1, height: 2, layers: 1 } },
    { kind: 'copy', source: at(first, 0), destination: at(second, 1), extent: row(10) },
    ...more(second),
    {
      kind: 'output',
      via: 'readback',
      source: at(second, 0),
      extent: row(12),
      witness: { ...at(null, 0), kind: 'host', data },
      unsettled: unsettled.map(([offset, size]) => ({ resource: second, offset, size })),
    },
  ]);
  emulator.close();
  return verifier.report().witnesses[0];
}

const ROWS = [0, 0xff, 0x7f, 9, 9, 9, 9, 9, 9, 0x00, 0x80, 0];

test('origins and row padding follow copies through buffers', (t) => {
  t.like(verifyBuffer(ROWS), {
    status: 'matched',
    comparedBytes: 6,
    leftOut: { rowPadding: 6 },
    tolerated: [{ elements: 1 }],
  });
  t.like(verifyBuffer(ROWS.with(9, 1)).mismatches, [{ offset: 9, format: 'R16_UNORM', writer: { name: 'clear' } }]);
  t.like(verifyBuffer(ROWS.with(11, 1)).mismatches, [{ offset: 11, writer: null }]);
});

test('unsettled and driver-chosen bytes are left out and counted', (t) => {
  t.like(verifyBuffer(ROWS.with(9, 1), { unsettled: [[9, 3]] }), { status: 'matched', leftOut: { unsettled: 3 } });
  const more = (resource) => [
    {
      kind: 'unknown',
      driverChosen: true,
      accesses: [{ region: bufferRegion({ resource, offset: 11, size: 1 }), mode: 'write' }],
    },
  ];
  t.like(verifyBuffer(ROWS.with(11, 1), { more }), { status: 'matched', leftOut: { driverChosen: 1 } });
});

test('replay exits 0 on a match, 1 on a mismatch, and 2 on unknown texels', (t) => {
  const run = (write, words, ...flags) => {
    const scene = sceneOf((scene, color) => {
      scene[write](color);
      scene.readBack(color, words);
    });
    return clearcut(['replay', scene.toFile(), ...flags]);
  };
  t.like(run('clear', all(RED), '--verify', '--json'), {
    status: 0,
    json: { unsupported: [], verify: { compared: 1, matched: 1 } },
  });
  const mismatch = run('clear', all(0), '--verify');
  t.is(mismatch.status, 1);
  t.regex(mismatch.stdout, /readback of Staging: 8 elements differ\n +at 0,0: expected .* \(ClearRenderTargetView\)/);
  const unknown = { unsupported: [{ name: 'Draw' }], verify: { compared: 1, matched: 0, unknown: 1 } };
  t.like(run('drawUnknown', all(0), '--verify', '--json'), { status: 2, json: unknown });
  t.is(run('drawUnknown', all(0)).status, 0);
});

test('garbage in a buffer that the driver did not zero is excused only for Wine or on request, and a wrong byte never', (t) => {
  const withWitness = (u32, runtime) => {
    const recorder = new D3D12Recorder();
    if (runtime) recorder.call(recorder.device, 'Capture.Adapter', { runtime });
    const buffer = (Type, InitialResourceState) =>
      recorder.device.CreateCommittedResource({
        pHeapProperties: { Type },
        pDesc: { Dimension: 'BUFFER', Width: 8 },
        InitialResourceState,
      });
    const [pSrcBuffer, pDstBuffer] = [buffer('UPLOAD', 'GENERIC_READ'), buffer('READBACK', 'COPY_DEST')];
    recorder.upload(pSrcBuffer, { u32: [5, 6] });
    const list = recorder.commandList();
    list.CopyBufferRegion({ pDstBuffer, pSrcBuffer, NumBytes: 4 });
    recorder.submit(list);
    recorder.call(null, 'Capture.Readback', { resource: pDstBuffer, data: { u32 } });
    return recorder.write(join(scratchFolder(), 'a.cctrace'));
  };
  const verdict = (path, options) =>
    openTrace(path).replay({ verify: true, threads: 1, ...options }).verify.witnesses[0];
  const [wine, windows] = ['wined3d.dll', 'D3D12Core.dll 10.0.1.2'].map((runtime) => withWitness([5, 99], runtime));
  const excused = { status: 'matched', unzeroed: true, comparedBytes: 4 };
  t.like(verdict(wine), excused);
  t.like(verdict(windows, { unzeroed: true }), excused);
  const refused = [verdict(windows), verdict(wine, { unzeroed: false }), verdict(withWitness([4, 99], 'wined3d.dll'))];
  t.deepEqual(
    refused.map(({ status }) => status),
    Array(3).fill('mismatched'),
  );
  t.regex(clearcut(['replay', withWitness([5, 99]), '--verify']).stdout, /never written\n.*add --unzeroed/);
});

test('verifying a trace with no witness warns that nothing was verified', (t) => {
  const { stderr, json } = clearcut(['replay', sampleTrace('clearview'), '--verify', '--json']);
  t.is(json.verify.compared, 0);
  t.regex(stderr, /Nothing was verified/);
});
