// Memory and time as a trace gets longer. A frame has about 1,250 calls and a tiny picture, so that the calls are what costs.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { chunkPacket, compressChunk, CONTENT, END_PACKET, writePacket } from '../../src/trace/container.js';
import { dataOf } from '../../src/trace/data.js';
import { encodeCall } from '../../src/trace/encode-call.js';
import { Writer } from '../../src/trace/wire.js';
import { writeTrace } from '../../src/trace/writer.js';
import { unframe } from '../../src/viewer/framing.js';
import { tiles } from '../analysis/bisect/tiles.js';
import { clearcut, entryPoint, scratchFolder } from '../support/cli.js';
import { duration, ratio, sideBySide, timeClearcut, type Benchmark } from './measure.js';

const TILES = { d3d12: 300, d3d11: 207 };
const PERIOD = 8;
const PIXEL = '3,19';
const QUICK_REPEATS = 7;
const [GROWTH_LIMIT, MEMORY_LIMIT_MIB, TIME_LIMIT] = [1.5, 1024, 2];

const folder = resolve(process.env.CLEARCUT_BENCH_TRACES ?? scratchFolder());
const env = { CLEARCUT_CACHE_DIR: join(folder, 'cache') };

/** How the two runs of a pair are made. The second also has another exposure, which is the fault. */
const SCENES = {
  independent: { api: 'd3d12', fixedTime: true },
  'independent, D3D11': { api: 'd3d11', fixedTime: true },
  'differing clock': { api: 'd3d12', movesTiles: true },
  accumulating: { api: 'd3d12', fixedTime: true, accumulates: true, clears: false },
};

/** A call of a frame, with the time in its constants. */
function timed(call, time, movesTiles) {
  const field = call.method === 'Capture.Upload' ? 'data' : 'pSrcData';
  if (!call.args[field]) return call;
  const floats = new Float32Array(Uint8Array.from(call.args[field].bytes()).buffer);
  if (floats.length === 4) floats[0] = time;
  else if (movesTiles && floats[0] < -0.85) floats[5] = time;
  return { ...call, args: { ...call.args, [field]: dataOf(new Uint8Array(floats.buffer)) } };
}

/** Recording millions of calls would take longer than the benchmarks, so the chunks of a few frames are repeated. */
function writeScene(path, { api, movesTiles = false, ...options }, frames, isBad) {
  const exposure = isBad ? 0.5 : 1.375;
  const { calls } = tiles(api, { ...options, tiles: TILES[api], frames: 3, framesInFlight: 2, exposure });
  const ends = calls.filter(({ method }) => method.endsWith('.Present')).map(({ index }) => index + 1);
  const chunks = Array.from({ length: PERIOD }, (_, frame) => {
    const writer = Writer.create();
    const time = (frame + 1) * (isBad && !options.fixedTime ? 0.11 : 0.1);
    for (const call of calls.slice(ends[1 - (frame % 2)], ends[2 - (frame % 2)]))
      writePacket(writer, CONTENT.call, () => encodeCall(writer, timed(call, time, movesTiles), null));
    return chunkPacket(compressChunk(writer.finish(), []));
  });
  writeTrace(path, { source: 'recorder', program: '', arguments: [] }, calls.slice(0, ends[0]));
  const later = Array.from({ length: frames - 1 }, (_, i) => chunks[(i + 1) % PERIOD]);
  writeFileSync(path, Buffer.concat([readFileSync(path).subarray(0, -END_PACKET.length), ...later, END_PACKET]));
}

function traceOf(scene, frames, isBad = true) {
  const path = join(folder, `tiles-${scene.replace(/\W+/g, '-')}-${frames}-${isBad ? 'bad' : 'good'}.cctrace`);
  if (!existsSync(path)) writeScene(path, SCENES[scene], frames, isBad);
  return path;
}

const backBuffer = (scene, frames) => `back buffer ${SCENES[scene].api === 'd3d12' ? (frames - 1) % 2 : 0}`;

const historyArgs = (scene, frames) => [
  ...['history', traceOf(scene, frames), '-r', backBuffer(scene, frames)],
  ...['--pixel', PIXEL, '--frame', frames - 1, '--json'],
];

function lastDraw(scene, frames) {
  const { events } = clearcut(historyArgs(scene, frames), { env }).json;
  return events.findLast(({ kind }) => kind === 'draw').event;
}

/** With no index yet, since building one must fit too. */
const peakOf = (args, status = 0) =>
  timeClearcut(args, { memory: true, status, env: { CLEARCUT_CACHE_DIR: scratchFolder() } }).peakMiB;

