// The generated part of the capture DLL.
import type protobuf from 'protobufjs';
import { nameOf } from '../../codegen/proto-root.js';
import { structEncoders } from './encoders.js';
import { MODULES } from './exceptions.js';
import { ancestry, describeApi, loadWholeProto, type Api, type Interface, type Method } from './model.js';
import { structUnwrappers } from './unwrappers.js';
import { functionWrapper, methodWrapper, needsWrapper, wrapperName } from './wrappers.js';

const IUNKNOWN = { name: 'IUnknown', iid: '00000000-0000-0000-c000-000000000046' };
const IUNKNOWN_SLOTS = ['wrappedQueryInterface', 'forwardSlot<1>', 'wrappedRelease'];

/** The messages that hand-written C++ encodes. */
const HAND_ENCODED = [
  ...['Trace', 'Packet', 'Chunk', 'End', 'Blob', 'Call', 'Data', 'CpuDescriptor', 'QueueProgress'],
  ...['Capture.Readback', 'Capture.Snapshot', 'Capture.Note'],
];
const CPP_KEYWORDS = new Set(['inline']);

function guidLiteral(iid: string): string {
  const [first, second, third, ...rest] = iid.split('-');
  return `{0x${first}, 0x${second}, 0x${third}, {${rest.join('').replace(/../g, '0x$&,')}}}`;
}

function fieldNumbers(type: protobuf.Type): string {
  const constants = type.fieldsArray.map(({ name, id }) => `${name}${CPP_KEYWORDS.has(name) ? '_' : ''} = ${id}`);
  return `namespace field::${nameOf(type).replace('.', '_')} {\nconstexpr int ${constants.join(',\n  ')};\n}`;
}

function schemaHeader(root: protobuf.Root, api: Api): string[] {
  return [
    '#pragma once',
    '#include "sdk.h"',
    'template <class Interface> extern const GUID iidOf;',
    ...[IUNKNOWN, ...api.interfaces].map(
      ({ name, iid }) => `template <> inline constexpr GUID iidOf<${name}> = ${guidLiteral(iid)};`,
    ),
    ...HAND_ENCODED.map((name) => fieldNumbers(root.lookupType(`clearcut.${name}`))),
  ];
}

function slot(method: Method, index: number): string {
  if (!needsWrapper(method)) return `forwardSlot<${IUNKNOWN_SLOTS.length + index}>`;
  return `static_cast<Signature<&${method.owner}::${method.name}>>(${wrapperName(method)})`;
}

/** One vtable for each interface that no other derives from. It serves all the interfaces on the way to it. */
function families(api: Api): string[] {
  const leaves = api.interfaces.filter(({ name }) => !api.interfaces.some(({ base }) => base === name));
  const chains = leaves.map((leaf) => ancestry(api, leaf));
  const isShared = (link: Interface): boolean => chains.filter((chain) => chain.includes(link)).length > 1;
  const parts = chains.map((chain) => {
    const { name } = chain.at(-1)!;
    const methods = chain.flatMap((link) => link.methods);
    const slots = [...IUNKNOWN_SLOTS, ...methods.map(slot)].map((entry) => `  (const void*)${entry},\n`);
    const setter = methods.findIndex((method) => method.name === 'SetPrivateDataInterface');
    const setterSlot = setter < 0 ? 0 : IUNKNOWN_SLOTS.length + setter;
    return {
      tables: `const void* const vtable_${name}[] = {\n${slots.join('')}};
const GUID iids_${name}[] = {${chain.map((link) => `iidOf<${link.name}>`).join(', ')}};`,
      entry: `  {vtable_${name}, iids_${name}, ${chain.filter(isShared).length}, ${setterSlot}},`,
    };
  });
  return [
    ...parts.map(({ tables }) => tables),
    'const Family families[] = {',
    ...parts.map(({ entry }) => entry),
    '};',
  ];
}

function entryPoints(functions: readonly Method[]): string[] {
  const entry = (method: Method): string =>
    `  {L"${MODULES[method.owner]}", "${method.name}", (const void*)static_cast<decltype(&${method.name})>(${wrapperName(method)})},`;
  return ['Interception entryPoints[] = {', ...functions.map(entry), '};'];
}

function wrappersSource(api: Api): string[] {
  const methods = api.interfaces.flatMap((type) => type.methods).filter(needsWrapper);
  const all = [...methods, ...api.functions];
  return [
    '#include "layer.h"',
    'namespace {',
    ...structEncoders(all.filter(({ callField }) => callField !== undefined)),
    ...structUnwrappers(all),
    ...methods.map(methodWrapper),
    ...api.functions.map(functionWrapper),
    ...families(api),
    ...entryPoints(api.functions),
    '}',
    'const std::span<const Family> kFamilies = families;',
    'const std::span<Interception> kEntryPoints = entryPoints;',
  ];
}

/** The text of each file, by name. */
export function generateSources(): Record<'schema.h' | 'wrappers.cpp', string> {
  const root = loadWholeProto();
  const api = describeApi(root);
  const file = (lines: string[]): string => `// Generated from proto/.\n${lines.join('\n')}\n`;
  return { 'schema.h': file(schemaHeader(root, api)), 'wrappers.cpp': file(wrappersSource(api)) };
}
