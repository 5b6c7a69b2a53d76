// A D3D12 pipeline state is compiled for one root signature, one set of target formats and one type of topology.
import { formatName } from '../../../formats/table.js';
import type { D3D12_GRAPHICS_PIPELINE_STATE_DESC, D3D12_PIPELINE_STATE_STREAM_DESC } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import type { DrawState } from '../../../ops/op.js';
import { BoundList } from '../../../runtime/d3d12/bound/describe.js';
import type { Pipeline } from '../../../runtime/d3d12/objects/pipelines.js';
import { sameSignature, type RootSignature } from '../../../runtime/d3d12/objects/root-signature.js';
import { failed, type Call } from '../../../trace/call.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { bindingText } from '../pipeline/bindings.js';
import { findSemantic } from '../pipeline/linkage.js';
import { primitivesOf, rasterises } from '../pipeline/stages.js';
import { placed, siteOf, type Fault } from '../site.js';
import { PIPELINE_MISMATCH, ROOT_SIGNATURE_MISMATCH } from './rules.js';

/** By D3D12_PRIMITIVE_TOPOLOGY_TYPE. */
const TOPOLOGY_TYPES = ['', 'points', 'lines', 'triangles', 'patches'];

interface Promises {
  readonly targets: readonly number[];
  readonly depth: number;
  readonly topologyType: number;
}

function promisesOf(desc: Partial<D3D12_GRAPHICS_PIPELINE_STATE_DESC> | D3D12_PIPELINE_STATE_STREAM_DESC): Promises {
  const formats = desc.RTVFormats;
  const [all, count] =
    formats && 'RTFormats' in formats
      ? [formats.RTFormats, formats.NumRenderTargets]
      : [formats ?? [], 'NumRenderTargets' in desc ? desc.NumRenderTargets : 0];
  return { targets: all.slice(0, count), depth: desc.DSVFormat ?? 0, topologyType: desc.PrimitiveTopologyType ?? 0 };
}

function* stateFaults(state: DrawState, promised: Promises): Generator<Fault> {
  const fault = (message: string, d3d12: number, resource?: number, harmless = false): Fault => ({
    rule: PIPELINE_MISMATCH,
    message,
    ids: { d3d12 },
    resource,
    harmless,
  });
  const type = TOPOLOGY_TYPES[promised.topologyType];
  if (state.stages.vertex && type && !primitivesOf(state.topology).startsWith(type))
    yield fault(`The pipeline state is for ${type}, but the topology gives ${primitivesOf(state.topology)}.`, 611);
  if (!rasterises(state)) return;
  const samplesFault = (what: string, { id, samples }: { id: number; samples: number }, messageId: number): Fault[] =>
    samples === state.samples || state.rasterizer.forcedSampleCount > 0
      ? []
      : [
          fault(
            `The pipeline state has a sample count of ${state.samples}, but ${what} one of ${samples}.`,
            messageId,
            id,
          ),
        ];
  for (const [slot, view] of state.targets.entries()) {
    const format = promised.targets[slot] ?? 0;
    const written = findSemantic(state.stages.pixel?.shader.outputs ?? [], {
      semanticName: 'SV_Target',
      semanticIndex: slot,
    });
    const matters = written !== undefined && state.blend.targets[slot].writeMask !== 0;
    if (!view || (format === 0 && !matters)) continue;
    if (view.format === format) yield* samplesFault(`target ${slot}`, view.resource, 614);
    else
      yield fault(
        `The pipeline state has ${formatName(format)} for target ${slot}, but the view is ${formatName(view.format)}.`,
        613,
        view.resource.id,
        !matters,
      );
  }
  const view = state.depthTarget?.view;
  const tests = state.depthStencil.depthTest || state.depthStencil.stencilTest;
  if (promised.depth === 0 && !tests) return;
  if ((view?.format ?? 0) !== promised.depth) {
    const bound = view ? `the view is ${formatName(view.format)}` : 'none is bound';
    yield fault(
      `The pipeline state has ${formatName(promised.depth)} for the depth buffer, but ${bound}.`,
      615,
      view?.resource.id,
      !tests || !view,
    );
  } else if (view) yield* samplesFault('the depth buffer', view.resource, 616);
}

