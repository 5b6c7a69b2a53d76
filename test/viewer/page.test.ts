import { join } from 'node:path';
import test from 'ava';
import { readPng } from '../../src/images/png.js';
import { D3D11Recorder } from '../../src/record/d3d11.js';
import { tiles } from '../analysis/bisect/tiles.js';
import { browserTests, shown } from '../support/browser.js';
import { clearcut, sampleTrace, scratchFolder } from '../support/cli.js';
import { BLUE, clearing, GREEN, RED } from '../support/comparing.js';
import { colorAt, expectText, pointAt, press, textOf } from './page-actions.js';

const browserTest = browserTests(test);
const written = (recorder) => recorder.write(join(scratchFolder(), 'trace.cctrace'));
const click = async (page) => [await page.mouse.down(), await page.mouse.up()];

browserTest('from the sample pair to the culprit, and to the frame mended by an edit', async (t, page, open) => {
  const [good, bad] = ['shadow-good', 'shadow-bad'].map(sampleTrace);
  const { event } = clearcut(['query', bad, '-r', 'ShadowMap', '--kind', 'clear', '--frame', 2, '--json']).json
    .events[0];
  const origins = new Set();
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  await open([good, bad]);
  await expectText(page, '.pane.changed', /Difference: 2\d,\d{3} texels differ/);
  await press(page, 'Driver');
  await expectText(page, '.pane.left', 'Driver');
  await expectText(page, '.pane.changed', 'Difference: 0 texels differ by more than 2/255');
  await press(page, 'Bisect');
  await shown(page, event);
  t.regex(await textOf(page, '.banner'), /ClearDepthStencilView.*Depth is 0\.5, not 1/);
  t.is(await page.locator('.tree [aria-selected=true]').getAttribute('data-event'), String(event));
  await pointAt(page, 'right', 100, 100);
  await expectText(page, '.readout', /A\s*1\s*0x3f800000\s*B\s*0\.5\s*0x3f000000/);

  await press(page, 'Whole frame');
  await expectText(page, '.pane.changed', /Difference: 2\d,\d{3} texels differ/);
  const [lit, dark] = [await colorAt(page, 'left', 340, 190), await colorAt(page, 'right', 340, 190)];
  t.true(dark[0] < lit[0] / 2, 'the floor falls into shadow');

  await page.getByLabel('Depth', { exact: true }).fill('1');
  await page.keyboard.press('Enter');
  await expectText(page, '.pane.changed', 'Difference: 0 texels differ');
  t.deepEqual(await colorAt(page, 'right', 340, 190), lit);

  await page.reload();
  await shown(page, event);
  await expectText(page, '.pane.right', 'B, edited');
  t.deepEqual([...origins], [new URL(page.url()).origin]);
});

