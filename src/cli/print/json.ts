import { SpooledList } from '../../io/spooled-list.js';
import { printable } from '../../io/text.js';

const PIECE_LENGTH = 2 ** 16;

const indented = (value: unknown, indent: string): string =>
  JSON.stringify(value, null, 2).split('\n').map(printable).join(`\n${indent}`);

/** What `logJson` prints of an object, a little at a time. A field may be a spooled list. */
export function* jsonPieces(object: object): Generator<string> {
  let text = '{';
  for (const [nth, [name, value]] of Object.entries(object).entries()) {
    text += `${nth > 0 ? ',' : ''}\n  ${JSON.stringify(name)}: `;
    if (!(value instanceof SpooledList) || value.length === 0) {
      text += value instanceof SpooledList ? '[]' : indented(value, '  ');
      continue;
    }
    let opening = '[';
    for (const item of value) {
      text += `${opening}\n    ${indented(item, '    ')}`;
      opening = ',';
      if (text.length < PIECE_LENGTH) continue;
      yield text;
      text = '';
    }
    text += '\n  ]';
  }
  yield `${text}\n}\n`;
}
