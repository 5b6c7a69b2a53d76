import { deserialize, serialize, setFlagsFromString } from 'node:v8';
import { cachedCode } from '../../io/code-cache.js';
import type { Constants } from './constants.js';
import { link, ModuleBuilder, type EncodedModule } from './module.js';

/**
 * V8 first compiles a function quickly, and again with care once it has run through a budget of machine code. Its own
 * budget is gone after a few thousand pixels, while the second compilation of a large kernel takes a tenth of a second.
 * With this one for each byte of the module, a kernel that draws little is compiled only once.
 */
const BUDGET_PER_BYTE = 10_000;
const [DEFAULT_BUDGET, MAX_BUDGET] = [1_800_000, 2 ** 30];

function withBudget<T>(budget: number, make: () => T): T {
  setFlagsFromString(`--wasm-tiering-budget=${Math.min(budget, MAX_BUDGET)}`);
  try {
    return make();
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${DEFAULT_BUDGET}`);
  }
}

/** The key must name all that `build` depends on. Profiles show the module's functions under its first word. */
export function compileModule(
  key: string,
  constants: Constants,
  build: (module: ModuleBuilder) => void,
): WebAssembly.Module {
  const encoded = cachedCode<EncodedModule>(`module ${key}`, { encode: serialize, decode: deserialize }, () => {
    const module = new ModuleBuilder();
    build(module);
    return module.encode(key.split(' ', 1)[0]);
  });
  const bytes = link(encoded, (data) => constants.addressOf(data));
  return withBudget(BUDGET_PER_BYTE * bytes.length, () => new WebAssembly.Module(bytes));
}
