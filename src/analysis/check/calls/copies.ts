// Copies and resolves that have a meaning, and that Wine carries out, but that Windows refuses.
import { formatInfo, type FormatInfo } from '../../../formats/table.js';
import type { D3D12_TEXTURE_COPY_LOCATION } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import { boxAt, contains, intersect, mipSize, planeCount, subresourceIndex, wholeBox } from '../../../ops/geometry.js';
import { copyElementBytes, locationRegion } from '../../../ops/locations.js';
import type { CopyOp, ResolveOp, TextureLocation } from '../../../ops/op.js';
import type { Resource } from '../../../ops/resource.js';
import type { ResourceObject } from '../../../runtime/d3d11/objects/objects.js';
import type { Event } from '../../../runtime/event.js';
import type { ArgsOf, Call } from '../../../trace/call.js';
import { idsOf } from '../../../trace/ids.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { apiOf, placed, siteOf, type Fault, type MessageIds } from '../site.js';
import { REFUSED_COPY } from './rules.js';

const [PITCH_ALIGNMENT, PLACEMENT_ALIGNMENT] = [256, 512];

type RegionArgs = ArgsOf<'ID3D12GraphicsCommandList.CopyTextureRegion'>;

const fault = (message: string, ids: MessageIds, harmless = false): Fault => ({
  rule: REFUSED_COPY,
  message,
  ids,
  harmless,
});

function formatFault(from: FormatInfo, to: FormatInfo, id: number): Fault | null {
  // Blocks and shared exponents can be copied to and from integers of their size.
  const reinterprets = [from, to].some(({ kind, channels }) => kind !== 'plain' || channels[0].type === 'mantissa');
  return from.family === to.family || reinterprets
    ? null
    : fault(`${from.name} cannot be copied to ${to.name}.`, { d3d12: id });
}

function footprintFault(location: D3D12_TEXTURE_COPY_LOCATION, isSource: boolean): Fault | null {
  if (!location.PlacedFootprint) return null;
  const { Offset, Footprint } = location.PlacedFootprint;
  const unless = 'which only a device with UnrestrictedBufferTextureCopyPitchSupported allows';
  if (Footprint.RowPitch % PITCH_ALIGNMENT !== 0)
    return fault(
      `The row pitch is no multiple of ${PITCH_ALIGNMENT}, ${unless}.`,
      { d3d12: isSource ? 868 : 855 },
      true,
    );
  if (Number(Offset) % PLACEMENT_ALIGNMENT === 0) return null;
  return fault(
    `The footprint's offset is no multiple of ${PLACEMENT_ALIGNMENT}, ${unless}.`,
    { d3d12: isSource ? 864 : 851 },
    true,
  );
}

function splitsBlocks({ source, destination }: CopyOp, { DstX, DstY, pSrcBox: box }: RegionArgs): boolean {
  const splits = ({ resource }: TextureLocation, x: number, y: number): boolean => {
    const { kind, blockWidth, blockHeight } = formatInfo(resource.format);
    return kind === 'compressed' && (x % blockWidth !== 0 || y % blockHeight !== 0);
  };
  if (destination.kind === 'texture' && splits(destination, DstX, DstY)) return true;
  if (source.kind !== 'texture' || !box) return false;
  const { resource, mip } = source;
  const [right, bottom] = [
    box.right === mipSize(resource.width, mip) ? 0 : box.right,
    box.bottom === mipSize(resource.height, mip) ? 0 : box.bottom,
  ];
  return splits(source, box.left, box.top) || splits(source, right, bottom);
}

function selfCopyFault(op: CopyOp, call: Call): Fault | null {
  const { source, destination, extent } = op;
  // D3D11.1 copies as if through a buffer of its own.
  if (source.kind === 'host' || source.resource !== destination.resource || call.method.endsWith('Region1'))
    return null;
  const [from, to] = [source, destination].map((end) => locationRegion(end, extent, copyElementBytes(op)));
  if (subresourceIndex(from) !== subresourceIndex(to)) return null;
  if (intersect(from.box!, to.box!))
    return fault('The source and the destination overlap, so the result is undefined.', { d3d12: 998 });
  const isRefused = source.kind === 'texture' && apiOf(call) === 'd3d11';
  return isRefused ? fault('The source and the destination are one subresource.', { d3d11: 281 }) : null;
}

