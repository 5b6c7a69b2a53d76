import { formatInfo } from '../../formats/table.js';
import type { StatementOf } from '../../shader/ir/program.js';
import { needsLod, sample } from '../sampling/sample.js';
import type { SamplerState } from '../sampling/sampler.js';
import type { View } from '../sampling/view.js';
import type { V128 } from '../wasm/index.js';
import { maximumAcross } from '../wasm/lanes.js';
import type { Invocation } from './invocation.js';
import { asFloat, type Datum } from './values.js';

const NEGATIVE_INFINITY = 0xff800000;

/** Gives the statement's arguments their meanings, and the result the marks of those that it depends on. */
export function emitSample(
  run: Invocation,
  statement: StatementOf<'sample'>,
  view: View,
  sampler: SamplerState,
  wanted: readonly number[],
): Datum[] {
  const { fn, plan } = run;
  const [, , x, y, z, w, reference, level, minLod, ...rest] = run.argsOf(statement);
  const address = [x, y, z, w];
  const [offsets, dx, dy] = [0, 3, 6].map((start) => rest.slice(start, start + 3));
  const float = (datum: Datum): V128 => fn.let(asFloat(datum));
  const { result, lod, component, compare } = statement;
  const texels = sample(view, sampler, {
    result,
    lod,
    component,
    wanted,
    address: address.map(float),
    offsets: offsets.map((offset) => (offset.constant === 0 ? null : run.bits(offset))),
    reference: compare ? reference.value : null,
    level: level.constant === 0 ? null : float(level),
    minLod: minLod.constant === NEGATIVE_INFINITY ? null : float(minLod),
    gradients: lod === 'gradient' ? [dx.map(float), dy.map(float)] : [],
    uniformLevel: statement.args.slice(7, 9).every((value) => plan.isInvariant(value)),
  });

  const usesLod = result === 'lod' || (result === 'filter' && needsLod(view, sampler));
  const placeMark = run.worstOf(address);
  const lodMark = usesLod ? run.worstOf([level, minLod, ...dx, ...dy]) : null;
  const quadMark = usesLod && lod === 'implicit' && placeMark ? maximumAcross(fn, placeMark) : placeMark;
  const mark = run.worstOf([reference, ...offsets], texels.mark, lodMark, quadMark);
  const isFloat = result === 'lod' || formatInfo(view.traits.format).numeric === 'float';
  const kind = isFloat && (result !== 'gather' || view.layout.cube) ? 'loose' : 'raw';
  return texels.components.map((value) => ({ value, mark, kind }));
}
