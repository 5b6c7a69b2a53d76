import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { readPng } from '../../../src/images/png.js';
import { packageRoot } from '../../../src/io/package-root.js';
import { bitsOf } from '../../formats/reference.js';
import { fuzzOptions, scratchFolder } from '../../support/cli.js';
import { Frame } from './plantings.js';

const [trilinear, hdr] = ['trilinear', 'hdr'].map(
  (name) => new Frame(join(packageRoot, 'test/analysis/verify/courtyard', `${name}.cctrace`)),
);
const [sky] = trilinear.draws;
/** Rings of about six pixels across, before the floor, the smoke, other rings and the sky. */
const pebbles = trilinear.draws.slice(11, 19);

test("a real driver's frame passes, and the report says how far it is and why", (t) => {
  const report = hdr.verify();
  t.is(report.status, 'matched');
  t.true(report.largestDifference.codes > 20 && report.withinTwoCodes < 0.9);
  t.true(report.tolerated.some(({ tolerance }) => tolerance === 'anisotropy'));
  t.is(trilinear.verify().status, 'matched');
});

test('a shift of 4 codes over 32x32 pixels fails, wherever it is', (t) => {
  const place = fc.tuple(fc.nat(trilinear.width - 32), fc.nat(trilinear.height - 32), fc.constantFrom(4, -4));
  for (const [left, top, codes] of fc.sample(place, { ...fuzzOptions(1), unbiased: true })) {
    const { status, byWriter, likelyCause } = trilinear.shifted(left, top, 32, codes);
    t.is(likelyCause, undefined);
    t.is(status, 'mismatched', `${codes} at ${left},${top}`);
    const { box } = byWriter[0];
    t.true(box.left < left + 32 && box.right > left && box.top < top + 32 && box.bottom > top);
  }
});

test('a shift fails even where each pixel is within what anisotropic filtering may do', (t) => {
  // The driver's filter is soft, and so is the trilinear replay, which is darker here. That must not excuse it.
  const { status, shiftedPixels } = hdr.shifted(239, 198, 32, -4);
  t.is(status, 'mismatched');
  t.true(shiftedPixels > 400);
});

test('a faint object behind smoke that the driver lacks fails', (t) => {
  t.is(hdr.missingFromDriver(hdr.draws[12]).status, 'mismatched');
});

test('a level of detail that is a whole mip off fails, and is named as the likely cause', (t) => {
  const { status, likelyCause, tolerated } = trilinear.sampledWith({ MipLODBias: bitsOf(1) });
  t.deepEqual([status, likelyCause], ['mismatched', 'level-of-detail']);
  t.true(tolerated.some(({ tolerance }) => tolerance === 'level-of-detail'));
});

test('textures elsewhere in the target do not loosen a dark sky or a clear', (t) => {
  t.like(trilinear.shifted(250, 70, 4, 3), { status: 'mismatched', mismatches: [{ writer: { event: sky } }] });
  const clear = trilinear.shifted(10, 10, 1, 2);
  t.like(clear.mismatches, [{ x: 10, y: 10, writer: { name: 'ClearRenderTargetView' } }]);
});

test('one small object that either side lacks fails, and is named where we drew it', (t) => {
  const folder = scratchFolder();
  for (const pebble of fc.sample(fc.constantFrom(...pebbles), { ...fuzzOptions(1), unbiased: true })) {
    t.is(trilinear.missingFromReplay(pebble).status, 'mismatched', `event ${pebble}`);
    const { byWriter } = trilinear.missingFromDriver(pebble);
    // The smoke is drawn over the first three.
    t.true(pebble < pebbles[3] ? byWriter[0].writer.event > pebbles[7] : byWriter[0].writer.event === pebble);
  }
  const spoilt = (byte, at) => (at === (5 * trilinear.width + 7) * 4 ? 200 : byte);
  const [{ driver, replay, difference }] = trilinear.repainted(spoilt, { images: folder }).images;
  const redAt = (path) => readPng(path).data[(5 * trilinear.width + 7) * 4];
  t.is(readdirSync(folder).length, 3);
  // The clear's 0.004 is 13 in sRGB.
  t.deepEqual([driver, replay, difference].map(redAt), [200, 13, 255]);
});
