// Which event set each root argument of the running list. A list runs to its end before the next begins.
import type { BoundList } from '../../../runtime/d3d12/bound/describe.js';
import type { BindPoint } from '../../../runtime/d3d12/bound/state.js';
import { MAX_ROOT_WORDS, sameSignature, type RootSignature } from '../../../runtime/d3d12/objects/root-signature.js';
import type { Event } from '../../../runtime/event.js';
import type { BindingKind } from '../../../shader/interface.js';
import type { BindingProblem } from './problem.js';
import { UNSET_BINDING } from './rules.js';

const UNSET_IDS = { constants: 935, table: 991, cbv: 992, srv: 993, uav: 994, sampler: undefined };

class History {
  readonly setBy: (Event | undefined)[] = [];
  signature: RootSignature | null = null;
  signatureSetAt = -1;
}

export class RootArguments {
  private readonly histories = { graphics: new History(), compute: new History() };

  event(event: Event, bound: BoundList): void {
    const { args, method } = event.call;
    if (!('RootParameterIndex' in args || 'pRootSignature' in args)) return;
    const point = method.includes('SetCompute') ? 'compute' : 'graphics';
    const history = this.histories[point];
    if ('RootParameterIndex' in args) {
      if (args.RootParameterIndex < MAX_ROOT_WORDS) history.setBy[args.RootParameterIndex] = event;
    } else if (!sameSignature(history.signature, bound[point].signature)) {
      history.signature = bound[point].signature;
      history.signatureSetAt = event.id;
    }
  }

  /** Undefined for an argument that only ExecuteIndirect has set. */
  setter(point: BindPoint, parameter: number): Event | undefined {
    return this.histories[point].setBy[parameter];
  }

  /** Of a parameter that a binding of this kind comes from, in a draw or dispatch. */
  problem(
    { call }: Event,
    bound: BoundList,
    point: BindPoint,
    parameter: number,
    kind: BindingKind,
  ): BindingProblem | null {
    const { signature, values } = bound[point];
    const form = signature?.parameters[parameter]?.form;
    // The commands of an ExecuteIndirect set constants and root descriptors of their own.
    if (!form || (form !== 'table' && call.method.endsWith('ExecuteIndirect'))) return null;
    const [value, id] = [values[parameter], UNSET_IDS[form === 'view' ? kind : form]];
    const { setBy, signatureSetAt: cause } = this.histories[point];
    if (!value) return [UNSET_BINDING, id, `comes from root parameter ${parameter}, which is not set`];
    if (value.form === 'view' && !value.descriptors[0])
      return [UNSET_BINDING, id, `comes from root parameter ${parameter}, whose address lies in no buffer`];
    if ((setBy[parameter]?.id ?? Infinity) > cause) return null;
    const text = `comes from root parameter ${parameter}, which has not been set since the root signature changed`;
    return [UNSET_BINDING, id, text, { cause }];
  }
}
