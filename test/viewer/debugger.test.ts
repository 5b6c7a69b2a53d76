import { join } from 'node:path';
import test from 'ava';
import { dataOf } from '../../src/trace/data.js';
import { withReader } from '../../src/trace/reader.js';
import { writeTrace } from '../../src/trace/writer.js';
import { opened, particleScene } from '../analysis/debug/support.js';
import { browserTests, shown } from '../support/browser.js';
import { sampleTrace, scratchFolder } from '../support/cli.js';
import { assemble } from '../support/dxbc/assemble.js';
import { SmallScene } from '../support/small-scene.js';
import { colorAt, expectText, pointAt, press, textOf } from './page-actions.js';

const browserTest = browserTests(test);
const written = (scene) => scene.write(join(scratchFolder(), 'trace.cctrace'));
const tab = (page, name) => page.getByRole('tab', { name }).click();
const currentLine = '.ours .code [aria-current=true]';
/** Each is as long as the name that it replaces in the shaders. */
const MARKUP = { ObjectConstants: '<img src=x></b>', albedo: '<img/>' };
const [FLOOR_DRAW, ITS_CONSTANTS, GREEN_OF_TINT] = [621, 856, 17];

async function enter(page, field, text) {
  await field.fill(text);
  await page.keyboard.press('Enter');
}

/** The good sample, with no green in the tint of the last frame's floor, and markup for some names. */
function planted() {
  const path = join(scratchFolder(), 'planted.cctrace');
  const renamed = (code) => {
    const text = Buffer.from(code.bytes()).toString('latin1');
    return dataOf(
      Buffer.from(
        text.replace(/ObjectConstants|albedo/g, (name) => MARKUP[name]),
        'latin1',
      ),
    );
  };
  withReader(sampleTrace('shadow-good'), (reader) => {
    const calls = [...reader.calls()];
    calls[ITS_CONSTANTS].args.pSrcData[GREEN_OF_TINT] = 0;
    for (const shader of calls.map(({ args }) => args.pDesc?.PS))
      if (shader?.pShaderBytecode) shader.pShaderBytecode = renamed(shader.pShaderBytecode);
    writeTrace(path, reader.origin, calls);
  });
  return path;
}

browserTest(
  'from a wrong pixel, through history and the debugger, to a constant that an edit mends',
  async (t, page, open) => {
    await open([sampleTrace('shadow-good'), planted()]);
    await expectText(page, '.pane.changed', /Difference: [1-9][\d,]+ texels differ/);
    const right = await colorAt(page, 'left', 240, 200);
    t.is((await colorAt(page, 'right', 240, 200))[1], 0);

    await pointAt(page, 'right', 240, 200);
    await page.mouse.down();
    await page.mouse.up();
    await page.locator('.fragment', { hasText: 'passes' }).getByRole('button', { name: 'Debug' }).click();
    await expectText(page, '.parting', /B against A.*They part at step \d+/);
    await expectText(page, '.inspector h2', String(FLOOR_DRAW));
    await expectText(page, '.ours .access', `Reads ${MARKUP.ObjectConstants}`);
    await expectText(page, '.ours .ends .changed', /^0\.68\d+, 0\.0000/);
    const tint = page.locator('.ours').getByLabel('tint');
    t.is(await tint.inputValue(), '0.96, 0, 0.9, 1');

    // The texel that it sampled leads to its history, and Back to the same step.
    await press(page, 'Start');
    while (!(await textOf(page, '.ours .now')).includes('ShadowMap')) await press(page, 'Next texel');
    const position = await textOf(page, '.position');
    await page
      .locator('.ours')
      .getByRole('button', { name: /^texel \d+, \d+ of ShadowMap/ })
      .click();
    await expectText(page, '.panel', /ShadowMap at \d+, \d+ in frame 2.*ClearDepthStencilView/s);
    await page.goBack();
    await expectText(page, '.position', position);
    await tab(page, 'state');
    await expectText(page, '.panel', `t0 ${MARKUP.albedo}`);
    t.is(await page.locator('img').count(), 0);

    await page.locator('.parting button').click();
    await enter(page, tint, '1, 2');
    await expectText(page, '.ours [role=alert]', 'give 4 values');
    await enter(page, tint, '0.96, 0.94, 0.9, 1');
    await expectText(page, '.parting', 'The two agree in every input and step.');
    await press(page, 'Whole frame');
    await expectText(page, '.pane.changed', 'Difference: 0 texels differ');
    t.deepEqual(await colorAt(page, 'right', 240, 200), right);
  },
);

