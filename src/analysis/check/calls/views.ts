// Views that Wine creates and Windows refuses. They keep their meaning in a replay, as they had in the program.
import * as api from '../../../generated/enums.js';
import type { ResourceObject } from '../../../runtime/d3d11/objects/objects.js';
import type { View, ViewUsage } from '../../../runtime/pipeline/views.js';
import { failed, type Call } from '../../../trace/call.js';
import type { Inspector, Pass } from '../inspector.js';
import { apiOf, placed, siteOfCall } from '../site.js';
import { INVALID_VIEW } from './rules.js';
import {
  backBufferFormats,
  formatProblem,
  rangeProblem,
  VIEW_IDS,
  type ViewCounts,
  type ViewProblem,
} from './view-faults.js';

const VIEW_CALL =
  /^ID3D1[12]Device\d*\.(?:Try)?Create(ShaderResource|UnorderedAccess|RenderTarget|DepthStencil|ConstantBuffer)View1?$/;
const [CONSTANT_ALIGNMENT, MAX_CONSTANT_BYTES, RAW_ALIGNMENT, COUNTER_ALIGNMENT] = [256, 65536, 16, 4096];
const MAPPING_IS_SET = 1 << 12;

const BIND_FLAGS = {
  srv: 'D3D11_BIND_SHADER_RESOURCE',
  uav: 'D3D11_BIND_UNORDERED_ACCESS',
  rtv: 'D3D11_BIND_RENDER_TARGET',
  dsv: 'D3D11_BIND_DEPTH_STENCIL',
} as const;

const SWAP_CHAIN_USAGES: Partial<Record<ViewUsage, string>> = {
  srv: 'DXGI_USAGE_SHADER_INPUT',
  uav: 'DXGI_USAGE_UNORDERED_ACCESS',
};

const RESOURCE_FLAGS = {
  uav: 'D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS',
  rtv: 'D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET',
  dsv: 'D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL',
} as const;

/** What the calls of both APIs have, under one name or another. */
interface ViewArgs {
  readonly DestDescriptor?: { heap: number; slot: number };
  readonly pDesc?: { SizeInBytes?: number; Buffer?: unknown; BufferEx?: unknown } | null;
  readonly pDesc1?: object | null;
}

const isRaw = (view: View): boolean => view.kind === 'buffer' && !view.format && !view.stride;

function lackingFlag11({ desc, parent }: ResourceObject, view: View, usage: ViewUsage): string | null {
  if (!(desc.BindFlags & api[BIND_FLAGS[usage]]))
    return (parent === 'swap-chain' && SWAP_CHAIN_USAGES[usage]) || BIND_FLAGS[usage];
  const needed = isRaw(view)
    ? 'D3D11_RESOURCE_MISC_BUFFER_ALLOW_RAW_VIEWS'
    : view.kind === 'texture' && view.dimension.startsWith('cube')
      ? 'D3D11_RESOURCE_MISC_TEXTURECUBE'
      : null;
  return needed && !(desc.MiscFlags & api[needed]) ? needed : null;
}

function flagProblem12(flags: number, usage: ViewUsage): string | null {
  if (usage !== 'srv')
    return flags & api[RESOURCE_FLAGS[usage]] ? null : `The resource was created without ${RESOURCE_FLAGS[usage]}.`;
  return flags & api.D3D12_RESOURCE_FLAG_DENY_SHADER_RESOURCE
    ? 'The resource was created with D3D12_RESOURCE_FLAG_DENY_SHADER_RESOURCE.'
    : null;
}

function constantsProblem(view: View, size = 0): ViewProblem | null {
  if (view.kind !== 'buffer') return null;
  if (view.offset % CONSTANT_ALIGNMENT !== 0 || size % CONSTANT_ALIGNMENT !== 0 || size > MAX_CONSTANT_BYTES) {
    return [
      `The address and size of a CBV must be multiples of ${CONSTANT_ALIGNMENT}, and it holds at most ${MAX_CONSTANT_BYTES} bytes.`,
      { d3d12: 650 },
    ];
  }
  // A shader that reads so far has a finding of its own.
  return size > view.size ? ['The view runs past the end of the buffer.', { d3d12: 649 }, true] : null;
}

