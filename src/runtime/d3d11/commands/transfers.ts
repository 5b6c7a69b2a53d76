// Bytes that pass between the program and a resource: updates, mapped memory and readbacks.
import {
  D3D11_COPY_DISCARD,
  D3D11_MAP_READ,
  D3D11_MAP_READ_WRITE,
  D3D11_MAP_WRITE_DISCARD,
  D3D11_USAGE_IMMUTABLE,
  D3D11_USAGE_STAGING,
} from '../../../generated/enums.js';
import { boxAt, bufferRegion, planeCount, regionOf } from '../../../ops/geometry.js';
import type { CopyOp, HostLocation } from '../../../ops/op.js';
import type { Box, Region, Subresource } from '../../../ops/resource.js';
import { failed, type ArgsOf } from '../../../trace/call.js';
import type { Data } from '../../../trace/data.js';
import { checkedCopy, isEmptyBox } from '../../pipeline/copies.js';
import { isProblem, type Problem } from '../../pipeline/report.js';
import { INVALID_CALL, INVALID_COPY } from '../../pipeline/rules.js';
import { unknownWork } from '../../pipeline/unknown.js';
import { refuse } from '../../refusal.js';
import type { Context } from '../context.js';
import { command, type Commands } from '../lists/command.js';
import { MessageId } from '../message-ids.js';
import type { ResourceObject } from '../objects/objects.js';
import { findSubresource, needResource, refuseCopy } from './arguments.js';
import { boxProblem } from './boxes.js';
import { coverage, hostBlocks, texelBox, type HostBlock } from './host-layout.js';

type UpdateArgs = ArgsOf<'ID3D11DeviceContext.UpdateSubresource'> & { readonly CopyFlags?: number };

function hostSide({ layout }: HostBlock, data: Data): HostLocation {
  return { kind: 'host', data, ...layout };
}

function regionOfBlock({ location, extent }: HostBlock): Region {
  if (location.kind === 'buffer') return bufferRegion({ ...location, size: extent.width });
  return regionOf(location, boxAt(location.x, location.y, location.z, extent));
}

/** The copies that fill a box of texels from the program's memory. */
export function uploadOps(
  target: Subresource,
  box: Box,
  data: Data,
  rowPitch: number,
  layerPitch: number,
): CopyOp[] | Problem {
  const ops: CopyOp[] = [];
  for (const block of hostBlocks(target, box, rowPitch, layerPitch)) {
    const op = checkedCopy(hostSide(block, data), block.location, block.extent);
    if (isProblem(op)) return op;
    ops.push(op);
  }
  return ops;
}

export function allPlanes(subresource: Subresource): Region[] {
  return Array.from({ length: planeCount(subresource.resource) }, (_, plane) => regionOf({ ...subresource, plane }));
}

function updateSubresource(context: Context, args: UpdateArgs, predicated: boolean): void {
  const owner = needResource(context, args.pDstResource);

  const target = findSubresource(owner, args.DstSubresource);
  if (!target) {
    refuseCopy(
      owner,
      `There is no subresource ${args.DstSubresource}.`,
      MessageId.UPDATESUBRESOURCE_INVALIDDESTINATIONSUBRESOURCE,
    );
  }
  if (owner.desc.Usage === D3D11_USAGE_IMMUTABLE || owner.resource.samples > 1) {
    refuseCopy(
      owner,
      'An immutable or multisampled resource cannot be updated.',
      MessageId.UPDATESUBRESOURCE_INVALIDDESTINATIONSTATE,
    );
  }
  if (owner.desc.Usage === D3D11_USAGE_STAGING && owner.resource.dimension === 'buffer') {
    refuseCopy(owner, 'An update of a staging buffer is ignored.', MessageId.UPDATESUBRESOURCE_INVALIDDESTINATIONSTATE);
  }
  const box = args.pDstBox ?? texelBox(target);
  if (isEmptyBox(box)) return;
  const problem = boxProblem(target, box);
  if (problem) refuseCopy(owner, problem, MessageId.UPDATESUBRESOURCE_INVALIDDESTINATIONBOX);
  const ops = uploadOps(target, box, args.pSrcData, args.SrcRowPitch, args.SrcDepthPitch);
  if (isProblem(ops)) refuseCopy(owner, ops);
  if ((args.CopyFlags ?? 0) & D3D11_COPY_DISCARD)
    context.emitPredicated({ kind: 'discard', regions: allPlanes(target) });
  for (const op of ops) {
    if (predicated) context.emitPredicated(op);
    else context.journal.emit(op);
  }
}

function emitReadback(context: Context, block: HostBlock, data: Data | null): void {
  const witness = data && hostSide(block, data);
  context.journal.emit({
    kind: 'output',
    via: 'readback',
    source: block.location,
    extent: block.extent,
    witness,
    unsettled: [],
  });
}

