import { schema } from '../generated/schema.js';
import { didYouMean } from '../io/suggest.js';
import { type Method, methodName } from '../trace/call.js';
import { clipped, expected, FieldError, shown } from './json.js';

const METHODS = Object.keys(schema.methods) as Method[];
const INTERFACES = new Map(Object.keys(schema.interfaces).map((name) => [name.toLowerCase(), name]));
let byName: Map<string, Method[]> | undefined;

export function declarer(method: Method): string {
  return method.slice(0, method.indexOf('.'));
}

/** The interface and those that it derives from. */
export function ancestorsOf(name: string | undefined): string[] {
  return name !== undefined && Object.hasOwn(schema.interfaces, name)
    ? [name, ...ancestorsOf(schema.interfaces[name].base)]
    : [];
}

/** An object with interface `own` has the methods of its bases, and may have those of later versions. */
function mayHave(own: string, method: Method): boolean {
  return ancestorsOf(own).includes(declarer(method)) || ancestorsOf(declarer(method)).includes(own);
}

export function methodsOf(own: string): Method[] {
  return METHODS.filter((method) => mayHave(own, method));
}

/** The methods of any interface that have this name, in any case. */
export function methodsNamed(name: string): readonly Method[] {
  if (!byName) {
    byName = new Map();
    for (const method of METHODS) {
      const key = methodName(method).toLowerCase();
      byName.set(key, [...(byName.get(key) ?? []), method]);
    }
  }
  return byName.get(name.toLowerCase()) ?? [];
}

/** Takes `Interface.Name` or `Interface::Name` in any case, or just the name where `own` or the schema settles it. */
export function readMethod(value: unknown, own?: string): Method {
  if (typeof value !== 'string') throw expected('the name of a method', value);
  if (Object.hasOwn(schema.methods, value)) return value as Method;
  const parts = value.trim().split(/\.|::/);
  const named = parts.length <= 2 ? methodsNamed(parts.at(-1)!) : [];
  const scope = parts.length === 2 ? parts[0].toLowerCase() : undefined;
  const exact = named.find((method) => declarer(method).toLowerCase() === scope);
  if (exact) return exact;
  const receiver = scope === undefined ? own : INTERFACES.get(scope);
  const fitting = named.filter((method) => receiver !== undefined && mayHave(receiver, method));
  const choices = fitting.length > 0 || scope !== undefined ? fitting : named;
  if (choices.length === 1) return choices[0];
  if (choices.length > 1) throw new FieldError(`${shown(value)} is ambiguous. Write ${choices.join(' or ')}.`);
  const candidates = named.length > 0 ? named : scope === undefined ? METHODS.map(methodName) : METHODS;
  throw new FieldError(`${shown(value)} is not a recorded method.${didYouMean(clipped(value), candidates)}`);
}
