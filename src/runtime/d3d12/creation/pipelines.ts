import type { D3D12_PIPELINE_STATE_STREAM_DESC, D3D12_SHADER_BYTECODE } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import type { ViewInstancing } from '../../../ops/pipeline.js';
import { loadShader, type Shader } from '../../../shader/shader.js';
import { floatValue } from '../../../trace/float32.js';
import type { Handlers } from '../../handlers.js';
import { inputLayout, streamOutputLayout } from '../../pipeline/layouts.js';
import { INVALID_CREATION } from '../../pipeline/rules.js';
import * as states from '../../pipeline/states.js';
import { shaderObstacle } from '../../pipeline/work.js';
import { accepted, attempt, refuse } from '../../refusal.js';
import type { Device } from '../device.js';
import { cutIndex, Program, unreadablePipeline, type Pipeline, type ShaderSlot } from '../objects/pipelines.js';
import { parseRootSignature, type RootSignature } from '../objects/root-signature.js';
import { signatureIn } from './root-signatures.js';

const SLOTS = {
  vertex: 'VS',
  hull: 'HS',
  domain: 'DS',
  geometry: 'GS',
  amplification: 'AS',
  mesh: 'MS',
  pixel: 'PS',
  compute: 'CS',
} as const;

const MAX_VIEWS = 4;

type PipelineDesc = Partial<Omit<D3D12_PIPELINE_STATE_STREAM_DESC, 'RTVFormats'>>;

function shaderIn(code: D3D12_SHADER_BYTECODE | null | undefined): Shader | null {
  return code && code.pShaderBytecode.size > 0 ? loadShader(code.pShaderBytecode) : null;
}

function rasterizerOf({
  RasterizerState,
  RasterizerState1,
  RasterizerState2,
}: PipelineDesc): Pipeline['fixed']['rasterizer'] {
  const newer = RasterizerState2 ?? RasterizerState1;
  if (newer) return states.rasterizerState({ ...newer, DepthBias: floatValue(newer.DepthBias) });
  return RasterizerState ? states.rasterizerState(RasterizerState) : states.DEFAULT_RASTERIZER;
}

function viewInstancingOf({ ViewInstancingDesc: desc }: PipelineDesc): ViewInstancing | null {
  if (!desc?.ViewInstanceCount) return null;
  if (desc.ViewInstanceCount > MAX_VIEWS)
    refuse(INVALID_CREATION, `A pipeline state can have at most ${MAX_VIEWS} views.`);
  const locations = Array.from({ length: desc.ViewInstanceCount }, (_, i) => {
    const { ViewportArrayIndex: viewport = 0, RenderTargetArrayIndex: layer = 0 } =
      desc.pViewInstanceLocations?.[i] ?? {};
    return { viewport, layer };
  });
  return { locations, mask: 2 ** locations.length - 1 };
}

function fixedState(desc: PipelineDesc): Pipeline['fixed'] {
  const depth = desc.DepthStencilState2 ?? desc.DepthStencilState1 ?? desc.DepthStencilState;
  const mesh = shaderIn(desc.MS) !== null;
  const streams = !mesh && desc.StreamOutput?.pSODeclaration?.length ? desc.StreamOutput : null;
  // A stream with no depth state tests depth only if it names a depth format.
  const defaultDepth = { ...states.DEFAULT_DEPTH_STENCIL, depthTest: !!desc.DSVFormat, depthWrite: !!desc.DSVFormat };
  const samples = desc.SampleDesc?.Count ?? 1;
  return {
    inputLayout: mesh ? [] : accepted(inputLayout(desc.InputLayout?.pInputElementDescs ?? []), INVALID_CREATION),
    streamOutput: streams && accepted(streamOutputLayout(streams), INVALID_CREATION),
    rasterizer: rasterizerOf(desc),
    depthStencil: depth ? states.depthStencilState(depth) : defaultDepth,
    blend: desc.BlendState ? states.blendState(desc.BlendState) : states.DEFAULT_BLEND,
    sampleMask: desc.SampleMask ?? 0xffffffff,
    samples: [2, 4, 8, 16].includes(samples) ? samples : 1,
  };
}

function signatureOf(device: Device, desc: PipelineDesc, shaders: readonly Shader[]): RootSignature | null {
  if (desc.pRootSignature) return device.find(desc.pRootSignature, 'root signature');
  if (desc.SerializedRootSignature?.pSerializedBlob.size)
    return signatureIn(0, desc.SerializedRootSignature.pSerializedBlob);
  const embedded = shaders.map(({ chunks }) => chunks.get('RTS0')).find(Boolean);
  return embedded ? parseRootSignature(0, embedded) : null;
}

function pipelineOf(device: Device, id: number, creator: number, desc: PipelineDesc | null): Pipeline {
  const shaders = (Object.keys(SLOTS) as ShaderSlot[]).flatMap((slot) => {
    const shader = shaderIn(desc?.[SLOTS[slot]]);
    return shader ? [{ slot, shader }] : [];
  });
  if (!desc || shaders.length === 0) return unreadablePipeline(id, 'pipeline state whose shaders were not captured');
  const signature = signatureOf(
    device,
    desc,
    shaders.map(({ shader }) => shader),
  );
  const programs = shaders.map(({ slot, shader }) => new Program(slot, shader, signature, creator));
  return {
    type: 'pipeline state',
    id,
    programs,
    bySlot: Object.fromEntries(programs.map((program) => [program.slot, program])),
    unsupported: programs.map(({ slot, shader }) => shaderObstacle(shader, slot)).find(Boolean) ?? null,
    fixed: fixedState(desc),
    cut: cutIndex(desc.IBStripCutValue ?? 0),
    testsDepthBounds: (desc.DepthStencilState2 ?? desc.DepthStencilState1)?.DepthBoundsTestEnable ?? false,
    viewInstancing: viewInstancingOf(desc),
    masksViews:
      ((desc.ViewInstancingDesc?.Flags ?? 0) & api.D3D12_VIEW_INSTANCING_FLAG_ENABLE_VIEW_INSTANCE_MASKING) !== 0,
    flags: desc.Flags ?? 0,
  };
}

function createPipeline(
  device: Device,
  { object, args }: { object: number; args: { pDesc: PipelineDesc | null; ppPipelineState: number } },
): void {
  const { pDesc: desc, ppPipelineState: id } = args;

  const subobject = desc?.UnknownSubobject ? `pipeline subobject of type ${desc.UnknownSubobject - 1}` : null;
  const doubt = device.host.doubts.take() ?? subobject;
  // A library gives the same object each time that it is asked for a name.
  if (device.objects.get(id)?.type === 'pipeline state') return;
  if (doubt) return device.add(id, unreadablePipeline(id, doubt));
  // The driver took it, so its draws happen even if we refuse the description.
  let pipeline = unreadablePipeline(id, 'invalid pipeline state');
  attempt(device.journal, () => (pipeline = pipelineOf(device, id, object, desc)));
  device.add(id, pipeline);
}

export const PIPELINE_CREATION: Handlers<Device> = {
  'ID3D12Device.CreateGraphicsPipelineState': createPipeline,
  'ID3D12Device.CreateComputePipelineState': createPipeline,
  'ID3D12Device2.CreatePipelineState': createPipeline,
  'ID3D12PipelineLibrary.LoadGraphicsPipeline': createPipeline,
  'ID3D12PipelineLibrary.LoadComputePipeline': createPipeline,
  'ID3D12PipelineLibrary1.LoadPipeline': createPipeline,
};
