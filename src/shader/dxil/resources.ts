// The declared resources, those that the code takes from the heaps, and the way from a handle to its binding.
import { damaged, ShaderError, within } from '../errors.js';
import { registerCount, type BindingKind, type ResourceShape, type ShaderBinding } from '../interface.js';
import { itemsOf, numberOf, tagsOf, type Entry } from './llvm/metadata.js';
import { integerOf, type Node } from './llvm/nodes.js';
import { argumentsOf, opcodeOf, operationOf, type OperationName } from './operations.js';

/** By resource class. */
const KINDS: readonly BindingKind[] = ['srv', 'uav', 'cbv', 'sampler'];

/** By resource kind. A tbuffer is read as a typed buffer. */
// prettier-ignore
const SHAPES: readonly (ResourceShape | null)[] = [
  null, '1d', '2d', '2d-ms', '3d', 'cube', '1d-array', '2d-array', '2d-ms-array', 'cube-array', 'buffer', 'raw',
  'structured', null, null, 'buffer',
];
const [CONSTANT_BUFFER, SAMPLER] = [13, 14];
const MAX_BINDINGS = 4096;
const MAX_STRIDE = 2 ** 20;

/** They leave a UAV as it is. */
const READS = new Set<OperationName | undefined>([
  ...(['annotateHandle', 'textureLoad', 'bufferLoad', 'rawBufferLoad', 'getDimensions'] as const),
  ...(['texture2DMSGetSamplePosition', 'barrierByMemoryHandle'] as const),
]);

const PLAIN = {
  shape: null,
  stride: 0,
  bytes: 0,
  written: false,
  counter: false,
  type: null,
  comparison: false,
  heap: false,
  ordered: false,
};

/** `detail` is the stride of a structured buffer, or else the component type. */
function viewOf(resourceKind: number, detail: number): Pick<ShaderBinding, 'shape' | 'stride' | 'type'> {
  const shape = SHAPES[resourceKind] ?? null;
  if (shape === 'structured')
    return { shape, stride: within(detail, 1, MAX_STRIDE, 'the size of a structure'), type: null };
  const component = detail & 0xff;
  const type = component >= 8 ? 'float' : component % 2 === 0 && component > 0 ? 'sint' : 'uint';
  return { shape, stride: 0, type: shape === null || shape === 'raw' ? null : type };
}

function declared(kind: BindingKind, entry: Entry): ShaderBinding {
  const fields = itemsOf(entry);
  const [space, register, size, detail] = [3, 4, 5, 6].map((i) => numberOf(fields[i]));
  const count = registerCount(register, size === 0xffffffff ? size : register + size - 1);
  const range = { kind, space, register, count, ...PLAIN };
  if (kind === 'cbv') return { ...range, bytes: Math.ceil(detail / 16) * 16 };
  if (kind === 'sampler') return { ...range, comparison: detail === 1 };
  const tags = tagsOf(fields[kind === 'srv' ? 8 : 10]);
  const tag = tags.get(SHAPES[detail] === 'structured' ? 1 : 0);
  const samples = kind === 'srv' && SHAPES[detail]?.includes('-ms') ? numberOf(fields[7]) : 0;
  return {
    ...range,
    ...viewOf(detail, tag ? numberOf(tag) : 0),
    ordered: kind === 'uav' && numberOf(fields[9]) !== 0,
    ...(samples > 0 && { samples }),
  };
}

function membersOf(node: Node | undefined, count: number): number[] {
  return Array.from({ length: count }, (_, i) => (node?.kind === 'constant' ? 0 : integerOf(node?.operands[i])));
}

/** From the two words with which the code annotates a handle. */
function fromHeap([basic, detail]: readonly number[]): ShaderBinding {
  const resourceKind = basic & 0xff;
  const range = { space: 0, register: 0, count: Infinity, ...PLAIN, heap: true };
  if (resourceKind === CONSTANT_BUFFER) return { kind: 'cbv', ...range, bytes: Math.ceil(detail / 16) * 16 };
  if (resourceKind === SAMPLER) return { kind: 'sampler', ...range, comparison: (basic & 0x8000) !== 0 };
  return {
    kind: basic & 0x1000 ? 'uav' : 'srv',
    ...range,
    ...viewOf(resourceKind, detail),
    ordered: (basic & 0x2000) !== 0,
  };
}

