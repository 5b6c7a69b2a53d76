// Calls that write resources in ways that cannot be replayed: tile mappings, video decoding and processing.
import type { Access } from '../../ops/access.js';
import { wholeResource } from '../../ops/geometry.js';
import type { Region } from '../../ops/resource.js';
import { viewRegion } from '../clears/rects.js';
import { needResource, getView } from './arguments.js';
import { commands } from './commands.js';
import type { Context } from './context.js';

export function writeUnknown(
  context: Context,
  reason: string,
  written: readonly Region[],
  read: readonly Region[] = [],
): void {
  const accesses: Access[] = [
    ...read.map((region) => ({ region, mode: 'read', usage: 'copy' }) as const),
    ...written.map((region) => ({ region, mode: 'modify', usage: 'copy' }) as const),
  ];
  if (written.length > 0) context.emit({ kind: 'unknown', reason, driverChosen: false, accesses });
}

function whole(context: Context, id: number): Region[] {
  const owner = needResource(context, id);
  return owner ? wholeResource(owner.resource) : [];
}

function videoSurface(context: Context, id: number): Region[] {
  const view = getView(context, 'video', id)?.view;
  if (view?.kind !== 'texture') return [];
  return wholeResource(view.resource).map(({ plane }) => ({ ...viewRegion(view), plane }));
}

const TILED = 'tiled resource';
/** D3D11_TILE_COPY_SWIZZLED_TILED_RESOURCE_TO_LINEAR_BUFFER. */
const TILES_TO_BUFFER = 4;

export const OPAQUE_COMMANDS = commands('other', {
  'ID3D11DeviceContext2.UpdateTileMappings': (context, { args }) =>
    writeUnknown(context, TILED, whole(context, args.pTiledResource)),
  'ID3D11DeviceContext2.CopyTileMappings': (context, { args }) =>
    writeUnknown(context, TILED, whole(context, args.pDestTiledResource)),
  'ID3D11DeviceContext2.UpdateTiles': (context, { args }) =>
    writeUnknown(context, TILED, whole(context, args.pDestTiledResource)),

  'ID3D11DeviceContext2.CopyTiles'(context, { args }) {
    const [tiles, buffer] = [whole(context, args.pTiledResource), whole(context, args.pBuffer)];
    if (args.Flags & TILES_TO_BUFFER) writeUnknown(context, TILED, buffer, tiles);
    else writeUnknown(context, TILED, tiles, buffer);
  },

  'ID3D11VideoContext.DecoderBeginFrame': (context, { args }) =>
    writeUnknown(context, 'video decoding', videoSurface(context, args.pView)),

  'ID3D11VideoContext.VideoProcessorBlt'(context, { args }) {
    const inputs = (args.pStreams ?? []).flatMap((stream) =>
      stream.Enable ? videoSurface(context, stream.pInputSurface) : [],
    );
    writeUnknown(context, 'video processing', videoSurface(context, args.pView), inputs);
  },
});