browserTest('stepping, marks, registers, state edits, overlays and the mesh of one triangle', async (t, page, open) => {
  const scene = new SmallScene();
  const { device, context } = scene;
  const pDesc = { ByteWidth: 16, BindFlags: 'CONSTANT_BUFFER' };
  const constants = device.CreateBuffer({ pDesc });
  context.UpdateSubresource({ pDstResource: constants, pSrcData: { f32: [0.25, 0, 0, 1] } });
  const target = scene.texture('Out');
  const discarded = scene.texture('Discarded');
  scene.discard(discarded);
  scene.clear(target);
  scene.draw(target, {
    reads: discarded,
    pixelCode: assemble(`ps_5_0
      output SV_Target0 o0.xyzw float
      dcl_constantbuffer cb0[1], immediateIndexed
      dcl_resource_texture2d (float,float,float,float) t0
      dcl_output o0.xyzw
      dcl_temps 2
      add r0.xyzw, cb0[0].xyzw, cb0[0].xyzw
      div r1.x, r0.y, r0.y
      ld r1.y, l(0), t0.xxxx
      mul o0.xyzw, r0.xyzw, l(2.0)
      ret`),
    issue() {
      context.PSSetConstantBuffers({ NumBuffers: 1, ppConstantBuffers: [constants] });
      context.Draw({ VertexCount: 3 });
    },
  });
  await open([written(scene)], '#panel=state');
  await page.locator('.tree .row', { hasText: /Draw/ }).click();
  await press(page, 'Shader');
  await press(page, 'Debug');
  await expectText(page, currentLine, /add r0.*0\.5, 0, 0, 2/);
  await page.keyboard.press('ArrowRight');
  await expectText(page, `${currentLine} mark`, 'NaN');
  await page.keyboard.press('n');
  await expectText(page, currentLine, /ld r1.*undefined since event/);
  await page.locator('.code .row', { hasText: 'mul o0' }).click();
  await expectText(page, currentLine, /mul o0.*1, 0, 0, 4/);
  await page.keyboard.press('ArrowLeft');
  await expectText(page, currentLine, 'ld r1');

  await press(page, 'uint');
  const register = page.locator('.panel').getByLabel('c0');
  await page.waitForFunction(
    (field) => field.querySelector('textarea').value.startsWith('1048576000'),
    await page.locator('.constants').elementHandle(),
  );
  await enter(page, register, `0, ${0x3e800000}, 0, 0`);
  await expectText(page, '.ours .ends', /SV_Target0\s*0, 1, 0, 0/);
  await expectText(page, '.parting', 'Edited against Captured');

  await press(page, 'Mesh');
  await expectText(page, '.table .list', /^00-1-10\.5101-130\.51023-10\.51$/);
  // The third corner lies at the right of the bottom edge, as far again beyond the viewport.
  await page.locator('.mesh').hover();
  await page.mouse.wheel(0, 240);
  await page.locator('.table .list .row').nth(0).click();
  await page.locator('.mesh circle').waitFor();
  const { x, y, width, height } = await page.locator('.mesh .viewport').boundingBox();
  await page.mouse.click(x + 2 * width, y + height);
  await expectText(page, '.table [aria-current=true]', /^02/);
  await press(page, 'Debug vertex 2');
  await expectText(page, '.ours .ends', /SV_Position\s*3, -1, 0\.5, 1/);

  await press(page, 'Before / after');
  await shown(page);
  await page.getByLabel('Overlay').selectOption({ label: 'Highlight' });
  await expectText(page, '.overlay-legend', /covered by the draw.*: 8 pixels/);
  t.is((await colorAt(page, 'right', 1, 1))[3], 200);
  await page.getByText('Edit rasteriser state').click();
  await page.getByLabel('cull mode').selectOption('FRONT');
  await expectText(page, '.overlay-legend', /covered by the draw.*: 0 pixels/);
});

