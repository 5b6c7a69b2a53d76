import test from 'ava';
import { ARITHMETIC_ERROR, FILTER_ERROR } from '../../../src/analysis/verify/shading.js';
import { EXACT, judgeFor } from '../../../src/analysis/verify/tolerance.js';
import { encodeFloatClear } from '../../../src/formats/clear.js';
import { Format } from '../../../src/formats/table.js';
import { bitsOf } from '../../formats/reference.js';

const word = (value) => new Uint8Array(Uint32Array.of(value).buffer);

/** The verdict on each of the driver's words. */
const verdicts = (format, tolerance, ours, ...theirs) =>
  theirs.map((other) => judgeFor(Format[format], tolerance)(word(ours), word(other), 0)).join(' ');

const precision = (error) => ({ kind: 'precision', error });
const clearOf = (format, ...values) => ({
  kind: 'clear-rounding',
  alternative: encodeFloatClear(Format[format], values.map(bitsOf)).alternative,
});

test('a clear may round each ambiguous channel the other way, and nothing else', (t) => {
  const clear = clearOf('R8G8B8A8_UNORM', 0.5, 0.5, 0.2, 1);
  t.is(verdicts('R8G8B8A8_UNORM', clear, 0xff338080, 0xff33807f, 0xff337f7f), 'tolerated tolerated');
  t.is(verdicts('R8G8B8A8_UNORM', clear, 0xff338080, 0xff338081, 0xff328080), 'different different');
});

test('a narrowed NaN may have any payload', (t) => {
  t.is(verdicts('R16_FLOAT', clearOf('R16_FLOAT', NaN, 0, 0, 0), 0x7e00, 0xffff, 0x7c00), 'tolerated different');
  t.is(verdicts('R16_FLOAT', EXACT, 0x7e00, 0xffff), 'different');
});

test('padding bits do not count', (t) => {
  t.is(verdicts('R24_UNORM_X8_TYPELESS', EXACT, 0x123456, 0xff123456, 0x123457), 'same different');
});

test('a shaded UNORM value may be one code off, or two with the error of a filter weight', (t) => {
  t.is(verdicts('R8_UNORM', precision(ARITHMETIC_ERROR), 100, 99, 101, 102), 'tolerated tolerated different');
  t.is(verdicts('R8_UNORM', precision(FILTER_ERROR), 100, 102, 103), 'tolerated different');
  t.is(verdicts('R8_SNORM', precision(0), 0, 0xff, 0xfe), 'tolerated different');
});

test('shaded integers are exact', (t) => {
  t.is(verdicts('R32_UINT', precision(FILTER_ERROR), bitsOf(1), bitsOf(1) + 1), 'different');
});

test('floats are exact without arithmetic, and within its error with it', (t) => {
  const one = bitsOf(1);
  t.is(verdicts('R32_FLOAT', precision(0), one, one + 1), 'different');
  t.is(
    verdicts('R32_FLOAT', precision(ARITHMETIC_ERROR), one, one + 5, one + 6, bitsOf(NaN)),
    'tolerated different different',
  );
  t.is(verdicts('R16_FLOAT', precision(ARITHMETIC_ERROR), 0x7bff, 0x7bfe, 0x7c00), 'tolerated different');
});

test('untyped words are near only as normal floats', (t) => {
  t.is(
    verdicts('UNKNOWN', precision(ARITHMETIC_ERROR), bitsOf(3), bitsOf(3) + 1, bitsOf(3.001)),
    'tolerated different',
  );
  t.is(verdicts('UNKNOWN', precision(FILTER_ERROR), 5000, 5001), 'different');
});
