// Which threads of a group make up each quad.
import { runsInGroups } from '../../shader/interface.js';
import type { Step, StepSource } from '../../shader/ir/divergence.js';
import type { Program } from '../../shader/ir/program.js';
import type { Shader } from '../../shader/shader.js';

/** The place in a row of `threadTable` of the flat index. */
export const FLAT_INDEX = 3;

/** For each quad, vectors of the x, y, z and flat index of its threads. */
export function threadTable([width, height, depth]: readonly number[], square: boolean): Uint32Array {
  return Uint32Array.from({ length: 16 * Math.ceil((width * height * depth) / 4) }, (_, i) => {
    const [quad, lane] = [i >> 4, i % 4];
    const corner = 2 * (quad % (width / 2)) + 2 * width * Math.floor(quad / (width / 2));
    const thread = square ? corner + (lane & 1) + width * (lane >> 1) : 4 * quad + lane;
    return [thread % width, Math.floor(thread / width) % height, Math.floor(thread / (width * height)), thread][
      (i >> 2) % 4
    ];
  });
}

/** The steps of x, y, z and the flat index, where they are the same in every quad. */
export function threadSteps(groupSize: readonly number[], square: boolean): Step[] {
  const table = threadTable(groupSize, square);
  return [0, 1, 2, FLAT_INDEX].map((axis) => {
    const step = table[4 * axis + 1] - table[4 * axis];
    const fits = table.every((id, i) => (i >> 2) % 4 !== axis || i % 4 === 0 || id === table[i - 1] + step);
    return fits ? step : null;
  });
}

/**
 * How the ids of a quad's threads differ. Other stages have no such source, and so what is uniform in one of their quads
 * is the same in all that have come the same way.
 */
export function stepSourceOf({ stage, declarations }: Shader, { squareQuads }: Program): StepSource {
  if (!runsInGroups(stage)) return () => undefined;
  const steps = threadSteps(declarations.groupSize, squareQuads);
  return (statement) => {
    if (statement.op === 'wave-ballot') return 0;
    if (statement.op === 'lane') return { count: 0, index: 1, 'is-helper': null }[statement.fact];
    if (statement.op !== 'special') return undefined;
    if (statement.name === 'group-id') return 0;
    if (statement.name === 'thread-index') return steps[FLAT_INDEX];
    return statement.name === 'thread-id' || statement.name === 'thread-in-group' ? steps[statement.component] : null;
  };
}