browserTest(
  'a changed shader is shown by its lines, at the first draw that it changes, with a hint',
  async (t, page, open) => {
    await open(
      [{}, { pixelEntry: 'changed', step: 0.4 }].map((more) => written(tiles('d3d11', { tiles: 4, ...more }))),
    );
    await press(page, 'Bisect');
    await expectText(page, '.banner .code-changes .removed', '0.75');
    await expectText(page, '.banner .code-changes .added', /0\.7\b/);
    await expectText(page, '.banner', /hint.*--fixed-time/);
    await expectText(page, '.inspector h2', 'Draw');
    t.notRegex(await textOf(page, '.banner'), /`/);
  },
);

browserTest('keys, values, history, skipping and linked zoom', async (t, page, open) => {
  const work = ({ clear, discard }) => [
    clear('out', RED),
    clear('other', GREEN),
    discard('other'),
    clear('out', BLUE, [2, 2, 6, 4]),
  ];
  await open([written(clearing(work))], '#event=1&mode=side');
  await shown(page, 1);
  t.deepEqual(
    [await colorAt(page, 'left', 0, 0), await colorAt(page, 'right', 0, 0)],
    [
      [0, 0, 0, 255],
      [255, 0, 0, 255],
    ],
  );
  await page.keyboard.press('w');
  await shown(page, 4);
  await expectText(page, '.pane.changed', '8 texels differ');
  const [rect, canvas] = await Promise.all(
    ['.rect', 'canvas'].map((part) => page.locator(`.pane.right ${part}`).boundingBox()),
  );
  t.is(Math.round((8 * rect.width) / canvas.width), 4);

  await pointAt(page, 'right', 3, 2);
  await expectText(
    page,
    '.readout',
    /Texel 3, 2\s*Before\s*\(1, 0, 0, 1\)\s*0xff0000ff\s*After\s*\(0, 0, 1, 1\)\s*0xffff0000/,
  );
  await page.mouse.wheel(0, -240);
  await page.getByRole('button', { name: 'Reset zoom' }).waitFor();
  const widths = await Promise.all(
    ['left', 'right', 'changed'].map(async (pane) => (await page.locator(`.pane.${pane} canvas`).boundingBox()).width),
  );
  t.deepEqual(
    widths.map((width) => Math.round((10 * width) / canvas.width)),
    [20, 20, 20],
  );
  await page.keyboard.press('f');
  await pointAt(page, 'right', 3, 2);
  await click(page);
  await page.locator('.card').first().click();
  await shown(page, 1);
  t.is(await page.locator('.card').count(), 2);
  t.regex(await page.locator('.swatch.texel').last().getAttribute('style'), /srgb 0 0 1/);

  await page.keyboard.press('c');
  await shown(page, 2);
  await page.getByLabel('Resource', { exact: true }).selectOption({ label: 'Follow the event' });
  await page.keyboard.press('ArrowDown');
  await shown(page, 3);
  t.deepEqual(
    [await colorAt(page, 'left', 0, 0), await colorAt(page, 'right', 0, 0)],
    [
      [0, 255, 0, 255],
      [255, 0, 255, 255],
    ],
  );
  await page.keyboard.press('c');
  await page.getByRole('tab', { name: 'call' }).click();
  await shown(page, 4);
  await press(page, 'Skip this event');
  await expectText(page, '.pane.right', 'Edited');
  t.deepEqual(
    [await colorAt(page, 'left', 3, 2), await colorAt(page, 'right', 3, 2)],
    [
      [0, 0, 255, 255],
      [255, 0, 0, 255],
    ],
  );
  await press(page, 'B');
  t.deepEqual(await colorAt(page, 'left', 3, 2), [255, 255, 255, 255]);
  for (const mode of ['Wipe', 'Flicker']) {
    await page.getByLabel('Layout').selectOption({ label: mode });
    t.is(await page.locator('.pane.both canvas').count(), 2);
  }
});

browserTest('filters, state, findings, timelines and buffers', async (t, page, open) => {
  const trace = sampleTrace('shadow-bad');
  const query = (...flags) => clearcut(['query', trace, ...flags, '--json']).json.events;
  const upload = query('--kind', 'upload', '-r', 'CameraConstants').at(-1).event;
  await open([trace], `#event=${upload}&panel=resource`);
  await shown(page, upload);
  t.true((await page.locator('.cell.changed').count()) > 0);
  await expectText(page, '.panel .row[aria-current=true]', 'upload');

  await page.getByLabel('State filter').selectOption({ label: 'DEPTH_WRITE' });
  await page.getByLabel('Resource filter').selectOption({ label: 'ShadowMap' });
  await expectText(page, '.tree footer', `${query('-r', 'ShadowMap', '--state', 'DEPTH_WRITE').length} events`);
  await page.getByLabel('Kind').selectOption({ label: 'clear' });
  await expectText(page, '.tree footer', /^3 events/);

  await page.getByRole('tab', { name: 'findings' }).click();
  await page.locator('.card', { hasText: 'mismatched-clear-value' }).click();
  await expectText(page, '.inspector h2', 'ClearDepthStencilView');

  const viewports = query().find(({ name }) => name === 'RSSetViewports').event;
  await page.goto(page.url().replace(/#.*/, `#event=${viewports}&panel=state`));
  await expectText(page, '.panel .fields', /Rasteriser: viewport 0\s*none\s*x 0, y 0, width 512/);

  const draw = query('--kind', 'draw', '--frame', 0).at(-1).event;
  await page.goto(page.url().replace(/#.*/, `#event=${draw}&panel=state`));
  await shown(page, draw);
  t.is(await page.locator('.pane').count(), 1);
  await expectText(page, `[data-event="${draw}"]`, /DrawIndexed\s*480$|DrawIndexed\s*480\D/);
  await expectText(page, 'details', /Pixel shader.*b0 ObjectConstants.*tint.*t0 albedo\s*Flutes/s);
  t.is(await page.getByLabel('tint').last().inputValue(), '0.96, 0.94, 0.9, 1');
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save PNG')]);
  const { width, data } = readPng(await download.path());
  t.deepEqual([...data.subarray((190 * width + 340) * 4).slice(0, 4)], await colorAt(page, 'right', 340, 190));
  await page.getByRole('button', { name: /^ps_5_0/ }).click();
  await expectText(page, '.code', /dcl_resource.* t0/);
  await press(page, 'Before / after');
  await page.locator('.thumb:has(canvas)', { hasText: 'ShadowMap' }).click();
  await page.getByRole('tab', { name: 'resource' }).click();
  await expectText(page, '.panel details', /CreateCommittedResource.*Width\s*512/s);
});

browserTest(
  'mips, slices and planes can be picked, and a long trace is listed a stretch at a time',
  async (t, page, open) => {
    const recorder = new D3D11Recorder();
    const { device, context } = recorder;
    const pResource = device.CreateTexture2D({
      pDesc: {
        Width: 8,
        Height: 8,
        MipLevels: 2,
        ArraySize: 2,
        Format: 'D24_UNORM_S8_UINT',
        BindFlags: 'DEPTH_STENCIL',
      },
    });
    const pDesc = { Format: 'D24_UNORM_S8_UINT', Texture2DArray: { MipSlice: 1, FirstArraySlice: 1, ArraySize: 1 } };
    context.ClearDepthStencilView({
      pDepthStencilView: device.CreateDepthStencilView({ pResource, pDesc }),
      ClearFlags: 3,
      Depth: 1,
      Stencil: 150,
    });
    context.IASetPrimitiveTopology({ Topology: 'TRIANGLELIST' });
    const topology = recorder.calls.at(-1);
    const { swapChain } = recorder.swapChain({ Width: 4, Height: 2, SampleDesc: { Count: 1 } });
    for (let frame = 0; frame < 2; frame++) {
      for (let i = 0; i < 20_000; i++) recorder.calls.push(topology);
      if (frame === 0) swapChain.Present();
    }
    await open([written(recorder)], '#event=39999');
    await shown(page, 39_999);
    t.true(await page.locator('[data-event="39999"]').isVisible());
    t.true((await page.getByRole('treeitem').count()) < 100);
    await page.keyboard.press('ArrowUp');
    await expectText(page, '.tree [aria-selected=true]', 'Present');
    await page.getByLabel('Frames').selectOption({ label: 'Frame 1' });
    await expectText(page, '.inspector header', /IASetPrimitiveTopology\s*Frame 1/);
    await page.getByLabel('Frames').selectOption({ label: 'Frame 0' });
    await expectText(page, '.inspector h2', 'ClearDepthStencilView');

    await page.getByLabel('plane').selectOption({ label: 'stencil' });
    await expectText(page, '.toolbar', '4×4 R8_UINT');
    await pointAt(page, 'right', 1, 1);
    await expectText(page, '.readout', /After\s*150\s*0x96/);
    await page.getByLabel('slice').selectOption({ label: 'Slice 0' });
    await expectText(page, '.readout', /After\s*undefined/);
    await page.getByLabel('mip').selectOption({ label: 'Mip 0' });
    await expectText(page, '.toolbar', '8×8');
    await page.getByLabel('Search').fill('cleardepth');
    await expectText(page, '.tree footer', /^1 event/);
  },
);
