import type { Stage } from '../../../ops/bindings.js';
import type { Shader } from '../../../shader/shader.js';

export interface Watch {
  /** Runs in place of the stage's own. */
  readonly shader: Shader;
  /** Of its trip bytes, or of its frame, which is also its key in `Gpu.servers`. For a twin that marks, the mark. */
  readonly address: number;
}

/** The stages of the running op that are watched. One that asks the host must run on one thread. */
export class Watcher {
  readonly stages = new Map<Stage, Watch>();
}
