// Says what a shader did wrong, and where.
import { SEVERAL_THREADS, type Range, type Site, type Storage } from '../../../gpu/shader/watch/sites.js';
import { listingOf, type Shader } from '../../../shader/shader.js';
import { bindingText } from '../pipeline/bindings.js';
import { semanticText } from '../pipeline/linkage.js';
import type { CheckFinding, ShaderPlace, Site as Place } from '../site.js';
import { INDEX_OUT_OF_RANGE, SHARED_MEMORY_RACE, UNWRITTEN_VALUE } from './rules.js';

export type FaultSite = Exclude<Site, { kind: 'access' }>;

/** One invocation meeting one site. */
export interface Incident {
  readonly shader: Shader;
  readonly site: FaultSite;
  /** In stages that have thread groups. */
  readonly thread: readonly number[] | null;
  readonly details: readonly number[];
}

const STORAGES: Record<Exclude<Storage, 'input'>, string> = {
  temporary: 'reads a temporary that it has not written',
  output: 'leaves an output unwritten',
  array: 'reads an element of a local array that it has not written',
  shared: 'reads group-shared memory that no thread has written',
};

const RANGES: Record<Range, readonly [what: string, index: string]> = {
  array: ['past the end of a local array', 'index'],
  table: ['past the end of a constant array', 'index'],
  shared: ['outside a group-shared variable', 'index or offset'],
  structure: ['past the end of a structure of', 'byte offset'],
  constants: ['past the declared size of', 'register'],
  root: ['past the end of the buffer of a root descriptor, which has no bounds check, for', 'index or offset'],
  sample: ['a sample that does not exist from', 'sample'],
  record: ['a control point, vertex or primitive that does not exist', 'index'],
};

function inputText({ inputs }: Shader, slot: number): string {
  const element = inputs.find(({ register, mask }) => register === slot >> 2 && mask & (1 << (slot & 3)));
  return element ? semanticText(element) : `register ${slot >> 2}`;
}

function deed(shader: Shader, site: FaultSite): string {
  if (site.kind === 'race')
    return `${site.access}s group-shared memory that another thread ${site.other}s, with no barrier between them`;
  if (site.kind === 'unwritten')
    return site.storage === 'input'
      ? `reads a component of ${inputText(shader, site.slot!)} that the stage before never writes`
      : STORAGES[site.storage];
  const of = site.binding === undefined ? '' : ` ${bindingText(shader, shader.bindings[site.binding], false)}`;
  return `${site.writes ? 'writes' : 'reads'} ${RANGES[site.range][0]}${of}`;
}

export function shaderPlace(shader: Shader, instruction: number): ShaderPlace {
  return { stage: shader.stage, hash: shader.hash, instruction, text: listingOf(shader)[instruction]?.trim() ?? '' };
}

export function instructionText(shader: Shader, instruction: number): string {
  return `instruction ${instruction}, \`${shaderPlace(shader, instruction).text}\``;
}

/** `reached` says where a value that was read ended up. */
export function incidentFinding(
  { shader, site, thread, details }: Incident,
  place: Place,
  reached?: { readonly text: string; readonly resource: number; readonly pixel?: readonly number[] },
): CheckFinding {
  const sentences = [
    `${thread ? `Thread ${thread.join(',')} does` : 'It does'} so at ${instructionText(shader, site.place)}.`,
  ];
  if (site.kind === 'range') sentences.push(`The ${RANGES[site.range][1]} is ${details[0]}.`);
  if (site.kind === 'race') {
    const other = details[1] >= SEVERAL_THREADS ? 'several threads' : `thread ${details[1]}`;
    sentences.push(`The other side is ${other} of its group, at ${instructionText(shader, details[2])}.`);
  }
  if (reached) sentences.push(`The value reaches ${reached.text}.`);
  return {
    ...place,
    rule: { unwritten: UNWRITTEN_VALUE, range: INDEX_OUT_OF_RANGE, race: SHARED_MEMORY_RACE }[site.kind],
    id: site.kind === 'range' && site.range === 'root' ? 961 : undefined,
    message: `The ${shader.stage} shader ${deed(shader, site)}.`,
    detail: sentences.join(' '),
    resource: reached?.resource,
    shader: {
      ...shaderPlace(shader, site.place),
      ...(thread && { thread }),
      ...(reached?.pixel && { pixel: reached.pixel }),
    },
  };
}
