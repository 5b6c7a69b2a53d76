import { readFileSync } from 'node:fs';
import type { StageName } from '../ops/work.js';
import { attempt, InputError } from '../io/errors.js';
import { NumberSet } from '../io/number-set.js';
import { setArgument } from '../json/set-argument.js';
import type { Edit, RuntimeOptions } from '../runtime/options.js';
import type { Op } from '../ops/op.js';
import { GRAPHICS_STAGES } from '../ops/stages.js';
import type { ShaderReplacement } from '../runtime/shaders.js';
import { loadShader } from '../shader/shader.js';
import type { Call } from '../trace/call.js';
import { dataOf } from '../trace/data.js';
import { withConstant } from './constant-edit.js';
import { withSetting } from './state-edit.js';
import { editWork } from './work-edit.js';

const STAGES = [...GRAPHICS_STAGES, 'compute'] as const;

/** In any letter case, and also as a shader profile starts: `ps` is the pixel stage. */
const stageNamed = (name: string = ''): StageName | undefined =>
  STAGES.find((stage) => [stage, `${stage[0]}s`].includes(name.toLowerCase()));

/** A what-if as a user writes it. */
export interface WhatIfText {
  /** Such as "12,40-90". */
  readonly skip?: string;
  /** Each such as "12:Depth=0.5", "7:pRects[0].left=4", "9:pixel.tint=1,0,0,1" or "9:state.rasterizer.cullMode=NONE". */
  readonly set?: readonly string[];
  /** Each such as "12:pixel=fixed.cso". */
  readonly replaceShader?: readonly string[];
}

export type WhatIf = Pick<RuntimeOptions, 'edits' | 'lastEdited' | 'shaders'>;

interface ArgumentChange {
  readonly event: number;
  readonly argument: string;
  readonly value: string;
}

function parseChange(text: string): ArgumentChange {
  const match = /^\s*(\d+)\s*[:.]\s*([^=]+?)\s*=(.*)$/s.exec(text);
  if (!match) throw new InputError(`--set takes EVENT:ARGUMENT=VALUE, as in 12:Depth=0.5, and not "${text}".`);
  return { event: Number(match[1]), argument: match[2], value: match[3].trim() };
}

function naming<T>(event: number, change: () => T): T {
  try {
    return change();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`Cannot change event ${event}: ${error.message}`) : error;
  }
}

const changesOps = ({ argument }: ArgumentChange): boolean =>
  /^state\./i.test(argument) || stageNamed(/^(\w+)\./.exec(argument)?.[1]) !== undefined;

function changeCall(call: Call, { event, argument, value }: ArgumentChange): Call {
  return naming(event, () => setArgument(call, argument, value));
}

function changeOps(ops: readonly Op[], { event, argument, value }: ArgumentChange): Op[] {
  const [scope, ...path] = argument.split('.');
  const stage = stageNamed(scope);
  return naming(event, () =>
    stage === undefined
      ? editWork(ops, (work) => [withSetting(work, argument, value)], false)
      : editWork(ops, (work) => withConstant(work, stage, path.join('.'), value), true),
  );
}

function parseReplacement(text: string): ShaderReplacement {
  const [, event, name, path] = /^\s*(\d+)\s*:\s*(\w+)\s*=(.+)$/s.exec(text) ?? [];
  const stage = stageNamed(name);
  if (!stage)
    throw new InputError(`--replace-shader takes EVENT:STAGE=FILE, as in 12:pixel=fixed.cso, and not "${text}".`);
  const bytecode = dataOf(attempt(`read ${path}`, () => readFileSync(path)));
  const shader = loadShader(bytecode);
  if (shader.chunks.size === 0)
    throw new InputError(`${path} is not compiled DXBC or DXIL. Compile it with FXC or DXC first.`);
  if (shader.stage !== stage) throw new InputError(`${path} is no ${stage} shader: its profile is ${shader.profile}.`);
  return { event: Number(event), stage, bytecode };
}

/** The edits that leave out some events and change the arguments of others, and the shaders that are replaced. */
export function parseWhatIf({ skip, set = [], replaceShader = [] }: WhatIfText): WhatIf {
  if (skip === undefined && set.length + replaceShader.length === 0) return {};
  const shaders = replaceShader.map(parseReplacement);
  const skipped = skip === undefined ? null : NumberSet.parse(skip);
  const changes = set.map(parseChange);
  const changed = new Set(changes.map(({ event }) => event));
  const edits = (event: number): Edit | undefined => {
    if (skipped?.has(event)) return { skip: true };
    if (!changed.has(event)) return undefined;
    const own = changes.filter((change) => change.event === event);
    return {
      replace: (call) => own.filter((change) => !changesOps(change)).reduce(changeCall, call),
      rewrite: (ops) => own.filter(changesOps).reduce(changeOps, ops),
    };
  };
  return {
    edits,
    shaders,
    lastEdited: Math.max(
      -1,
      ...changed,
      ...shaders.map(({ event }) => event),
      ...(skipped?.ranges.map(([first]) => first) ?? []),
    ),
  };
}

/** Whether calls could hold it, as those of a trimmed trace must. */
export function changesOnlyCalls({ set = [], replaceShader = [] }: WhatIfText): boolean {
  return replaceShader.length === 0 && !set.map(parseChange).some(changesOps);
}
