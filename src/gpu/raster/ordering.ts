// A draw that writes UAVs may still run on all threads, if no order between its strips can show in the result.
import { SystemValue } from '../../shader/interface.js';
import type { Value } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { SHAPES } from '../../shader/shapes.js';
import { accessesOfWritten, isAliased, onlyAccumulates } from '../compute/independence.js';
import type { BoundStage } from '../shader/bind.js';
import { planOf, type AccessStatement, type Plan } from '../shader/plan.js';
import { readsOwnAttachment } from './attachments.js';
import type { PreparedDraw } from './prepare.js';

const Y = 1;

/** Whether a value is the row of the pixel: SV_Position.y as an integer. */
function isRow({ fixed: { producers }, shader }: Plan, value: Value): boolean {
  const conversion = producers.get(value);
  if (conversion?.op !== 'arithmetic' || !['ftoi', 'ftou'].includes(conversion.name)) return false;
  const input = producers.get(conversion.args[0]);
  if (input?.op !== 'input' || input.component !== Y) return false;
  return shader.declarations.inputs.some(
    ({ register, systemValue }) => register === input.register && systemValue === SystemValue.position,
  );
}

function staysInRow(plan: Plan, access: AccessStatement): boolean {
  const { address } = operandsOf(access, access.args) as { readonly address?: readonly Value[] };
  return address !== undefined && isRow(plan, address[Y]);
}

/** Each UAV is touched only in the pixel's own row, or only by one kind of atomic whose order does not matter. */
function keepsStripsApart(pixel: BoundStage): boolean {
  const { shader, kinds, tracking } = pixel.variant;
  const plan = planOf(shader);
  if (tracking || plan.watching || plan.slots.some(({ counted }) => counted)) return false;
  return [...accessesOfWritten(plan)].every(([{ declared, offset }, accesses]) => {
    if (!kinds[plan.slots.findIndex((slot) => slot.offset === offset)].traits) return true;
    const hasRows = declared.shape !== null && SHAPES[declared.shape].axes > Y;
    return (hasRows && accesses.every((access) => staysInRow(plan, access))) || onlyAccumulates(plan, accesses);
  });
}

/** Whether what the shaders write, or tell the host, forces the draw onto one thread. */
export function writesInOrder({ op, stages, attachments }: PreparedDraw): boolean {
  if (stages.some(({ variant }) => variant.asksHost)) return true;
  const writers = stages.filter(({ variant }) => variant.ordered);
  if (writers.length === 0) return false;
  const [pixel] = writers;
  if (pixel.variant.shader.stage !== 'pixel' || !keepsStripsApart(pixel)) return true;
  return isAliased(pixel, stages) || readsOwnAttachment(op.state, attachments);
}
