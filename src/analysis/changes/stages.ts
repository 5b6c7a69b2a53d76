// Changes in the shaders of a draw or dispatch.
import type { Stage } from '../../ops/bindings.js';
import { descriptorAt, type Descriptors } from '../../ops/descriptor-table.js';
import { reflectBinding } from '../../shader/reflection/reflect.js';
import type { Shader } from '../../shader/shader.js';
import type { RunComparison } from '../diff/comparison.js';
import type { Difference } from '../diff/differences.js';
import { PairMemo } from '../diff/pair-memo.js';
import { shaderDifference } from '../diff/shader-difference.js';
import { bindingSightings, type ArraySighting } from './bindings.js';
import type { Sighting } from './change.js';
import { siteAt, type Context, type Works } from './context.js';
import { indexOfBinding, stageNames, stageOf, withStage, type StageName, type Work } from '../../ops/work.js';

const shared = new PairMemo<readonly number[]>();

/** For each binding of the good shader, where the bad one has it with the same layout, or -1. */
function sharedBindings(good: Shader, bad: Shader): readonly number[] {
  return shared.get(good, bad, () =>
    good.bindings.map((binding, own) => {
      if (good.hash === bad.hash) return own;
      const index = indexOfBinding(bad, binding);
      const [first, second] = [good, bad].map((shader) => JSON.stringify(reflectBinding(shader, binding)?.type));
      return index >= 0 && binding.stride === bad.bindings[index].stride && first === second ? index : -1;
    }),
  );
}

/** Constants were cut to what each shader declares, so the good one may need more than the bad run kept. */
function longEnough(current: Descriptors, good: Descriptors): Descriptors {
  const [own, whole] = [descriptorAt(current, 0), descriptorAt(good, 0)];
  if (own?.kind !== 'constants' || whole?.kind !== 'constants' || own.words.length >= whole.words.length)
    return current;
  const words = whole.words.slice();
  words.set(own.words);
  return [{ kind: 'constants', words }];
}

/** The good shader, with what the bad run binds wherever the two declare the same. */
function withGoodShader(
  { ops }: RunComparison,
  good: Stage | undefined,
  current: Stage | undefined,
): Stage | undefined {
  if (!good || !current) return ops.translate(good);
  const descriptors = sharedBindings(good.shader, current.shader).map((index, own) =>
    index < 0 ? ops.translate(good.descriptors[own]) : longEnough(current.descriptors[index], good.descriptors[own]),
  );
  return { ...good, descriptors };
}

function shaderDifferences(name: StageName, a: Stage | undefined, b: Stage | undefined): Difference[] {
  const path = `${name}.shader`;
  if (!a || !b) return [{ path, a: a?.shader.profile ?? null, b: b?.shader.profile ?? null }];
  if (a.shader.hash !== b.shader.hash) return [{ path, ...shaderDifference(a.shader, b.shader) }];
  return [{ path: `${name}.waveLanes`, a: a.waveLanes ?? null, b: b.waveLanes ?? null }];
}

export function stageSightings(context: Context, works: Works): (Sighting | ArraySighting)[] {
  const { comparison } = context;
  const { ops } = comparison;
  const sightings: (Sighting | ArraySighting)[] = [];
  const replaced: StageName[] = [];
  let relinks = false;
  for (const stage of stageNames(works.b)) {
    const [a, b] = [stageOf(works.a, stage), stageOf(works.b, stage)];
    if (ops.same(a, b)) continue;
    if (!ops.same(a?.shader, b?.shader) || !ops.same(a?.waveLanes, b?.waveLanes)) {
      replaced.push(stage);
      relinks ||= !ops.same(a?.shader.inputs, b?.shader.inputs) || !ops.same(a?.shader.outputs, b?.shader.outputs);
    }
    if (!a || !b) continue;
    sharedBindings(a.shader, b.shader).forEach((index, own) => {
      if (index < 0 || ops.same(a.descriptors[own], b.descriptors[index])) return;
      const shaders = { a: a.shader, b: b.shader };
      const at = { stage, shaders, indices: { a: own, b: index }, binding: b.shader.bindings[index] };
      sightings.push(...bindingSightings(context, works, at, { a: a.descriptors[own], b: b.descriptors[index] }));
    });
  }

  // Where the signatures change, one stage no longer fits the next unless both are undone.
  for (const stages of relinks ? [replaced] : replaced.map((stage) => [stage])) {
    const both = stages.map((stage) => [stage, stageOf(works.a, stage), stageOf(works.b, stage)] as const);
    const undo = (work: Work): Work =>
      both.reduce((op, [stage, a]) => withStage(op, stage, withGoodShader(comparison, a, stageOf(op, stage))), work);
    sightings.push({
      key: both.map(([, a, b]) => `${a?.shader.hash} ${b?.shader.hash}`).join(),
      source: 'shader',
      family: `${stages} shader`,
      followsClock: false,
      site: siteAt(works, undo, true),
      cause: {
        kind: 'state',
        pair: works.pair,
        pieces: stages.map((stage) => ({ a: { stage }, b: { stage } })),
        differences: () => both.flatMap((one) => shaderDifferences(...one)),
      },
    });
  }
  return sightings;
}