browserTest(
  'depth, stencil, blend and sampler state are edited, and overlays show each test',
  async (t, page, open) => {
    const scene = new SmallScene();
    const [source, target, depth] = [
      scene.texture('Source'),
      scene.texture('Out'),
      scene.texture('Depth', 'D24_UNORM_S8_UINT'),
    ];
    scene.clear(source, [0, 0, 1, 1]);
    scene.clearRect(source, [0, 0, 2, 2]);
    scene.clear(target);
    scene.clearDepth(depth, 0.25);
    scene.draw(target, {
      depth,
      reads: source,
      pixelCode: assemble(`ps_5_0
      output SV_Target0 o0.xyzw float
      dcl_sampler s0, mode_default
      dcl_resource_texture2d (float,float,float,float) t0
      dcl_output o0.xyzw
      sample o0.xyzw, l(1.25, 0.5, 0, 0), t0.xyzw, s0
      ret`),
      issue() {
        const pSamplerDesc = { Filter: 'MIN_MAG_MIP_POINT', AddressU: 'CLAMP', AddressV: 'CLAMP', AddressW: 'CLAMP' };
        scene.context.PSSetSamplers({ ppSamplers: [scene.device.CreateSamplerState({ pSamplerDesc })] });
        scene.context.RSSetViewports({ pViewports: [{ Width: 3, Height: 2, MaxDepth: 1 }] });
        scene.context.Draw({ VertexCount: 3 });
      },
    });
    const { trace, event } = opened(scene);
    await open([trace.path], `#event=${event}&panel=state`);
    await pointAt(page, 'right', 1, 1);
    async function edit(group, name, value) {
      const field = page.getByLabel(`${group}: ${name}`, { exact: true });
      if (!(await field.isVisible())) await page.getByText(`Edit ${group}`).click();
      await field.selectOption(value);
      await expectText(page, '.chip', `=${value}`);
    }
    async function expectColor(text) {
      await pointAt(page, 'right', 1, 1);
      await expectText(page, '.readout dl:last-of-type', text);
    }
    await expectColor('(1, 0, 0, 1)');
    await edit('depth and stencil', 'depth comparison', 'GREATER');
    await expectColor('(0, 0, 1, 1)');
    await edit('sampler s0', 'address u', 'WRAP');
    await expectColor('(0, 1, 0, 1)');
    await edit('blend of target 0', 'blend', 'true');
    await edit('blend of target 0', 'destination', 'ONE');
    await expectColor('(1, 1, 0, 1)');

    await page.getByLabel('Overlay').selectOption({ label: 'Viewport and scissor' });
    await expectText(page, '.overlay-legend', /covered by the draw: 6 pixels.*outside the viewport: 2 pixels/);
    t.deepEqual(await colorAt(page, 'right', 3, 1), [0, 0, 0, 150]);
    await page.getByLabel('Overlay').selectOption({ label: 'Stencil test' });
    await expectText(page, '.overlay-legend', 'passes the stencil test: 6 pixels');
    await edit('stencil of front faces', 'comparison', 'NEVER');
    await edit('depth and stencil', 'stencil test', 'true');
    await expectText(page, '.overlay-legend', 'fails the stencil test: 6 pixels');
    await expectColor('(1, 0, 0, 1)');
  },
);

browserTest('an indirect dispatch shows its structures by name, and its HLSL with variables', async (t, page, open) => {
  const { trace, event } = opened(particleScene({ groups: [2, 1, 1] }));
  await open([trace.path], `#event=${event}&panel=state`);
  await expectText(page, '.table .heading', 'Elementfloat2 positionfloat2 velocityint age');
  await expectText(page, '.table .list .row', /^343224-4$/);
  await enter(page, page.getByLabel('seconds'), '2');
  await expectText(page, '.table .list .row', /^373824-4$/);
  await page.locator('.table code.changed', { hasText: '38' }).click();
  await expectText(page, '.panel', /Particles at byte 64.*30 → 38/s);

  await press(page, 'Shader');
  await expectText(page, '.code', 'RWStructuredBuffer<Particle> particles');
  await enter(page, page.getByLabel('Thread x'), '8');
  await expectText(page, '[role=alert]', 'has no thread 8,0,0');
  await enter(page, page.getByLabel('Thread x'), '3');
  await page.locator('.ours .code .reached', { hasText: 'particle.position +=' }).click();
  await expectText(page, '.ours .variables', /particle.position\s*7, 38/);
  t.regex(await textOf(page, currentLine), /^12\s/);
  await expectText(page, '.ours .ends', /particles\[3\].age\s*-4/);
  await press(page, 'Disassembly');
  await expectText(page, '.ours .code .reached', /mad.*7, 38/);
});
