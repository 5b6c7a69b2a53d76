import { InputError } from '../io/errors.js';

export function noSuchEvent(event: number, eventCount: number): InputError {
  const range = eventCount === 0 ? 'it has no events' : `its events are 0 to ${eventCount - 1}`;
  return new InputError(`The trace has no event ${event}: ${range}.`);
}
