import { meshOf, type MeshAttribute } from '../../analysis/mesh/mesh.js';
import type { QueryOf } from '../protocol.js';
import type { MeshColumn, MeshTable } from '../shader-protocol.js';
import type { Traces } from './traces.js';
import { workOf } from './work.js';

function columnOf({ name, components, values }: MeshAttribute): MeshColumn {
  const type = values instanceof Float32Array ? 'float' : values instanceof Int32Array ? 'int' : 'uint';
  return { name, components, type, bits: new Uint32Array(values.buffer, values.byteOffset, values.length) };
}

export function meshAt(traces: Traces, { event, stage, edits }: QueryOf<'mesh'>): MeshTable {
  const timeline = traces.timelineAt(event, 'main', edits);
  const options = { event, replayer: traces.replayer };
  const mesh = meshOf(timeline, { ...options, stage });
  const input = mesh.stage === 'vertex' ? meshOf(timeline, { ...options, stage: 'input' }) : mesh;
  const [viewport] = workOf(traces, timeline, event).find((op) => op.kind === 'draw')!.state.viewports;
  const aspect = viewport?.width && viewport.height ? Math.abs(viewport.width / viewport.height) : 1;
  if (input.stage !== 'input') return { ...mesh, aspect, attributes: mesh.attributes.map(columnOf), ids: null };
  // The input stage ends in the two ids.
  const [vertex, instance] = input.attributes.slice(-2).map((attribute) => columnOf(attribute).bits);
  const attributes = input === mesh ? mesh.attributes.slice(0, -2) : mesh.attributes;
  return { ...mesh, aspect, attributes: attributes.map(columnOf), ids: { vertex, instance } };
}
