// What a module declares about the one shader in it.
import { float32Of } from '../../formats/floats.js';
import { damaged, ShaderError, within } from '../errors.js';
import {
  groupSizeOf,
  type Declarations,
  type GeometryLayout,
  type MeshLayout,
  type ShaderStage,
  type TessellationLayout,
} from '../interface.js';
import {
  DOMAINS,
  geometryInput,
  MAX_CONTROL_POINTS,
  MAX_TESSELLATION_FACTOR,
  PARTITIONINGS,
  STRIP_VERTICES,
  TESSELLATOR_OUTPUTS,
} from '../patches.js';
import { pointeeOf, type FunctionBody } from './llvm/instructions.js';
import { itemsOf, numberOf, tagsOf, valueOf, type Entry } from './llvm/metadata.js';
import { instructionsOf, type Module } from './llvm/module.js';
import type { Node } from './llvm/nodes.js';
import { argumentsOf, obstacleOf, operationOf, type OperationName } from './operations.js';
import { Resources } from './resources.js';
import {
  declareInputs,
  declareOutputs,
  readElements,
  rowsOf,
  Semantic,
  SPECIAL_OUTPUTS,
  withSampleIndex,
  type Element,
} from './signatures.js';

export interface EntryPoint {
  readonly module: Module;
  readonly stage: ShaderStage;
  /** Null for a hull shader that only passes its control points on. */
  readonly main: FunctionBody | null;
  readonly patchFunction: FunctionBody | null;
  readonly inputs: readonly Element[];
  readonly outputs: readonly Element[];
  /** The patch constants, or a mesh shader's outputs for each primitive. */
  readonly patchConstants: readonly Element[];
  readonly resources: Resources;
  readonly declarations: Declarations;
  /** Without this, 16-bit types are minimum-precision ones, and take 32 bits in memory. */
  readonly native16Bit: boolean;
  readonly keepsDenormals: boolean;
  readonly wavesIncludeHelpers: boolean;
  /** Why it cannot be executed, or null. */
  readonly obstacle: string | null;
}

const Tag = {
  flags: 0,
  geometry: 1,
  domain: 2,
  hull: 3,
  threads: 4,
  mesh: 9,
  amplification: 10,
  waveSize: 11,
  waveSizes: 23,
} as const;
const [EARLY_DEPTH_STENCIL, NATIVE_16_BIT] = [1 << 3, 1 << 23];
const MAX_PAYLOAD_WORDS = 8192;
const MAX_MESH_OUTPUTS = 256;

const numbersOf = (entry: Entry): number[] => itemsOf(entry).map(numberOf);
const choice = <T>(choices: readonly T[], number: number, what: string): T =>
  choices[within(number, 1, choices.length, what) - 1];

function geometryOf(state: Entry): GeometryLayout {
  const [primitive = 1, maxVertices = 0, , topology = 1, instances = 1] = numbersOf(state);
  const input = geometryInput(primitive);
  if (!input) throw damaged('the input primitive is out of range');
  return {
    ...input,
    outputVertices: Array<number>(4).fill(within(STRIP_VERTICES[topology], 1, 3, 'the output topology')),
    maxVertices: within(maxVertices, 0, 1024, 'the count of output vertices'),
    instances: within(instances, 1, 32, 'the count of instances'),
  };
}

/** `numbers` are in the order of a hull shader's state. */
function tessellationOf(numbers: readonly number[], patchConstants: readonly Element[] | null): TessellationLayout {
  const [inputPoints, outputPoints, domainNumber, partitioning, output, limit] = numbers;
  const domain = choice(DOMAINS, domainNumber, 'the domain');
  const wordsOf = (semantic: number, count: number): number[] => {
    const words = (patchConstants ?? [])
      .filter(({ kind }) => kind === semantic)
      .flatMap((element) => rowsOf(element).map((row) => 4 * row + element.component));
    if (patchConstants) within(words.length, count, count, 'the count of tessellation factors');
    return words;
  };
  return {
    domain,
    partitioning: choice(PARTITIONINGS, partitioning, 'the partitioning'),
    output: choice(TESSELLATOR_OUTPUTS, output, 'the output of the tessellator'),
    inputPoints: within(inputPoints, 0, MAX_CONTROL_POINTS, 'the count of control points'),
    outputPoints: within(outputPoints, 0, MAX_CONTROL_POINTS, 'the count of control points'),
    maxFactor:
      limit === undefined
        ? MAX_TESSELLATION_FACTOR
        : within(float32Of(limit), 1, MAX_TESSELLATION_FACTOR, 'the largest factor'),
    edgeFactors: wordsOf(Semantic.edgeFactor, domainNumber + 1),
    insideFactors: wordsOf(Semantic.insideFactor, domainNumber - 1),
  };
}

function meshOf(state: readonly Entry[], perPrimitive: readonly Element[]): MeshLayout {
  const [maxVertices, maxPrimitives] = [1, 2].map((i) =>
    within(numberOf(state[i]), 0, MAX_MESH_OUTPUTS, 'the size of a mesh'),
  );
  const corners = 1 + within(numberOf(state[3]), 1, 2, 'the output topology');
  return { corners, maxVertices, maxPrimitives, primitiveOutputs: declareOutputs(perPrimitive) };
}