const DENIED_BY = {
  vertex: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_VERTEX_SHADER_ROOT_ACCESS,
  hull: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_HULL_SHADER_ROOT_ACCESS,
  domain: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_DOMAIN_SHADER_ROOT_ACCESS,
  geometry: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_GEOMETRY_SHADER_ROOT_ACCESS,
  pixel: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_PIXEL_SHADER_ROOT_ACCESS,
  amplification: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_AMPLIFICATION_SHADER_ROOT_ACCESS,
  mesh: api.D3D12_ROOT_SIGNATURE_FLAG_DENY_MESH_SHADER_ROOT_ACCESS,
  compute: 0,
};
const STAGE_IDS = {
  vertex: 688,
  hull: 686,
  domain: 687,
  geometry: 689,
  pixel: 690,
  amplification: 1244,
  mesh: 1245,
  compute: 882,
};

function* signatureFaults({ programs, fixed, bySlot }: Pipeline, bound: RootSignature | null): Generator<Fault> {
  const fault = (message: string, d3d12: number): Fault => ({ rule: ROOT_SIGNATURE_MISMATCH, message, ids: { d3d12 } });
  const own = programs[0]?.signature;
  if (own?.unsupported || bound?.unsupported) return;
  const needsOne = programs.some(({ shader }) => shader.bindings.length > 0);
  if (!bound) yield { ...fault('No root signature is set.', bySlot.compute ? 952 : 200), harmless: !needsOne };
  else if (own && !sameSignature(own, bound))
    yield {
      ...fault("The root signature that is set is not the pipeline state's.", bySlot.compute ? 953 : 201),
      harmless: !needsOne,
    };
  if (!own) return;
  if (fixed.inputLayout.length > 0 && !(own.flags & api.D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT))
    yield fault('There is an input layout, but the root signature lacks ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT.', 683);
  for (const program of programs) {
    const { slot, shader } = program;
    for (const [i, [source]] of program.sourcesUnder(bound).entries()) {
      const binding = shader.bindings[i];
      const denied = source && source.from !== 'signature' && own.flags & DENIED_BY[slot];
      if (!source || denied)
        yield fault(
          `The root signature ${denied ? 'denies' : binding.heap ? 'lacks the flag that allows' : 'lacks'} ${bindingText(shader, binding)}.`,
          STAGE_IDS[slot],
        );
    }
  }
}

export class PipelineStates implements Inspector {
  private readonly promises = new Map<number, Promises>();
  private readonly signatures = new WeakMap<Pipeline, { bound: RootSignature | null; faults: Fault[] }>();
  private last: { state: BoundList['state']; faults: Fault[] } | null = null;

  constructor(private readonly pass: Pass) {}

  beforeCall(call: Call): void {
    if (failed(call)) return;
    const { args } = call;
    if ('ppPipelineState' in args && 'pDesc' in args && args.pDesc)
      this.promises.set(args.ppPipelineState, promisesOf(args.pDesc));
  }

  beforeOp({ op, event }: Step): void {
    const { bound } = event;
    if ((op.kind !== 'draw' && op.kind !== 'dispatch') || !(bound instanceof BoundList) || !bound.state.pipeline)
      return;
    const { pipeline } = bound.state;
    const { signature } = op.kind === 'draw' ? bound.graphics : bound.compute;
    let known = this.signatures.get(pipeline);
    if (known?.bound !== signature)
      this.signatures.set(pipeline, (known = { bound: signature, faults: [...signatureFaults(pipeline, signature)] }));
    const promised = this.promises.get(pipeline.id);
    if (op.kind === 'draw' && promised && this.last?.state !== bound.state)
      this.last = { state: bound.state, faults: [...stateFaults(op.state, promised)] };
    for (const fault of known.faults)
      this.pass.report(placed({ resource: pipeline.id, ...fault }, siteOf(event), 'd3d12'));
    for (const fault of (op.kind === 'draw' && this.last?.faults) || [])
      this.pass.report(placed(fault, siteOf(event), 'd3d12'));
  }
}
