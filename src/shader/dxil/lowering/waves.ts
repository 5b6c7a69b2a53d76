// Wave and quad operations. The first operand that each lane shares is a condition, and the words of a value follow.
import { runsInGroups } from '../../interface.js';
import type { Builder } from '../../ir/builder.js';
import { firstBitLow, not, pick } from '../../ir/formulas.js';
import type { Value } from '../../ir/program.js';
import type { Call, Intrinsic, Intrinsics } from './call.js';
import { selectWords, type Words } from './integers.js';

type Reduction = 'add' | 'mul' | 'min' | 'max' | 'and' | 'or' | 'xor';

const QUAD = [0, 1, 2, 3];
const TRUE = ~0;

const laneIndex = (ir: Builder): Value => ir.value({ op: 'lane', fact: 'index' });
const ballot = (ir: Builder): Value[] => ir.emit({ op: 'wave-ballot', operand: 0 });
const any = (ir: Builder, words: Words): Value =>
  ir.by(
    'ine',
    words.reduce((all, word) => ir.compute('or', all, word)),
    0,
  );
const countBits = (ir: Builder, words: Words): Value =>
  words.map((word) => ir.compute('popcount', word)).reduce((a, b) => ir.compute('iadd', a, b));
const both = (ir: Builder, a: Words, b: Words): Value[] => a.map((word, i) => ir.compute('and', word, b[i]));

function share({ ir, entry }: Call, condition: Value, words: Words = []): void {
  ir.emit({ op: 'wave-share', helpers: entry.wavesIncludeHelpers, live: null }, { values: [condition, ...words] });
}

function shareValue(call: Call): void {
  share(call, call.ir.constant(TRUE), call.words(0));
}

function vote(call: Call, condition: Value): Value[] {
  share(call, condition);
  return ballot(call.ir);
}

function valueIn(call: Call, lane: Value, uniform: boolean): Value[] {
  return Array.from({ length: call.arg(0).type.words }, (_, i) =>
    call.ir.value({ op: 'wave-read', operand: 1 + i, uniform }, { lane }),
  );
}

/**
 * Where only helpers are left the result is undefined, and marked so. Each is then its own first lane, so that a loop
 * which waits to be first still ends.
 */
function firstLane(ir: Builder): { lane: Value; isAlone: Value } {
  const lane = ballot(ir)
    .map((word, i) => ir.by('or', firstBitLow(ir, word), 32 * i))
    .reduce((a, b) => ir.compute('umin', a, b));
  return { lane, isAlone: ir.by('ieq', lane, ~0) };
}

function firstValue(call: Call): Value[] {
  shareValue(call);
  const { lane, isAlone } = firstLane(call.ir);
  return selectWords(call.ir, isAlone, call.words(0), valueIn(call, lane, true));
}

/** For each of a ballot's words, the bits of the lanes before this one. */
function earlierLanes(ir: Builder): Value[] {
  const lane = laneIndex(ir);
  const partial = ir.by('isub', ir.compute('shl', ir.constant(1), lane), 1);
  return QUAD.map((i) =>
    ir.compute(
      'select',
      ir.by('uge', lane, 32 * i + 32),
      ir.constant(~0),
      ir.compute('and', ir.by('uge', lane, 32 * i), partial),
    ),
  );
}

/** Goes through the lanes in order. `step` gives the new state, which counts only where the lane took part. */
function fold(call: Call, start: Words, step: (state: Words, lane: Value) => Words): Words {
  const { ir, entry } = call;
  const next = (state: Words, lane: Value): Words =>
    selectWords(ir, ir.value({ op: 'wave-read', operand: 0, uniform: true }, { lane }), step(state, lane), state);
  const threads = runsInGroups(entry.stage) ? entry.declarations.groupSize.reduce((a, b) => a * b) : QUAD.length;
  if (threads <= QUAD.length) return QUAD.reduce((state, lane) => next(state, ir.constant(lane)), start);
  const variables = start.map(() => ir.variable());
  const assign = (words: Words): void => variables.forEach((variable, i) => ir.set(variable, words[i]));
  const state = (): Value[] => variables.map((variable) => ir.get(variable));
  assign(start);
  ir.repeat(
    () => ir.by('umin', ir.value({ op: 'lane', fact: 'count' }), threads),
    (lane) => assign(next(state(), lane())),
  );
  return state();
}

function combinerOf(
  { frame, type }: Call,
  name: Reduction,
  signed: boolean,
): { neutral: Words; combine(a: Words, b: Words): Words } {
  if (type.kind === 'float' && name !== 'and' && name !== 'or' && name !== 'xor') {
    const floats = frame.floats(type);
    // Given one NaN, a minimum or maximum is its other operand.
    return {
      neutral: floats.constant(name === 'add' ? 0 : name === 'mul' ? 1 : NaN),
      combine: (a, b) => floats.apply(name, a, b),
    };
  }
  const integers = frame.integers(type);
  if (name !== 'min' && name !== 'max') {
    return {
      neutral: integers.constant(name === 'mul' ? 1 : name === 'and' ? -1 : 0),
      combine: (a, b) => integers.apply(name, a, b),
    };
  }
  const least = signed
    ? integers.apply('shl', integers.constant(1), integers.constant(integers.bits - 1))
    : integers.constant(0);
  return {
    neutral: name === 'max' ? least : integers.apply('xor', least, integers.constant(-1)),
    combine: (a, b) => integers.extreme(`${signed ? 'i' : 'u'}${name}`, a, b),
  };
}