function wavesOf(tags: ReadonlyMap<number, Entry>): NonNullable<Declarations['waves']> {
  const [min = 0, max = 0, preferred = 0] = numbersOf(tags.get(Tag.waveSizes) ?? tags.get(Tag.waveSize));
  if (min === 0) return { min: 4, max: 128, preferred: 0 };
  const range = {
    min: within(min, 4, 128, 'the width of a wave'),
    max: within(max || min, min, 128, 'the width of a wave'),
  };
  return { ...range, preferred };
}

function payloadBytesOf(instructions: readonly Node[]): number {
  const pointers = instructions.flatMap((node) => {
    const name = operationOf(node);
    return name === 'getMeshPayload' ? [node] : name === 'dispatchMesh' ? argumentsOf(node).slice(3) : [];
  });
  return (
    4 *
    within(
      pointers.reduce((most, pointer) => Math.max(most, pointeeOf(pointer).words), 0),
      0,
      MAX_PAYLOAD_WORDS,
      'the size of the payload',
    )
  );
}

function passedTo({ bodies }: Module, instructions: readonly Node[]): (parameter: Node) => Node[] {
  return (parameter) =>
    instructions.flatMap(({ kind, operands: [callee, ...given] }) => {
      const index = kind === 'call' ? (bodies.get(callee)?.parameters.indexOf(parameter) ?? -1) : -1;
      return index < 0 ? [] : [given[index]];
    });
}

/** Throws ShaderError. */
export function readEntryPoint(module: Module, stage: ShaderStage): EntryPoint {
  if (stage === 'unknown') throw new ShaderError('a shader library');
  const [main, , signatures, lists, properties] = itemsOf(module.metadata.named.get('dx.entryPoints')?.[0]);
  const tags = tagsOf(properties);
  const state = (tag: number): readonly Entry[] => itemsOf(tags.get(tag));
  const bodyOf = (entry: Entry): FunctionBody => {
    const body = module.bodies.get(valueOf(entry)!);
    if (body?.parameters.length !== 0) throw damaged('the entry point is missing');
    return body;
  };
  const instructions = instructionsOf(module);
  const operations = new Set<OperationName | undefined>(instructions.map(operationOf));
  const [declaredInputs, outputs, patchConstants] = [0, 1, 2].map((i) => readElements(itemsOf(signatures)[i]));
  const inputs = operations.has('sampleIndex') ? withSampleIndex(declaredInputs) : declaredInputs;
  const flags = tags.has(Tag.flags) ? numberOf(tags.get(Tag.flags)) : 0;
  const threads = {
    compute: tags.get(Tag.threads),
    mesh: state(Tag.mesh)[0],
    amplification: state(Tag.amplification)[0],
  };
  const [domain, domainPoints] = numbersOf(tags.get(Tag.domain));

  const declarations: Declarations = {
    inputs: declareInputs(inputs),
    outputs: declareOutputs(outputs),
    specialOutputs: stage === 'pixel' ? outputs.flatMap(({ kind }) => SPECIAL_OUTPUTS[kind] ?? []) : [],
    earlyDepthStencil: (flags & EARLY_DEPTH_STENCIL) !== 0,
    discards: operations.has('discard'),
    perSample: inputs.some(({ kind, interpolation }) => kind === Semantic.sampleIndex || interpolation.at === 'sample'),
    geometry: geometryOf(tags.get(Tag.geometry)),
    groupSize: stage in threads ? groupSizeOf(numbersOf(threads[stage as keyof typeof threads])) : [1, 1, 1],
    tessellation:
      stage === 'hull'
        ? tessellationOf(state(Tag.hull).slice(1).map(numberOf), patchConstants)
        : stage === 'domain'
          ? tessellationOf([domainPoints, 0, domain, 1, 1], null)
          : null,
    mesh: stage === 'mesh' ? meshOf(state(Tag.mesh), patchConstants) : null,
    payloadBytes: payloadBytesOf(instructions),
    waves: [...operations].some((name) => name?.startsWith('wave')) ? wavesOf(tags) : null,
    readsResidency: operations.has('checkAccessFullyMapped'),
    readsViewId: operations.has('viewID'),
  };
  return {
    module,
    stage,
    main: stage === 'hull' && !main ? null : bodyOf(main),
    patchFunction: stage === 'hull' ? bodyOf(state(Tag.hull)[0]) : null,
    inputs,
    outputs,
    patchConstants,
    resources: new Resources(lists, instructions, passedTo(module, instructions)),
    declarations,
    native16Bit: (flags & NATIVE_16_BIT) !== 0,
    keepsDenormals: module.attributes.includes('fp32-denorm-mode\0preserve'),
    wavesIncludeHelpers: module.attributes.includes('waveops-include-helper-lanes'),
    obstacle: instructions.map(obstacleOf).find(Boolean) ?? null,
  };
}