interface MapSubject {
  readonly owner: ResourceObject;
  readonly subresource: Subresource;
}

function mapSubject(context: Context, id: number, index: number, messageId?: number): MapSubject {
  const owner = needResource(context, id);
  const subresource = findSubresource(owner, index);
  if (subresource && owner.resource.samples === 1) return { owner, subresource };
  refuse(INVALID_CALL, `There is no subresource ${index} that the CPU can reach.`, {
    resource: owner.resource.id,
    id: messageId,
  });
}

/** The blocks of a mapped subresource. */
function mappedBlocks(context: Context, args: ArgsOf<'Capture.Upload'>): HostBlock[] {
  const target = mapSubject(context, args.resource, args.subresource);

  const blocks = hostBlocks(target.subresource, texelBox(target.subresource), args.row_pitch, args.depth_pitch);
  const [{ extent }] = blocks;
  const rowsApart = extent.height === 1 || args.row_pitch >= extent.width;
  const layersApart = extent.layers === 1 || args.depth_pitch >= Math.max(1, args.row_pitch * (extent.height - 1));
  if (rowsApart && layersApart) return blocks;
  refuseCopy(target.owner, 'The pitches of the mapped memory make its rows overlap.');
}

export const TRANSFERS: Commands = {
  'ID3D11DeviceContext.UpdateSubresource': command('upload', (context, args) => updateSubresource(context, args, true)),
  'ID3D11DeviceContext1.UpdateSubresource1': command('upload', (context, args) =>
    updateSubresource(context, args, true),
  ),
  'ID3D11Device3.WriteToSubresource': command('upload', (context, args) => updateSubresource(context, args, false)),
  'Capture.Upload': command('upload', (context, args) => {
    for (const block of mappedBlocks(context, args)) {
      const { whole, torn } = coverage(block, args.offset, args.data.size);
      for (const piece of whole) {
        context.journal.emit({
          kind: 'copy',
          source: hostSide(piece, args.data),
          destination: piece.location,
          extent: piece.extent,
        });
      }
      if (torn.length === 0) continue;
      const accesses = torn.map((piece) => ({ region: regionOfBlock(piece), mode: 'write', usage: 'upload' }) as const);
      context.journal.emit(unknownWork('upload of part of a texel', accesses));
    }
  }),

  'Capture.Readback': command('readback', (context, args) => {
    const owner = context.objects.find(args.resource);
    const mapping = owner?.type === 'resource' ? owner.mappings?.get(args.subresource) : undefined;
    if (mapping) mapping.read = true;
    for (const block of mappedBlocks(context, args)) {
      for (const piece of coverage(block, args.offset, args.data.size).whole) emitReadback(context, piece, args.data);
    }
  }),
  'ID3D11Device3.ReadFromSubresource': command('readback', (context, args) => {
    const target = mapSubject(context, args.pSrcResource, args.SrcSubresource);

    const box = args.pSrcBox ?? texelBox(target.subresource);
    if (isEmptyBox(box)) return;
    const problem = boxProblem(target.subresource, box);
    if (problem) refuse(INVALID_COPY, problem, { resource: target.owner.resource.id });
    const complete = !isProblem(
      uploadOps(target.subresource, box, args.pDstData, args.DstRowPitch, args.DstDepthPitch),
    );
    for (const block of hostBlocks(target.subresource, box, args.DstRowPitch, args.DstDepthPitch)) {
      emitReadback(context, block, complete ? args.pDstData : null);
    }
  }),

  'ID3D11DeviceContext.Map': command('sync', (context, args, call) => {
    if (failed(call)) return;
    const { pResource, Subresource: index, MapType: type } = args;
    const target = mapSubject(context, pResource, index, MessageId.RESOURCE_MAP_INVALIDSUBRESOURCE);

    (target.owner.mappings ??= new Map()).set(index, { type, read: false });
    if (type === D3D11_MAP_WRITE_DISCARD)
      context.journal.emit({ kind: 'discard', regions: allPlanes(target.subresource) });
  }),
  'ID3D11DeviceContext.Unmap': command('sync', (context, { pResource, Subresource: index }) => {
    const target = mapSubject(context, pResource, index, MessageId.RESOURCE_UNMAP_INVALIDSUBRESOURCE);
    const mapping = target.owner.mappings?.get(index);
    if (!mapping) return;
    target.owner.mappings?.delete(index);
    // A trace that holds no witness still shows that the program looked.
    if (mapping.read || (mapping.type !== D3D11_MAP_READ && mapping.type !== D3D11_MAP_READ_WRITE)) return;
    for (const block of hostBlocks(target.subresource, texelBox(target.subresource), 0, 0))
      emitReadback(context, block, null);
  }),
};