const ANSWER_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('message', () => process.send(process.resourceUsage().maxRSS));`)}`;

/** Asks the server what the page does when it opens, goes to the last draw, and debugs a pixel of it. */
async function peakOfView(scene, frames) {
  const event = lastDraw(scene, frames);
  const child = fork(entryPoint, ['view', traceOf(scene, frames), '--no-open'], {
    execArgv: ['--import', ANSWER_PEAK],
    env: { ...process.env, CLEARCUT_CACHE_DIR: scratchFolder() },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  try {
    const url = new URL(String((await once(child.stdout, 'data'))[0]).split('\n')[0]);
    const ask = async (topic, query) => {
      const response = await fetch(
        `${url.origin}/api/${topic}${url.search}&query=${encodeURIComponent(JSON.stringify(query))}`,
      );
      if (!response.ok) throw new Error(`${topic}: ${await response.text()}`);
      return unframe(await response.arrayBuffer());
    };
    await ask('summary', {});
    await ask('event', { event, edits: [] });
    const { right, part } = await ask('view', { event, subject: 'event', edits: [] });
    await ask('surface', right.source);
    const [x, y] = PIXEL.split(',').map(Number);
    await ask('history', { ...part, layer: 0, x, y, frame: frames - 1, edits: [] });
    await ask('debug', { event, edits: [], stage: 'pixel', at: [x, y], compare: false });
    child.send('peak');
    return (await once(child, 'message'))[0] / 1024;
  } finally {
    child.kill();
  }
}

const pairOf = (scene, frames) => [traceOf(scene, frames, false), traceOf(scene, frames)];

const COMMANDS = {
  diff: (scene, frames) => peakOf(['diff', ...pairOf(scene, frames)], 1),
  bisect: (scene, frames) => peakOf(['bisect', ...pairOf(scene, frames), '-o', scratchFolder()]),
  history: (scene, frames) => peakOf(historyArgs(scene, frames)),
  trim: (scene, frames) =>
    peakOf(['trim', traceOf(scene, frames), '--frames', frames - 1, '-o', join(scratchFolder(), 'small.cctrace')]),
  view: peakOfView,
};

const mebibytes = (peak) => `${Math.round(peak)} MiB`;

function growth(command, scene): Benchmark {
  return {
    name: `growth ${command} ${scene}`,
    async run() {
      const [short, long] = [await COMMANDS[command](scene, 40), await COMMANDS[command](scene, 400)];
      return [
        {
          work: `peak memory of \`${command}\`, 400 frames (${scene})`,
          measured: `${ratio(long, short)}: ${mebibytes(long)} against ${mebibytes(short)}`,
          target: `${GROWTH_LIMIT} x that of 40 frames`,
          met: long <= GROWTH_LIMIT * short,
        },
      ];
    },
  };
}

function ceiling(command): Benchmark {
  return {
    name: `five-million ${command}`,
    async run() {
      const peak = await COMMANDS[command]('independent', 4060);
      return [
        {
          work: `peak memory of \`${command}\`, 5 million calls (independent)`,
          measured: mebibytes(peak),
          target: 'under 1 GiB',
          met: peak < MEMORY_LIMIT_MIB,
        },
      ];
    },
  };
}

const lastFrame: Benchmark = {
  name: 'last-frame',
  run() {
    return ['independent', 'independent, D3D11'].flatMap((scene) => {
      const debugArgs = (_, frames) => [
        'debug',
        traceOf(scene, frames),
        '--event',
        lastDraw(scene, frames),
        '--pixel',
        PIXEL,
      ];
      return Object.entries({ debug: debugArgs, history: historyArgs }).map(([command, argsOf]) => {
        const jobs = [400, 3].map((frames) => argsOf(scene, frames)).map((args) => () => timeClearcut(args, { env }));
        const [long, short] = sideBySide(jobs, QUICK_REPEATS);
        return {
          work: `\`${command}\` in the last of 400 frames (${scene}), once indexed`,
          measured: `${ratio(long, short)}: ${duration(long)} against ${duration(short)}`,
          target: `${TIME_LIMIT} x that of 3 frames`,
          met: long <= TIME_LIMIT * short,
        };
      });
    });
  },
};

export const longRunBenchmarks: Benchmark[] = [
  lastFrame,
  ...['diff', 'bisect'].flatMap((command) => Object.keys(SCENES).map((scene) => growth(command, scene))),
  ...['history', 'trim', 'view'].flatMap((command) =>
    ['independent', 'accumulating'].map((scene) => growth(command, scene)),
  ),
  ...Object.keys(COMMANDS).map(ceiling),
];
