// The C++ function that stands in for one method. It is a template: the SDK's declaration supplies the argument types.
import type protobuf from 'protobufjs';
import { optionOf } from '../../codegen/proto-root.js';
import { encodeField } from './encoders.js';
import { hookOf } from './exceptions.js';
import { keepOf, mayWait } from './keeping.js';
import { block, cppName, fieldsOf, FIRST_ADDED_FIELD, type Method } from './model.js';
import { holdsObjects, unwrapField } from './unwrappers.js';

const isOut = (field: protobuf.Field): boolean => optionOf<boolean>(field, 'out') === true;
const isArgument = (field: protobuf.Field): boolean => field.id < FIRST_ADDED_FIELD;
const positional = (position: number): string => `argument${position}`;

export const wrapperName = ({ owner, name }: Method): string => `${owner}_${name}`;

/** Any other method goes straight to the real object. */
export function needsWrapper(method: Method): boolean {
  return (
    method.callField !== undefined || fieldsOf(method.message).length > 0 || Object.keys(hookOf(method.key)).length > 0
  );
}

/** How many leading arguments the wrapper looks at. The rest are passed on as they come. */
function arity(method: Method): number {
  const hooked = [
    ...Object.values(hookOf(method.key))
      .join()
      .matchAll(/argument(\d+)/g),
  ].map(([, n]) => Number(n));
  const fields = fieldsOf(method.message).filter(isArgument);
  return Math.max(0, ...hooked, ...fields.map(({ id }) => id));
}

/** A void** comes after the IID that says what it is. */
function wrapOutput(field: protobuf.Field): string {
  const count = optionOf(field, 'count');
  if (count) return `if (${field.name}) for (UINT i = 0; i < ${count}; i++) wrapOut(result, ${field.name} + i, 0);`;
  return `wrapOut(result, ${field.name}, ${field.id > 1 ? positional(field.id - 1) : 0});`;
}

function record(method: Method, object: string, result: string): string[] {
  if (method.callField === undefined) return [];
  const value = (field: protobuf.Field): string =>
    isArgument(field) || isOut(field) ? (optionOf(field, 'value') ?? field.name) : field.name;
  const given = fieldsOf(method.message).filter((field) => isOut(field) && optionOf(field, 'object'));
  return [
    `if (${hookOf(method.key).recordIf ?? 'true'})`,
    `if (Record record(${object}, ${method.callField}, ${result}, Keep::${keepOf(method)}); record) {`,
    '  Encoder& e = record.encoder;',
    ...given.map(({ name }) => `  if (${name}) record.keeper.gives(*${name});`),
    ...fieldsOf(method.message).map((field) => `  ${encodeField(field, value(field))}`),
    '}',
  ];
}

/** How a wrapper reaches the real method or function. */
interface Forwarding {
  /** Parameters before the API's own. */
  readonly leading: readonly string[];
  readonly prologue: readonly string[];
  readonly callee: string;
  readonly object: string;
}

function wrapper(method: Method, forwarding: (originals: string) => Forwarding): string {
  const hook = hookOf(method.key);
  const fields = fieldsOf(method.message);
  const named = fields.filter(isArgument);
  const outs = named.filter(isOut);
  const unwrapped = named.filter(holdsObjects);
  const positions = Array.from({ length: arity(method) }, (_, index) => index + 1);
  const passed = (position: number): string =>
    unwrapped.some(({ id }) => id === position) ? `real${position}` : positional(position);
  // A system library that calls a function may have been given our wrappers by the program.
  const original = (position: number): string =>
    unwrapped.some(({ id }) => id === position) ? `unwrap(${positional(position)})` : positional(position);
  const { leading, prologue, callee, object } = forwarding([...positions.map(original), 'rest...'].join(', '));

  // Where there is no result to wait for, the call is recorded on entry, and so is there if it crashes.
  const hasResult = optionOf(method.message, 'returns') === 'HRESULT';
  const onEntry = !hasResult && !fields.some(isOut);
  const flush = hook.submits ? ['spool::flush();'] : [];
  const types = ['class Result', ...positions.map((n) => `class A${n}`), 'class... Rest'];
  const parameters = [...leading, ...positions.map((n) => `A${n} ${positional(n)}`), 'Rest... rest'];
  return block(`template <${types.join(', ')}>\nResult ${wrapperName(method)}(${parameters.join(', ')})`, [
    ...prologue,
    'Scope scope;',
    ...named.map(({ name, id }) => `auto& ${name} = ${positional(id)};`),
    ...fields.filter((f) => !isArgument(f) && !isOut(f)).map((f) => `auto ${f.name} = ${optionOf(f, 'value')};`),
    ...(hook.before ? [`${hook.before};`] : []),
    ...(onEntry ? record(method, object, 'S_OK') : []),
    ...flush,
    ...unwrapped.flatMap((field) => [`auto real${field.id} = ${field.name};`, unwrapField(field, `real${field.id}`)]),
    `auto result = ${mayWait(method) ? 'invokeOutside' : 'invoke'}([&] { return ${callee}(${[...positions.map(passed), 'rest...'].join(', ')}); });`,
    ...outs.filter((field) => optionOf(field, 'object')).map(wrapOutput),
    ...outs.map(({ name }) => `${name} = ifWritten(result, ${name});`),
    ...(onEntry ? [] : record(method, object, hasResult ? 'result' : 'S_OK')),
    ...(hook.after ? [`${hook.after};`] : []),
    'return static_cast<Result>(result);',
  ]);
}

export function methodWrapper(method: Method): string {
  return wrapper(method, () => ({
    leading: ['Facet* self'],
    prologue: [],
    callee: `realOf<${cppName(method.message.parent!)}>(self)->${method.name}`,
    object: 'self->object',
  }));
}

/** `index` is its place in kEntryPoints. */
export function functionWrapper(method: Method, index: number): string {
  return wrapper(method, (originals) => ({
    leading: [],
    prologue: [
      `auto real = reinterpret_cast<decltype(&${method.name})>(kEntryPoints[${index}].original);`,
      `if (isInternalCall(__builtin_return_address(0))) return real(${originals});`,
      'recordProcess();',
    ],
    callee: 'real',
    object: 'nullptr',
  }));
}