export class ViewInspector implements Inspector {
  private readonly isViewCall = new Map<string, boolean>();
  private readonly castable = new Map<number, readonly number[]>();

  constructor(private readonly pass: Pass) {}

  afterCall(call: Call): void {
    if (!this.isViewCall.has(call.method)) this.isViewCall.set(call.method, VIEW_CALL.test(call.method));
    if ('pCastableFormats' in call.args && call.args.pCastableFormats)
      this.castable.set(call.args.ppvResource, call.args.pCastableFormats);
    if (!this.isViewCall.get(call.method) || failed(call)) return;
    const found = apiOf(call) === 'd3d11' ? this.view11(call) : this.view12(call);
    if (!found?.[1]) return;
    const [view, [message, ids, harmless]] = found;
    this.pass.report(
      placed({ rule: INVALID_VIEW, message, ids, harmless, resource: view.resource.id }, siteOfCall(call), apiOf(call)),
    );
  }

  private view11(call: Call): [View, ViewProblem | null] | null {
    const id = Object.entries(call.args).find(([name]) => name.startsWith('pp'))![1] as number;
    const object = this.pass.runtime.d3d11.objects.find(id);
    if (object?.type !== 'view' || object.usage === 'video') return null;
    const { view, usage, owner } = object;
    const flag = lackingFlag11(owner, view, usage);
    return [
      view,
      flag ? [`The resource was created without ${flag}.`, VIEW_IDS[usage].resource] : this.problem(call, view, usage),
    ];
  }

  private view12(call: Call): [View, ViewProblem | null] | null {
    const { DestDescriptor, pDesc } = call.args as ViewArgs;
    const heap = this.pass.runtime.d3d12.device.objects.get(DestDescriptor?.heap ?? 0);
    const entry = heap?.type === 'descriptor heap' ? heap.at(DestDescriptor!.slot) : undefined;
    const view = entry?.descriptors[0];
    if (!view || view.kind === 'sampler' || entry.kind === 'sampler' || entry.call !== call.index) return null;
    if (entry.kind === 'cbv') return [view, constantsProblem(view, pDesc?.SizeInBytes)];
    const flag = flagProblem12(entry.owners[0].flags, entry.kind);
    if (flag) return [view, [flag, VIEW_IDS[entry.kind].resource]];
    if (!(view.swizzle & MAPPING_IS_SET))
      return [
        view,
        ['Shader4ComponentMapping is not set, as D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING sets it.', { d3d12: 27 }],
      ];
    if (view.kind === 'buffer' && view.counter && view.counter.offset % COUNTER_ALIGNMENT !== 0)
      return [view, [`The offset of the counter is no multiple of ${COUNTER_ALIGNMENT}.`, { d3d12: 652 }]];
    return [view, this.problem(call, view, entry.kind)];
  }

  private problem(call: Call, view: View, usage: ViewUsage): ViewProblem | null {
    const { resource } = view;
    const { pDesc, pDesc1 } = call.args as ViewArgs;
    const isBackBuffer = this.pass.runtime.catalog.resources.get(resource.id)?.swapChain;
    const format = formatProblem(
      view,
      usage,
      apiOf(call),
      isBackBuffer ? backBufferFormats(resource) : (this.castable.get(resource.id) ?? []),
    );
    if (format) return [format, VIEW_IDS[usage].format];
    const counts = Object.values(pDesc ?? pDesc1 ?? {}).find((member) => member && typeof member === 'object') as
      ViewCounts | undefined;
    const misaligned =
      view.kind === 'buffer' && isRaw(view) && (pDesc?.Buffer || pDesc?.BufferEx) && view.offset % RAW_ALIGNMENT !== 0;
    const range = misaligned
      ? `A raw view must start at a multiple of ${RAW_ALIGNMENT} bytes.`
      : rangeProblem(view, counts ?? {});
    return range ? [range, VIEW_IDS[usage].dimensions] : null;
  }
}
