import { join } from 'node:path';
import { TraceReader } from '../../src/trace/reader.js';
import { scratchFolder } from '../support/cli.js';
import { buildProgram, captureProgram } from '../support/wine.js';

export const buildProbe = (name, flags = []) =>
  buildProgram(`${name}.exe`, [`test/capture/programs/${name}.cpp`], flags);

export const newTrace = () => join(scratchFolder(), 'out.cctrace');

export const textOf = (data) => Buffer.from(data.bytes()).toString().replace(/\0+$/, '');

/** A trace's calls, with ways to pick them. It stays open, since bulk data is read on demand. */
export function readCalls(path) {
  const reader = new TraceReader(path);
  const calls = Array.from(reader.calls(), (call) => Object(call));
  const all = (name) => calls.filter(({ method }) => method.endsWith(`.${name}`));
  const idOf = (name) =>
    calls.find(
      ({ method, args }) => args.Name === name || (method.endsWith('.SetPrivateData') && textOf(args.pData) === name),
    ).object;
  return {
    calls,
    all,
    idOf,
    truncated: reader.truncated,
    origin: reader.origin,
    argsOf: (name) => all(name)[0].args,
    /** The Uploads or Readbacks of a named resource, as [offset, text]. */
    transfers: (kind, name) =>
      all(kind)
        .filter(({ args }) => args.resource === idOf(name))
        .map(({ args }) => [args.offset, textOf(args.data)]),
  };
}

/** Captures one case of a probe, whose own checks must hold. */
export async function captureCase(t, probe, name, flags = []) {
  const trace = newTrace();
  const { status, stderr } = captureProgram(trace, await buildProbe(probe), [name], { flags });
  t.is(status, 0, stderr);
  return readCalls(trace);
}
