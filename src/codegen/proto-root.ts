import { createRequire } from 'node:module';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { packageRoot } from '../io/package-root.js';

/** Parses proto/, with names as they are written there. */
export function loadProto(folder: string = join(packageRoot, 'proto')): protobuf.Root {
  const root = new protobuf.Root();
  root.resolvePath = (_origin, file) =>
    file.startsWith('google/') ? createRequire(import.meta.url).resolve(`protobufjs/${file}`) : join(folder, file);
  root.loadSync('trace.proto', { keepCase: true }).resolveAll();
  return root;
}

/** The name within the package, such as `ID3D12Device.CreateHeap`. */
export function nameOf(object: protobuf.ReflectionObject): string {
  return object.fullName.replace(/^\.clearcut\./, '');
}

/** One of the annotations in options.proto. */
export function optionOf<T = string>(object: protobuf.ReflectionObject, name: string): T | undefined {
  return object.options?.[`(${name})`] as T | undefined;
}
