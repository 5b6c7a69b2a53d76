// A shader's code, and one invocation of it beside its counterpart.
import type { AccessReport } from '../../analysis/debug/accesses.js';
import { debugShader, type DebugChoice, type DebugReport } from '../../analysis/debug/debug.js';
import { partingOf } from '../../analysis/debug/parting.js';
import { InputError } from '../../io/errors.js';
import type { Op } from '../../ops/op.js';
import { stateAt } from '../../query/bound-state.js';
import type { Timeline } from '../../replay/timeline.js';
import { disassemble, listingOf, type Shader, type ShaderStage } from '../../shader/shader.js';
import { sourceOf } from '../../shader/debug-info/source.js';
import type { QueryOf } from '../protocol.js';
import type { Access, Debugged, InvocationChoice, Run, ShaderCode } from '../shader-protocol.js';
import type { Traces } from './traces.js';
import { attachmentsOf, firstLayerOf, shadersOf, workOf } from './work.js';

const shaderIn = (ops: readonly Op[], stage: ShaderStage): Shader | undefined =>
  shadersOf(ops).find((shader) => shader.stage === stage);

const linesOf = (text: string): string[] => text.trimEnd().split('\n');

function codeOf(shader: Shader): ShaderCode {
  const listing = linesOf(disassemble(shader));
  if (shader.unsupported) return { listing, rows: [], source: null };
  // The instructions end the disassembly, and each is the last line of its text, after any label.
  const heights = listingOf(shader).map((text) => text.split('\n').length);
  let row = listing.length - heights.reduce((sum, height) => sum + height, 0) - 1;
  return { listing, rows: heights.map((height) => (row += height)), source: sourceOf(shader) };
}

export function codeAt(traces: Traces, { event, stage, edits }: QueryOf<'shader'>): ShaderCode {
  const shader = shaderIn(traces.timelineAt(event, 'main', edits).event(event).ops, stage);
  if (shader) return codeOf(shader);
  const { disassembly, source } = stateAt(traces.reader.calls(), event, { ...traces.options(edits), shader: stage });
  return {
    listing: linesOf(disassembly!),
    rows: [],
    source: source!.length > 0 ? { files: source!, lines: [] } : null,
  };
}

function choiceOf(ops: readonly Op[], { stage, at }: InvocationChoice): DebugChoice {
  const [x = 0, y = 0, z = 0, sample = 0] = at;
  if (stage === 'vertex') return { vertexId: x, instance: y };
  if (stage === 'compute') return { thread: [x, y, z] };
  if (stage === 'mesh' || stage === 'amplification') return { thread: [x, y, z], stage };
  if (stage !== 'pixel') throw new InputError(`A ${stage} shader cannot be debugged.`);
  const [view] = attachmentsOf(ops);
  return { pixel: [x, y], layer: view ? Math.max(0, z - firstLayerOf(view)) : z, sample };
}

/** The fragment of a primitive is found by running the pixel once. With `orAny`, another will do. */
function debugged(
  traces: Traces,
  [label, timeline, event]: readonly [label: string, timeline: Timeline, event: number],
  choice: InvocationChoice,
  orAny: boolean,
): [DebugReport, Run] {
  const { primitive, instance = 0, fragment } = choice;
  const ops = workOf(traces, timeline, event);
  const options = { ...choiceOf(ops, choice), event, replayer: traces.replayer };
  let report = debugShader(timeline, primitive === undefined ? { ...options, fragment } : options);
  if (primitive !== undefined) {
    const wanted: number | undefined = report.fragments.flatMap((one, index) =>
      one.primitive === primitive && one.instance === instance ? [index] : [],
    )[fragment ?? 0];
    if (wanted === undefined && !orAny)
      throw new InputError(`The pixel shader does not run for primitive ${primitive} at this pixel.`);
    if (wanted !== undefined && wanted !== report.fragment)
      report = debugShader(timeline, { ...options, fragment: wanted });
  }

  const before = timeline.before(event);
  function located(access: AccessReport): Access {
    const resource = timeline.catalog.resources.get(access.resource ?? -1)?.resource;
    if (!resource) return { ...access, label: '', writer: null };
    const { plane = 0, mip = 0, slice = 0 } = access.texel ?? {};
    const part = { resource, plane, mip, slice: resource.dimension === '3d' ? 0 : slice };
    const exists = mip < resource.mipLevels && part.slice < resource.arraySize;
    return {
      ...access,
      texel: exists ? access.texel : null,
      label: timeline.catalog.label(resource.id),
      writer: (exists ? before.versionOf(part).step?.event : null) ?? null,
    };
  }
  const shader = shaderIn(ops, report.stage)!;
  const steps = report.steps.map(({ place, instruction, results, accesses, variables }) => ({
    place,
    variables,
    // Without optimisation, DXC ends a line with a load that only holds its place.
    results: instruction.includes('@dx.nothing') ? [] : results,
    accesses: accesses.map(located),
  }));
  return [report, { ...report, label, code: codeOf(shader), steps }];
}

export function debugAt(traces: Traces, { event, edits, compare, ...choice }: QueryOf<'debug'>): Debugged {
  const isPair = traces.settings.other !== undefined;
  const label = isPair ? `B${edits.length > 0 ? ', edited' : ''}` : 'Edited';
  const [report, ours] = debugged(traces, [label, traces.timelineAt(event, 'main', edits), event], choice, false);
  if (!compare) return { ours, theirs: null, parting: null };

  const paired = isPair ? (traces.comparison.counterpart(event).partner ?? undefined) : event;
  if (paired === undefined) return { ours, theirs: 'A has no event that goes with this one.', parting: null };
  const side = [isPair ? 'A' : 'Captured', traces.timelineAt(paired, isPair ? 'other' : 'main'), paired] as const;
  const own = report.fragments[report.fragment];
  const earlier = report.fragments
    .slice(0, report.fragment)
    .filter(({ primitive, instance }) => primitive === own.primitive && instance === own.instance);
  try {
    const [other, theirs] = debugged(
      traces,
      side,
      { ...choice, ...own, ...(own && { fragment: earlier.length }) },
      true,
    );
    return { ours, theirs, parting: partingOf(report, other) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ours, theirs: `${side[0]}: ${error.message}`, parting: null };
  }
}
