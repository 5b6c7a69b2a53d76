import test from 'ava';
import { csvLine } from '../../src/cli/listing.js';

test('CSV disarms formulas in text, and leaves numbers alone', (t) => {
  t.is(csvLine(['=a', '+a', '-a', '@a', ' =a', '\t=a', 'a=b', -1, null]), `'=a,'+a,'-a,'@a,' =a,\\u0009=a,a=b,-1,`);
});

test('CSV quotes what could start another cell', (t) => {
  t.is(csvLine(['a,b', 'a;=b', 'say "a"']), '"a,b","a;=b","say ""a"""');
});