function resolveFault({ source, destination, format, mode }: ResolveOp, call: Call): Fault | null {
  const { name, numeric } = formatInfo(format);
  const ids = { d3d11: 294, d3d12: 878 };
  if (mode === 'average' && numeric !== 'float') return fault(`Samples of ${name} cannot be averaged.`, ids);
  const typed = [source, destination]
    .map(({ resource }) => formatInfo(resource.format))
    .filter((each) => each.numeric !== 'typeless');
  // D3D12 casts typed formats.
  const other = apiOf(call) === 'd3d11' && typed.find(({ id }) => id !== format);
  if (other) return fault(`A texture of format ${other.name} cannot be resolved as ${name}.`, ids);
  const [from, to] = [wholeBox(source), wholeBox(destination)];
  const differ = call.method.endsWith('.ResolveSubresource') && (from.right !== to.right || from.bottom !== to.bottom);
  return differ ? fault('The source and the destination differ in size.', { d3d12: 879 }) : null;
}

/** `hasOldBox`: a box is given to the call of D3D11.0. */
function updateFault({ desc }: ResourceObject, hasOldBox: boolean): Fault | null {
  if (desc.Usage === api.D3D11_USAGE_DYNAMIC)
    return fault('A DYNAMIC resource can only be written through Map.', { d3d11: 289 });
  if (!hasOldBox || !(desc.BindFlags & api.D3D11_BIND_CONSTANT_BUFFER)) return null;
  return fault('Only UpdateSubresource1 is promised to take a box for a constant buffer.', { d3d11: 288 }, true);
}

export class CopyInspector implements Inspector {
  private lastReported = -1;

  constructor(private readonly pass: Pass) {}

  event(event: Event): void {
    const { method, args } = event.call;
    if (method !== 'ID3D11DeviceContext.UpdateSubresource' && method !== 'ID3D11DeviceContext1.UpdateSubresource1')
      return;
    const owner = this.pass.runtime.d3d11.objects.find(args.pDstResource);
    if (owner?.type !== 'resource') return;
    const found = updateFault(owner, args.pDstBox !== null && !('CopyFlags' in args));
    if (found) this.pass.report(placed({ ...found, resource: owner.resource.id }, siteOf(event), 'd3d11'));
  }

  beforeOp({ op, event }: Step): void {
    const { call, kind, id } = event;
    if (
      (op.kind !== 'copy' && op.kind !== 'resolve') ||
      (op.kind === 'copy' && kind !== 'copy') ||
      id === this.lastReported
    )
      return;
    // Keeping the tiles of a reserved resource in step takes copies that the call does not name.
    const named = apiOf(call) === 'd3d12' ? idsOf(call).used : null;
    if (named && [op.source, op.destination].some((end) => 'resource' in end && !named.includes(end.resource.id)))
      return;
    const found = op.kind === 'resolve' ? resolveFault(op, call) : (selfCopyFault(op, call) ?? this.fault12(op, call));
    if (!found) return;
    this.lastReported = id;
    this.pass.report(placed({ ...found, resource: op.destination.resource.id }, siteOf(event), apiOf(call)));
  }

  private fault12(op: CopyOp, call: Call): Fault | null {
    const { source, destination, extent } = op;
    if (source.kind === 'host') return null;
    if (call.method === 'ID3D12GraphicsCommandList.CopyResource')
      return formatFault(formatInfo(source.resource.format), formatInfo(destination.resource.format), 946);
    if (call.method !== 'ID3D12GraphicsCommandList.CopyTextureRegion') return null;
    const [pSrc, pDst] = [call.args.pSrc!, call.args.pDst!];
    if (source.resource.samples !== destination.resource.samples)
      return fault('The source and the destination differ in their sample counts.', { d3d12: 862 });
    for (const end of [source, destination]) {
      if (
        end.kind === 'texture' &&
        this.copiesWholeOnly(end.resource) &&
        !contains(boxAt(end.x, end.y, end.z, extent), wholeBox(end))
      )
        return fault(
          'Only whole subresources of depth-stencil and multisampled textures are promised to be copied.',
          { d3d12: 873 },
          true,
        );
    }
    if (splitsBlocks(op, call.args)) return fault('The copy splits the blocks of a compressed format.', { d3d12: 872 });
    const from = formatInfo(pSrc.PlacedFootprint?.Footprint.Format ?? source.resource.format);
    const to = formatInfo(pDst.PlacedFootprint?.Footprint.Format ?? destination.resource.format);
    const planar = planeCount(source.resource) > 1 || planeCount(destination.resource) > 1;
    return (planar ? null : formatFault(from, to, 874)) ?? footprintFault(pSrc, true) ?? footprintFault(pDst, false);
  }

  private copiesWholeOnly(resource: Resource): boolean {
    const flags = this.pass.runtime.d3d12.device.tracker.live.get(resource)?.flags ?? 0;
    return resource.samples > 1 || (flags & api.D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL) !== 0;
  }
}