export function isHandle({ type }: Node): boolean {
  return type.name === 'dx.types.Handle';
}

/** A handle from a heap has no binding until it is annotated. */
type Origin = number | 'heap';

export class Resources {
  readonly bindings: ShaderBinding[] = [];
  private readonly byName = new Map<string, number>();
  private readonly origins = new Map<Node, Origin>();

  /** `passed` gives what calls pass for a function's parameter. */
  constructor(
    lists: Entry,
    instructions: readonly Node[],
    private readonly passed: (parameter: Node) => readonly Node[],
  ) {
    KINDS.forEach((kind, resourceClass) => {
      for (const entry of itemsOf(itemsOf(lists)[resourceClass])) {
        const binding = declared(kind, entry);
        this.byName.set(`${resourceClass} ${binding.space} ${binding.register}`, this.bindings.length);
        this.add(`${resourceClass} #${numberOf(itemsOf(entry)[0])}`, binding);
      }
    });
    for (const node of instructions) if (opcodeOf(node) !== null) this.noteUses(node);
  }

  indexOf(handle: Node): number {
    const origin = this.originOf(handle);
    if (origin === 'heap') throw damaged('a handle from a heap has no type');
    return origin;
  }

  private add(name: string, binding: ShaderBinding): number {
    within(this.bindings.length, 0, MAX_BINDINGS, 'the count of resources');
    this.byName.set(name, this.bindings.length);
    return this.bindings.push(binding) - 1;
  }

  private noteUses(node: Node): void {
    const name = operationOf(node);
    if (name === 'annotateHandle') return void this.originOf(node);
    for (const handle of argumentsOf(node).filter(isHandle)) {
      const index = this.indexOf(handle);
      if (this.bindings[index].kind !== 'uav' || READS.has(name)) continue;
      this.bindings[index] = {
        ...this.bindings[index],
        [name === 'bufferUpdateCounter' ? 'counter' : 'written']: true,
      };
    }
  }

  /** A handle may be chosen at run time, but only among the descriptors of one binding. */
  private originOf(handle: Node, depth = 0): Origin {
    const known = this.origins.get(handle);
    if (known !== undefined) return known;
    within(depth, 0, 64, 'the annotation of a handle');
    const sources = new Set([handle]);
    const found = new Set<Origin>();
    for (const node of sources) {
      const choices =
        node.kind === 'phi'
          ? node.operands
          : node.kind === 'select'
            ? node.operands.slice(1)
            : node.kind === 'argument'
              ? this.passed(node)
              : null;
      if (choices) for (const choice of choices) sources.add(choice);
      else if (node.kind !== 'undef') found.add(this.creationOf(node, depth));
    }
    if (found.size !== 1)
      throw found.size === 0
        ? damaged('a handle names nothing')
        : new ShaderError('a shader that chooses between declared resources');
    this.origins.set(handle, [...found][0]);
    return [...found][0];
  }

  private creationOf(node: Node, depth: number): Origin {
    const [first, second] = argumentsOf(node);
    const operation = operationOf(node);
    if (operation === 'createHandleFromHeap') return 'heap';
    if (operation === 'annotateHandle' && first) {
      const origin = this.originOf(first, depth + 1);
      if (origin !== 'heap') return origin;
      const properties = membersOf(second, 2);
      return (
        this.byName.get(`heap ${properties.join()}`) ?? this.add(`heap ${properties.join()}`, fromHeap(properties))
      );
    }
    let name = '';
    if (operation === 'createHandle') name = `${integerOf(first)} #${integerOf(second)}`;
    if (operation === 'createHandleFromBinding') {
      const [register, , space, resourceClass] = membersOf(first, 4);
      name = `${resourceClass} ${space} ${register}`;
    }
    const index = this.byName.get(name);
    if (index === undefined) throw damaged('a handle names no declared resource');
    return index;
  }
}