/** `counts` says, for each lane, whether it goes into this one's result. */
function reduce(call: Call, name: Reduction, signed: boolean, counts?: (lane: Value) => Value): Words {
  shareValue(call);
  const { neutral, combine } = combinerOf(call, name, signed);
  return fold(call, neutral, (state, lane) => {
    const combined = combine(state, valueIn(call, lane, true));
    return counts ? selectWords(call.ir, counts(lane), combined, state) : combined;
  });
}

function equal(call: Call, a: Words, b: Words): Value {
  const { type } = call.arg(0);
  return type.kind === 'float' ? call.frame.floats(type).equals(a, b) : call.frame.integers(type).compare('eq', a, b);
}

const waveMatch: Intrinsic = (call) => {
  const { ir } = call;
  shareValue(call);
  return fold(
    call,
    QUAD.map(() => ir.constant(0)),
    (mask, lane) => {
      const own = call.words(0);
      const isSame = valueIn(call, lane, true).reduce(
        (all, word, i) => ir.compute('and', all, ir.compute('ieq', word, own[i])),
        ir.constant(TRUE),
      );
      const bit = ir.compute('and', isSame, ir.compute('shl', ir.constant(1), lane));
      return mask.map((word, i) =>
        ir.compute('or', word, ir.compute('and', bit, ir.by('ieq', ir.by('ushr', lane, 5), i))),
      );
    },
  );
};

const multiPrefix: Intrinsic = (call) => {
  const { ir } = call;
  return reduce(call, call.choice(5, ['add', 'and', 'or', 'xor', 'mul'] as const), false, (lane) => {
    const word = pick(ir, ir.by('ushr', lane, 5), QUAD, (i) => call.word(1 + i));
    return ir.compute(
      'and',
      ir.compute('ult', lane, laneIndex(ir)),
      ir.by('ine', ir.by('and', ir.compute('ushr', word, lane), 1), 0),
    );
  });
};

function inQuad(call: Call, lane: Value): Value[] {
  return call.words(0).map((value) => call.ir.value({ op: 'quad-read' }, { value, lane }));
}

export const WAVES: Intrinsics = {
  waveGetLaneIndex: ({ ir }) => [laneIndex(ir)],
  waveGetLaneCount: ({ ir }) => [ir.value({ op: 'lane', fact: 'count' })],
  isHelperLane: ({ ir, entry }) => [
    entry.stage === 'pixel' ? ir.value({ op: 'lane', fact: 'is-helper' }) : ir.constant(0),
  ],
  waveIsFirstLane(call) {
    const { ir } = call;
    share(call, ir.constant(TRUE));
    const { lane, isAlone } = firstLane(ir);
    return [ir.compute('or', isAlone, ir.compute('ieq', lane, laneIndex(ir)))];
  },
  waveAnyTrue: (call) => [any(call.ir, vote(call, call.word(0)))],
  waveAllTrue: (call) => [not(call.ir, any(call.ir, vote(call, not(call.ir, call.word(0)))))],
  waveActiveBallot: (call) => vote(call, call.word(0)),
  waveAllBitCount: (call) => [countBits(call.ir, vote(call, call.word(0)))],
  wavePrefixBitCount: (call) => [countBits(call.ir, both(call.ir, vote(call, call.word(0)), earlierLanes(call.ir)))],
  waveMultiPrefixBitCount(call) {
    const { ir } = call;
    return [countBits(ir, both(ir, both(ir, vote(call, call.word(0)), earlierLanes(ir)), call.list(1, 4)))];
  },
  waveActiveAllEqual(call) {
    const { ir } = call;
    const differs = not(ir, equal(call, firstValue(call), call.words(0)));
    return [not(ir, any(ir, vote(call, differs)))];
  },
  waveReadLaneFirst: firstValue,
  waveReadLaneAt(call) {
    shareValue(call);
    return valueIn(call, call.word(1), false);
  },
  waveActiveOp: (call) => reduce(call, call.choice(1, ['add', 'mul', 'min', 'max'] as const), call.constant(2) === 0),
  waveActiveBit: (call) => reduce(call, call.choice(1, ['and', 'or', 'xor'] as const), false),
  wavePrefixOp: (call) =>
    reduce(call, call.choice(1, ['add', 'mul'] as const), false, (lane) =>
      call.ir.compute('ult', lane, laneIndex(call.ir)),
    ),
  waveMultiPrefixOp: multiPrefix,
  waveMatch,

  quadReadLaneAt: (call) => inQuad(call, call.word(1)),
  quadOp: (call) => inQuad(call, call.ir.by('xor', laneIndex(call.ir), call.choice(1, [1, 2, 3]))),
  quadVote(call) {
    const name = call.choice(1, ['or', 'and'] as const);
    return [QUAD.flatMap((lane) => inQuad(call, call.ir.constant(lane))).reduce((a, b) => call.ir.compute(name, a, b))];
  },
};
