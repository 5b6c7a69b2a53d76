// Whether the topology and the shaders of a draw make one pipeline.
import { counted } from '../../../io/text.js';
import type { DrawState } from '../../../ops/op.js';
import { mapStages, stagesOf, type Stages } from '../../../ops/stages.js';
import { SystemValue } from '../../../shader/interface.js';
import { isDxil, type Shader } from '../../../shader/shader.js';
import type { Api, Fault, MessageIds } from '../site.js';
import { linkageFaults, streamOutputFaults } from './linkage.js';
import { STAGE_MISMATCH } from './rules.js';

const BEFORE_FIRST_PATCH_LIST = 32;
/** By D3D_PRIMITIVE_TOPOLOGY. */
const VERTICES = [0, 1, 2, 2, 3, 3, 3, 0, 0, 0, 4, 4, 6, 6];
const PRIMITIVES = ['', 'points', 'lines', 'triangles', 'lines with adjacency', '', 'triangles with adjacency'];
const TESSELLATED = { point: 'points', line: 'lines', 'triangle-cw': 'triangles', 'triangle-ccw': 'triangles' };

const patches = (points: number): string => `patches of ${counted(points, 'control point')}`;
const fault = (message: string, ids: MessageIds): Fault => ({ rule: STAGE_MISMATCH, message, ids });

export function primitivesOf(topology: number): string {
  return topology > BEFORE_FIRST_PATCH_LIST
    ? patches(topology - BEFORE_FIRST_PATCH_LIST)
    : PRIMITIVES[VERTICES[topology]];
}

function* tessellationFaults({ hull, domain }: Stages<Shader>, topology: number): Generator<Fault> {
  if (!hull !== !domain) {
    yield fault('A hull shader and a domain shader must be bound together.', { d3d11: 2097205, d3d12: 667 });
  }
  const [first, second] = [hull?.declarations.tessellation, domain?.declarations.tessellation];
  if (!hull || !first || !second) return;
  if (primitivesOf(topology) !== patches(first.inputPoints)) {
    const message = `The hull shader takes ${patches(first.inputPoints)}, but the topology gives ${primitivesOf(topology)}.`;
    const ignoresThem = hull.inputs.length === 0 && topology > BEFORE_FIRST_PATCH_LIST;
    yield { ...fault(message, { d3d11: 2097222, d3d12: 668 }), harmless: ignoresThem };
  }
  if (first.outputPoints !== second.inputPoints && second.inputPoints > 0) {
    const message = `The domain shader takes ${patches(second.inputPoints)}, but the hull shader gives ${first.outputPoints}.`;
    yield fault(message, { d3d11: 2097223, d3d12: 669 });
  }
  if (first.domain !== second.domain) {
    const message = `The hull shader has the ${first.domain} domain, and the domain shader the ${second.domain} domain.`;
    yield fault(message, { d3d11: 2097224, d3d12: 670 });
  }
}

function* primitiveFaults(shaders: Stages<Shader>, topology: number, rasterises: boolean): Generator<Fault> {
  const { hull, geometry, amplification, mesh } = shaders;
  if (amplification && mesh && amplification.declarations.payloadBytes < mesh.declarations.payloadBytes) {
    const [given, taken] = [amplification, mesh].map(({ declarations }) => declarations.payloadBytes);
    yield fault(`The mesh shader takes a payload of ${taken} bytes, but is given ${given}.`, { d3d12: 1276 });
  }
  if (mesh) return;
  yield* tessellationFaults(shaders, topology);
  const tessellation = hull?.declarations.tessellation;
  const given = hull ? tessellation && TESSELLATED[tessellation.output] : primitivesOf(topology);
  if (geometry && !geometry.unsupported && given) {
    const { inputVertices, takesPatches } = geometry.declarations.geometry;
    const taken = takesPatches ? patches(inputVertices) : PRIMITIVES[inputVertices];
    if (taken !== given)
      yield fault(`The geometry shader takes ${taken}, but is given ${given}.`, { d3d11: 360, d3d12: 681 });
  } else if (!hull && !geometry && rasterises && topology > BEFORE_FIRST_PATCH_LIST) {
    yield fault('Patches reach the rasteriser, since no hull shader is bound.', { d3d11: 2097219, d3d12: 673 });
  }
}

export function rasterises({ streamOutput, stages, depthTarget }: DrawState): boolean {
  return streamOutput?.rasterizedStream !== null && (stages.pixel !== undefined || depthTarget !== null);
}

/** It depends on the shaders, the topology, the stream output and `rasterises`. */
export function stageFaults(state: DrawState, api: Api): Fault[] {
  const drawn = rasterises(state);
  const stream = state.streamOutput?.rasterizedStream ?? 0;
  const shaders = mapStages(state.stages, ({ shader }, name) => (name === 'pixel' && !drawn ? null : shader));
  const faults = [...primitiveFaults(shaders, state.topology, drawn)];
  const chain = stagesOf(shaders).filter(({ stage }) => stage !== 'amplification');
  if (chain.some(({ stage }) => stage === 'unknown')) return faults;
  const last = chain.findLast(({ stage }) => stage !== 'pixel');
  if (drawn && last && !last.outputs.some(({ systemValue }) => systemValue === SystemValue.position)) {
    const message = `The ${last.stage} shader gives the rasteriser no SV_Position.`;
    faults.push(fault(message, { d3d11: 362, d3d12: 682 }));
  }
  if (new Set(chain.map(isDxil)).size > 1) faults.push(fault('Some shaders are DXBC and others DXIL.', {}));
  if (last && state.streamOutput) faults.push(...streamOutputFaults(last, state.streamOutput));
  for (let i = 1; i < chain.length; i++) faults.push(...linkageFaults(chain[i - 1], chain[i], stream, api));
  return faults;
}
