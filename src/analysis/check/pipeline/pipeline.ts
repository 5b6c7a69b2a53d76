import type { DrawState } from '../../../ops/op.js';
import { GRAPHICS_STAGES } from '../../../ops/stages.js';
import { loadShader, type SignatureElement } from '../../../shader/shader.js';
import type { Call } from '../../../trace/call.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { apiOf, placed, siteOf, type Api, type Fault } from '../site.js';
import { bufferFault, layoutFaults } from './input-assembler.js';
import { rasterises, stageFaults } from './stages.js';
import { targetFaults } from './targets.js';
import { fetchedElements } from './vertex-ranges.js';

/** Works a result out again only when one of the things that it depends on is another than last time. */
function whileSame<Result>(
  dependsOn: (state: DrawState) => readonly unknown[],
  make: (state: DrawState, api: Api) => Result,
): (state: DrawState, api: Api) => Result {
  let last: { state: DrawState; key: readonly unknown[]; result: Result } | undefined;
  return (state, api) => {
    if (last?.state === state) return last.result;
    const key = dependsOn(state);
    const same = last && key.every((part, i) => part === last!.key[i]);
    last = { state, key, result: same ? last!.result : make(state, api) };
    return last.result;
  };
}

const shadersOf = ({ stages }: DrawState): unknown[] => GRAPHICS_STAGES.map((name) => stages[name]?.shader);

/** Holds the parts of each draw against each other. */
export class PipelineInspector implements Inspector {
  private readonly signatures = new WeakMap<DrawState['inputLayout'], readonly SignatureElement[]>();
  private readonly stages = whileSame(
    (state) => [...shadersOf(state), state.topology, state.streamOutput, rasterises(state)],
    stageFaults,
  );
  private readonly layout = whileSame(
    (state) => [state.stages.vertex?.shader, state.inputLayout],
    ({ stages: { vertex }, inputLayout }, api) => ({
      faults: vertex ? [...layoutFaults(inputLayout, this.signatures.get(inputLayout) ?? [], vertex.shader, api)] : [],
      elements: vertex ? fetchedElements(inputLayout, vertex.shader) : [],
    }),
  );
  private readonly targets = whileSame((state) => {
    const { targets, depthTarget, depthStencil, blend, viewports, scissors, streamOutput, counters } = state;
    return [
      ...shadersOf(state),
      targets,
      depthTarget,
      depthStencil,
      blend,
      viewports,
      scissors,
      streamOutput,
      counters,
      state.sampleMask,
    ];
  }, targetFaults);

  constructor(private readonly pass: Pass) {}

  afterCall(call: Call): void {
    if (call.method !== 'ID3D11Device.CreateInputLayout') return;
    const layout = this.pass.runtime.d3d11.objects.find(call.args.ppInputLayout);
    if (layout?.type === 'input layout')
      this.signatures.set(layout.elements, loadShader(call.args.pShaderBytecodeWithInputSignature).inputs);
  }

  beforeOp({ op, event, emulator }: Step): void {
    if (op.kind !== 'draw') return;
    const { state } = op;
    const api = apiOf(event.call);
    const add = (fault: Fault | null): void => void (fault && this.pass.report(placed(fault, siteOf(event), api)));
    const { faults, elements } = this.layout(state, api);
    faults.forEach(add);
    add(bufferFault(op, elements, emulator.memory));
    this.stages(state, api).forEach(add);
    this.targets(state, api).forEach(add);
  }
}
