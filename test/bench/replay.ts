// The emulator against the driver, and the cost of long traces.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/cli.js';
import { duration, ratio, sideBySide, timeClearcut, type Benchmark } from './measure.js';
import { captured, native, scene, shadow } from './workloads.js';

/** A replay that left work out would be no measurement. */
export function replay(trace, options = {}) {
  const result = timeClearcut(['replay', trace, '--json'], options);
  const { unsupported } = JSON.parse(result.stdout);
  if (unsupported.length > 0) throw new Error(`Not every op was executed: ${JSON.stringify(unsupported[0])}`);
  return result;
}

/** Both sides work offscreen: showing a frame would cost the peer time that a replay does not spend. */
function againstDriver({ name, work, workload, frames, limit }): Benchmark {
  return {
    name: `replay-${name}`,
    async run() {
      const [full, first] = [frames, 1].map((count) => workload(count, '--offscreen'));
      const [fullTrace, firstTrace] = [await captured(full), await captured(first)];
      const jobs = [() => replay(fullTrace), await native(full), () => replay(firstTrace), await native(first)];
      const [ours, peer, ourStart, peerStart] = sideBySide(jobs);
      const starts = `start-up and first frame ${duration(ourStart)} and ${duration(peerStart)}`;
      const measured = `${ratio(ours, peer)}: ${duration(ours)} against ${duration(peer)} (${starts})`;
      return [
        {
          work: `\`replay\`, 1080p, ${work}`,
          measured,
          target: `${limit.toFixed(1)} x the peer`,
          met: ours <= limit * peer,
        },
      ];
    },
  };
}

const sceneNamed =
  (name) =>
  (frames, ...more) =>
    scene(name, frames, ...more);

export const SCENES = [
  {
    name: 'overdraw',
    work: '100 frames of 6 textured layers and a full-screen pass',
    workload: sceneNamed('overdraw'),
    frames: 100,
    limit: 1,
  },
  {
    name: 'triangles',
    work: '100 frames of 200,000 small triangles',
    workload: sceneNamed('triangles'),
    frames: 100,
    limit: 1,
  },
  { name: 'draws', work: '100 frames of 5,000 small draws', workload: sceneNamed('draws'), frames: 100, limit: 1 },
  { name: 'shadow', work: '300 frames of the shadow-mapped sample', workload: shadow, frames: 300, limit: 1 },
  { name: 'clears', work: '4,000 whole-target clears', workload: sceneNamed('clears'), frames: 40, limit: 0.2 },
];

const saveLastFrame: Benchmark = {
  name: 'save',
  async run() {
    const output = join(scratchFolder(), 'frame.bin');
    const traces = [await captured(shadow(300)), await captured(shadow(3))];
    // Frames alternate between the back buffers.
    const save = (index, resource) => () => timeClearcut(['save', traces[index], '--resource', resource, '-o', output]);
    const [long, short] = sideBySide([save(0, 'BackBuffer1'), save(1, 'BackBuffer0')]);
    const measured = `${ratio(long, short)}: ${duration(long)} against ${duration(short)}`;
    return [
      { work: '`save` of the last of 300 frames', measured, target: '2 x the last of 3', met: long <= 2 * short },
    ];
  },
};

const bisectOneClear: Benchmark = {
  name: 'bisect',
  async run() {
    const good = await captured(shadow(300));
    const bad = await captured(shadow(300, '--shadow-clear', 0.5, '--bad-frame', 200));
    const bisect = () => {
      const result = timeClearcut(['bisect', good, bad, '--json'], { cwd: scratchFolder() });
      const { culprit } = JSON.parse(result.stdout);
      if (culprit.name !== 'ClearDepthStencilView' || culprit.frame !== 200)
        throw new Error(`Wrong culprit: ${result.stdout}`);
      return result;
    };
    const [ours, full] = sideBySide([bisect, () => replay(bad)]);
    const measured = `${ratio(ours, full)}: ${duration(ours)} against ${duration(full)}`;
    return [
      { work: '`bisect` of 300 frames with one bad clear', measured, target: 'less than a replay', met: ours < full },
    ];
  },
};

const longTrace: Benchmark = {
  name: 'memory',
  async run() {
    const traces = [
      await captured(scene('streaming', 540, '--offscreen')),
      await captured(scene('streaming', 54, '--offscreen')),
    ];
    const sizes = traces.map((trace) => statSync(trace).size / 2 ** 30);
    const commands = {
      replay: (trace) => replay(trace, { memory: true }),
      save: (trace) => timeClearcut(['save', trace, '-r', 'BackBuffer0', '-o', `${trace}.bin`], { memory: true }),
    };
    const rows = Object.entries(commands).map(([command, run]) => {
      const [long, short] = traces.map(run);
      return {
        work: `peak memory of \`${command}\`, ${sizes[0].toFixed(1)} GiB trace`,
        measured: `${Math.round(long.peakMiB)} MiB in ${duration(long.seconds)}, against ${Math.round(short.peakMiB)} MiB at ${sizes[1].toFixed(1)} GiB`,
        target: '1.5 x that of a tenth of the trace',
        met: sizes[0] > 4 && long.peakMiB <= 1.5 * short.peakMiB,
      };
    });
    for (const trace of traces) rmSync(trace);
    return rows;
  },
};

export const replayBenchmarks = [...SCENES.map(againstDriver), saveLastFrame, bisectOneClear, longTrace];
