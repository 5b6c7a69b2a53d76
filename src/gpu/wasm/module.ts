import { bytesOf } from '../memory/bytes.js';
import { FunctionBuilder, type Locals } from './function.js';
import { TYPE_CODES, flatten, signedLeb, unsignedLeb } from './value.js';
import type { Code, Effect, I32, ResultType, Value, ValueType } from './value.js';

export type Arguments<P extends readonly ValueType[]> = { readonly [K in keyof P]: Value<P[K]> };

/** Gives the expression that calls a function. */
export type Callable<P extends readonly ValueType[], R extends ResultType> = (...values: Arguments<P>) => Value<R>;

/** A function with a result ends with `fn.return(value)`. */
export type Body<P extends readonly ValueType[]> = (fn: FunctionBuilder, ...parameters: Locals<P>) => void;

const MAGIC_AND_VERSION = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_NAMES = 1;
const IMPORTED_FUNCTIONS = 1;
const MAX_PAGES = 0x10000;
const SECTIONS = { custom: 0, type: 1, import: 2, function: 3, global: 6, export: 7, code: 10 };

function list(items: readonly Code[]): Code {
  return [unsignedLeb(items.length), items];
}

function sized(bytes: Uint8Array): Code {
  return [unsignedLeb(bytes.length), bytes];
}

function text(name: string): Code {
  return sized(Buffer.from(name));
}

function section(id: number, items: readonly Code[]): Code {
  return [id, sized(flatten(list(items)))];
}

/** A module but for its globals, which are the addresses of its constants. So it is the same in every arena. */
export interface EncodedModule {
  readonly beforeGlobals: Uint8Array;
  readonly constants: readonly Uint8Array[];
  readonly afterGlobals: Uint8Array;
}

export function link(module: EncodedModule, addressOf: (constant: Uint8Array) => number): Uint8Array<ArrayBuffer> {
  const globals = module.constants.map((data) => [TYPE_CODES.i32, 0, 0x41, signedLeb(addressOf(data) | 0), 0x0b]);
  return flatten([module.beforeGlobals, section(SECTIONS.global, globals), module.afterGlobals]);
}

/**
 * A module that imports `env.memory`, the shared arena, `env.table`, the calling thread's table of kernels, and
 * `env.request`, which the main thread answers.
 */
export class ModuleBuilder {
  private readonly signatures = new Map<string, { index: number; code: Code }>();
  private readonly functions: { signature: number; builder: FunctionBuilder }[] = [];
  private readonly exports: Code[] = [];
  private readonly shared = new Map<string, unknown>();
  private readonly constants: Uint8Array[] = [];

  /** It may be called while another function is being built. */
  function<const P extends readonly ValueType[], R extends ResultType>(
    parameters: P,
    result: R,
    body: Body<P>,
    exportName?: string,
  ): Callable<P, R> {
    const builder = new FunctionBuilder(this, parameters);
    const index = unsignedLeb(IMPORTED_FUNCTIONS + this.functions.length);
    this.functions.push({ signature: this.signature(parameters, result), builder });
    if (exportName) this.exports.push([text(exportName), 0, index]);
    body(builder, ...(builder.parameters as Locals<P>));
    return (...values) => ({ type: result, code: [values.map((value) => value.code), 0x10, index] });
  }

  /** Makes something, such as a helper function, once for each key in this module. */
  once<T>(key: string, make: () => T): T {
    if (!this.shared.has(key)) this.shared.set(key, make());
    return this.shared.get(key) as T;
  }

  /** The address of read-only data, which is made once for each key in this module. */
  constant(key: string, make: () => ArrayBufferView): I32 {
    return this.once(`constant ${key}`, () => ({
      type: 'i32',
      code: [0x23, unsignedLeb(this.constants.push(bytesOf(make())) - 1)],
    }));
  }

  /** Calls a kernel of any module by its `Kernel.index`. */
  callKernel(index: I32, ...values: readonly Value[]): Effect {
    const signature = this.signature(
      values.map((value) => value.type),
      'void',
    );
    return { type: 'void', code: [values.map((value) => value.code), index.code, 0x11, unsignedLeb(signature), 0] };
  }

  /** How many kernels the calling thread has. */
  kernelCount(): I32 {
    return { type: 'i32', code: [0xfc, 16, 0] };
  }

  /** Waits for the answer of one of `Gpu.servers`. Afterwards the calling thread has every kernel. */
  request(server: I32, a: I32, b: I32, c: I32): I32 {
    return { type: 'i32', code: [server.code, a.code, b.code, c.code, 0x10, 0] };
  }

  /** Profiles and stack traces show the functions under `name`. */
  encode(name: string): EncodedModule {
    const imports = [
      [text('env'), text('memory'), 2, 3, 0, unsignedLeb(MAX_PAGES)],
      [text('env'), text('table'), 1, 0x70, 0, 0],
      [text('env'), text('request'), 0, unsignedLeb(this.signature(['i32', 'i32', 'i32', 'i32'], 'i32'))],
    ];
    const names = this.functions.map((_, index) => [unsignedLeb(IMPORTED_FUNCTIONS + index), text(`${name}.${index}`)]);
    const beforeGlobals = flatten([
      MAGIC_AND_VERSION,
      section(
        SECTIONS.type,
        [...this.signatures.values()].map(({ code }) => code),
      ),
      section(SECTIONS.import, imports),
      section(
        SECTIONS.function,
        this.functions.map(({ signature }) => unsignedLeb(signature)),
      ),
    ]);
    const afterGlobals = flatten([
      section(SECTIONS.export, this.exports),
      section(
        SECTIONS.code,
        this.functions.map(({ builder }) => sized(builder.encode())),
      ),
      [SECTIONS.custom, sized(flatten([text('name'), section(FUNCTION_NAMES, names)]))],
    ]);
    return { beforeGlobals, constants: this.constants, afterGlobals };
  }

  private signature(parameters: readonly ValueType[], result: ResultType): number {
    const key = `${parameters.join()}:${result}`;
    let signature = this.signatures.get(key);
    if (!signature) {
      const results = result === 'void' ? [] : [TYPE_CODES[result]];
      signature = {
        index: this.signatures.size,
        code: [0x60, list(parameters.map((type) => TYPE_CODES[type])), list(results)],
      };
      this.signatures.set(key, signature);
    }
    return signature.index;
  }
}
