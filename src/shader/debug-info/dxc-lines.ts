// The HLSL that DXC embeds with -Zi -Qembed_debug, in a second copy of the module that also has debug information.
import { itemsOf, stringOf } from '../dxil/llvm/metadata.js';
import { instructionsOf, readModule, type Module } from '../dxil/llvm/module.js';
import { DebugRecord, fileOfScope, functionOfScope } from './dxc-records.js';
import type { ShaderSource, SourceLine } from './types.js';

/** The same file may be spelt in two ways. */
const plainPath = (path: string): string => path.replaceAll('\\', '/').replace(/^(\.\/)+/, '');

export function filesIn({ metadata }: Module): ShaderSource['files'] {
  return (metadata.named.get('dx.source.contents') ?? []).map((entry) => {
    const [name, text] = itemsOf(entry).map(stringOf);
    return { name: name ?? '', text: text ?? '' };
  });
}

/** Throws ShaderError. */
export function readDxcLines(debug: Buffer, code: Buffer): ShaderSource {
  const module = readModule(debug);
  const files = filesIn(module);
  const byPath = new Map(files.map(({ name }, file) => [plainPath(name), file]));
  const [instructions, executed] = [module, readModule(code)].map(instructionsOf);
  const isSameCode =
    instructions.length === executed.length && instructions.every(({ kind }, i) => kind === executed[i].kind);
  const lines = (isSameCode ? instructions : []).map(({ location }): SourceLine | null => {
    if (!location?.line) return null;
    const scope = DebugRecord.at(module.metadata, location.scope);
    const file = byPath.get(plainPath(fileOfScope(scope)));
    return file === undefined ? null : { file, line: location.line, function: functionOfScope(scope) };
  });
  return { files, lines };
}
