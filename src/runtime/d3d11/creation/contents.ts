// The contents that a capture from mid-run starts from.
import type { Resource } from '../../../ops/resource.js';
import type { ArgsOf } from '../../../trace/call.js';
import type { Handlers } from '../../handlers.js';
import { fillContents, restoreTiles } from '../../pipeline/contents.js';
import { poolOf } from '../commands/tiles.js';
import type { Services } from '../context.js';
import { kindOf } from '../objects/query-kinds.js';
import type { Registry } from '../objects/registry.js';

function memoryOf(objects: Registry, args: ArgsOf<'Capture.Contents'>): Resource | undefined {
  const object = objects.find(args.object);
  switch (object?.type) {
    case 'resource':
      if (!args.filled_size) return object.resource;
      return (object.filledSize ??= { resource: objects.internalBuffer(4), offset: 0, size: 4 }).resource;
    case 'view':
      return object.view.kind === 'buffer' ? object.view.counter?.resource : undefined;
    case 'query':
      // A timestamp stays the driver's choice, as its End made it.
      return kindOf(object).result === 'driver' ? undefined : object.buffer;
    default:
      return undefined;
  }
}

export const CONTENTS_HANDLERS: Handlers<Services> = {
  'Capture.Contents'({ objects, chains, host }, call) {
    const image = chains.queuedImage(call.args.object, call.args.slice);
    const resource = image ?? memoryOf(objects, call.args);
    if (!resource) return;
    if (resource.dimension === 'buffer') host.reserved.olderHeaps.add(resource);
    fillContents(host, call, resource, image && { slice: 0 });
  },

  'Capture.Tiles'(services, { args }) {
    const object = services.objects.find(args.resource);
    if (object?.type !== 'resource') return;
    restoreTiles(services.host, object.resource, args, (id) => {
      const pool = services.objects.find(id);
      return pool?.type === 'resource' ? poolOf(services, pool) : null;
    });
  },
};
