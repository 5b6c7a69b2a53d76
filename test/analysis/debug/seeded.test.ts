// The debugger against replay, for invocations that are picked at random. CLEARCUT_FUZZ_RUNS says how many each test
// takes, and CLEARCUT_FUZZ_TRACES names other traces, such as captures of the game and compute samples.
import test from 'ava';
import fc from 'fast-check';
import { basename, delimiter } from 'node:path';
import { debugShader } from '../../../src/analysis/debug/debug.js';
import { meshOf } from '../../../src/analysis/mesh/mesh.js';
import { codecOf } from '../../../src/formats/codec.js';
import { boxAt, bufferRegion } from '../../../src/ops/geometry.js';
import { Replayer } from '../../../src/replay/replayer.js';
import { Timeline } from '../../../src/replay/timeline.js';
import { TraceReader } from '../../../src/trace/reader.js';
import { fuzzOptions, sampleTrace } from '../../support/cli.js';

const TRACES = process.env.CLEARCUT_FUZZ_TRACES?.split(delimiter) ?? ['shadow-good', 'shadow-dxil'].map(sampleTrace);
const { seed, numRuns } = fuzzOptions(4);
/** A draw may be wholly hidden, and a thread may store nothing. */
const TRIES = 20;

function encoded(format, values, length) {
  const bytes = new Uint8Array(length);
  codecOf(format).encode(values.map(Number), 0, bytes, 0);
  return [...bytes];
}

/** Each gives what the debugger and what replay say of one invocation, or nothing where there is none to compare. */
const COMPARERS = {
  pixel: {
    fits: ({ kind, state }) =>
      kind === 'draw' &&
      state.stages.pixel &&
      state.targets[0]?.resource.samples === 1 &&
      !state.blend.targets[0].blend &&
      state.blend.targets[0].writeMask === 15,
    compare({ timeline, replayer }, event, { state }, [place]) {
      const [view] = state.targets;
      const [old, now] = [timeline.before(event), timeline.after(event)].map((moment) => replayer.read(moment, view));
      const size = now.elementBytes;
      const changed = [];
      for (let byte = 0; byte < now.bytes.length; byte++) if (old.bytes[byte] !== now.bytes[byte]) changed.push(byte);
      if (changed.length === 0) return null;
      const at = Math.floor(changed[place % changed.length] / size);
      const pixel = [at % now.width, Math.floor(at / now.width)];
      const { outputs } = debugShader(timeline, { event, pixel, replayer });
      const { values } = outputs.find(({ name }) => /^SV_Target0$/i.test(name));
      return [encoded(view.format, values, size), [...now.bytes.subarray(at * size, (at + 1) * size)], pixel];
    },
  },

  vertex: {
    fits: ({ kind, state }) => kind === 'draw' && state.stages.vertex,
    compare({ timeline, replayer }, event, _op, [place]) {
      const [input, output] = ['input', 'vertex'].map((stage) => meshOf(timeline, { event, replayer, stage }));
      if (output.primitives === 0) return null;
      const corner = place % (output.primitives * output.corners);
      const [vertexId, instance] = input.attributes.slice(-2).map(({ values }) => values[corner]);
      const { outputs } = debugShader(timeline, { event, replayer, vertexId, instance });
      const held = output.attributes.map(({ name, components, values }) => [
        name,
        [...new Uint32Array(values.buffer, 4 * corner * components, components)],
      ]);
      return [outputs.map(({ name, bits }) => [name, bits]), held, vertexId];
    },
  },

  thread: {
    fits: ({ kind }) => kind === 'dispatch',
    compare({ timeline, replayer }, event, { compute, groups }, places) {
      const thread = groups.map((count, axis) => places[axis] % (count * compute.shader.declarations.groupSize[axis]));
      const isStore = ({ kind, texel }) => kind === 'store' && texel;
      const last = debugShader(timeline, { event, replayer, thread }).steps.findLast(({ accesses }) =>
        accesses.some(isStore),
      );
      if (!last) return null;
      const { resource, texel } = last.accesses.find(isStore);
      const view = compute.descriptors.flat().find((one) => one?.resource?.id === resource);
      const bits = last.results.flatMap((value) => value.bits);
      const [isBuffer, isWords] = [view.kind === 'buffer', view.format === 0];
      const size = isWords ? 4 * bits.length : codecOf(view.format).bytes;
      const region = isBuffer ? bufferRegion({ resource: view.resource, offset: texel.x, size }) : view;
      const box = isBuffer ? region.box : boxAt(texel.x, texel.y, 0, { width: 1, height: 1, layers: 1 });
      const { bytes } = replayer.read(timeline.after(event), region, box);
      const stored = isWords
        ? new Uint8Array(Uint32Array.from(bits).buffer)
        : encoded(view.format, last.results[0].values, bytes.length);
      return [[...stored], [...bytes], thread];
    },
  },
};

for (const path of TRACES) {
  const [reader, replayer] = [new TraceReader(path), new Replayer({ threads: 1 })];
  const timeline = Timeline.of(reader.calls());
  test.after.always(() => [replayer, reader].forEach((each) => each.close()));

  for (const [noun, { fits, compare }] of Object.entries(COMPARERS)) {
    const events = timeline.events.filter(({ frame, ops }) => frame === 0 && ops.some(fits));
    if (events.length === 0) continue;
    test.serial(`${numRuns} times, a ${noun} of ${basename(path)} ends in what replay wrote`, (t) => {
      const numbers = fc.array(fc.noBias(fc.nat()), { minLength: 4, maxLength: 4 });
      let compared = 0;
      for (const [pick, ...places] of fc.sample(numbers, { seed, numRuns: TRIES * numRuns })) {
        const { id, ops } = events[pick % events.length];
        const [debugged, replayed, where] = compare({ timeline, replayer }, id, ops.find(fits), places) ?? [];
        if (!debugged) continue;
        t.deepEqual(debugged, replayed, `event ${id} at ${where}`);
        if (++compared === numRuns) break;
      }
      t.is(compared, numRuns);
    });
  }
}
