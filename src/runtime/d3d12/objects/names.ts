import { debugName } from '../../debug-names.js';
import type { Handlers } from '../../handlers.js';
import type { Device } from '../device.js';

function setName({ objects, host }: Device, id: number, name: string | null): void {
  const object = objects.get(id);
  // A swap-chain buffer that is asked for twice has two ids, and is listed under the first.
  const named = object?.type === 'resource' ? object.resource.id : id;
  if (name) host.catalog.names.set(named, name);
  else if (name === '') host.catalog.names.delete(named);
}

export const NAMING: Handlers<Device> = {
  'ID3D12Object.SetName': (device, { object, args }) => setName(device, object, args.Name),
  'ID3D12Object.SetPrivateData': (device, { object, args }) =>
    setName(device, object, debugName(args.guid, args.pData)),
};
