// Building the index, and asking it.
import { scratchFolder } from '../support/cli.js';
import { duration, median, ratio, REPEATS, sideBySide, timeClearcut, type Benchmark } from './measure.js';
import { captured, scene } from './workloads.js';

const CALLS_PER_FRAME = 10_000;
/** These take a fifth of a second, of which the differences are a small part. */
const QUICK_REPEATS = 15;

// The size of the target changes no call, and a small one is captured sooner.
const traceOf = (calls) => captured(scene('draws', calls / CALLS_PER_FRAME, '--width', 64, '--height', 64));

function indexAnew(trace) {
  return timeClearcut(['info', trace, '--json'], { memory: true, env: { CLEARCUT_CACHE_DIR: scratchFolder() } });
}

const indexing: Benchmark = {
  name: 'index',
  async run() {
    const traces = [await traceOf(1e6), await traceOf(1e7)];
    const rounds = Array.from({ length: REPEATS }, () => traces.map(indexAnew));
    const [small, large] = traces.map((_, index) => ({
      seconds: median(rounds.map((round) => round[index].seconds)),
      peakMiB: Math.round(median(rounds.map((round) => round[index].peakMiB))),
    }));
    return [
      {
        work: 'indexing 1 million calls',
        measured: `${duration(small.seconds)}, ${small.peakMiB} MiB`,
        target: '10 s, 512 MiB',
        met: small.seconds < 10 && small.peakMiB < 512,
      },
      {
        work: 'indexing 10 million calls',
        measured: `${ratio(large.seconds, small.seconds)} the time, ${ratio(large.peakMiB, small.peakMiB)} the memory: ${duration(large.seconds)}, ${large.peakMiB} MiB`,
        target: '11 x, 2 x',
        met: large.seconds <= 11 * small.seconds && large.peakMiB <= 2 * small.peakMiB,
      },
    ];
  },
};

const QUERIES = [
  ['--resource', 'SceneDepth', '--kind', 'clear'],
  ['--resource', 'BackBuffer0', '--limit', 1000],
  ['--state', 'PRESENT'],
  ['--state', 'DEPTH_WRITE', '--event', 500_000],
];

const asking: Benchmark = {
  name: 'query',
  async run() {
    const trace = await traceOf(1e6);
    const env = { CLEARCUT_CACHE_DIR: scratchFolder() };
    const job =
      (command, ...args) =>
      () =>
        timeClearcut([command, trace, '--json', ...args], { env });
    const counts = QUERIES.map((args) => Object.values(JSON.parse(job('query', ...args)().stdout))[0].length);
    const jobs = [job('info'), job('query', '--sql', 'SELECT 1'), ...QUERIES.map((args) => job('query', ...args))];
    const [info, startUp, ...times] = sideBySide(jobs, QUICK_REPEATS);
    const all = job('query', '--resource', 'BackBuffer0')();
    const row = (args, seconds, count) => ({
      work: `\`query ${args.join(' ')}\`, 1 million calls`,
      measured: `${duration(Math.max(0, seconds - startUp))} beyond ${duration(startUp)}, ${count} listed`,
      target: '50 ms beyond start-up',
      met: count > 0 && seconds - startUp < 0.05,
    });
    return [
      ...QUERIES.map((args, index) => row(args, times[index], counts[index])),
      row(['--resource', 'BackBuffer0'], all.seconds, JSON.parse(all.stdout).events.length),
      { work: '`info` on that index', measured: duration(info), target: '250 ms', met: info < 0.25 },
    ];
  },
};

export const queryBenchmarks = [indexing, asking];
