import { rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve, win32 } from 'node:path';
import { assertNotInput, AtomicFile } from '../io/atomic-file.js';
import { InputError } from '../io/errors.js';
import { buildBinaries, findBinaries, LAUNCHER } from './build.js';
import { launch, type Outcome } from './launch.js';
import { resolveProgram } from './program.js';
import { packSpool, startSpool, type SpoolSummary } from './spool.js';
import { findWine, INSTALL, ON_WINDOWS } from './toolchain.js';

export interface CaptureOptions {
  readonly program: string;
  readonly args?: readonly string[];
  readonly output: string;
  /** Ends the program after this many frames. */
  readonly frames?: number;
  /** Stores each presented image. */
  readonly snapshots?: boolean;
  /** Sends what the program prints to stderr. */
  readonly keepStdout?: boolean;
  /** The DLL has to be built first, which takes a while. */
  readonly onBuild?: () => void;
  readonly onCompress?: (share: number) => void;
}

export interface CaptureResult extends Readonly<SpoolSummary> {
  readonly output: string;
  readonly exitCode: number;
}

const WINDOWS_CAUSES: Readonly<Record<number, string>> = {
  2: 'it was not found',
  5: 'permission denied',
  39: 'the disk is full',
  112: 'the disk is full',
  193: 'it is damaged, or not a Windows program',
  740: 'it must be run as an administrator',
};

const causeOf = (error: number): string => WINDOWS_CAUSES[error] ?? `Windows error ${error}`;

function wineCommand(): string[] {
  if (ON_WINDOWS) return [];
  const wine = findWine();
  if (!wine)
    throw new InputError(`Off Windows a program is captured through Wine, which was not found. ${INSTALL.wine}`);
  return [wine];
}

/** Beside the output, where there is room for it, unless the output is a device or a pipe. */
function spoolFor(output: string): string {
  const isFile = statSync(output, { throwIfNoEntry: false })?.isFile() ?? true;
  return isFile ? resolve(`${output}.partial`) : join(tmpdir(), `clearcut-${process.pid}.partial`);
}

function assertStarted(program: string, { step, error, exitCode }: Outcome): void {
  if (step === 'start') throw new InputError(`Cannot start ${program}: ${causeOf(error)}.`);
  if (step === 'inject') throw new InputError(`Cannot load the capture DLL into ${program}: ${causeOf(error)}.`);
  if (step === '') {
    throw new InputError(
      `The launcher ended with code ${exitCode} before it started ${program}. Try \`clearcut doctor\`.`,
    );
  }
}

/** If this fails, the spool is all that there is of the run, so it is kept. */
async function finish(
  spool: string,
  file: AtomicFile,
  outcome: Outcome,
  options: CaptureOptions,
): Promise<SpoolSummary> {
  try {
    if (outcome.step === 'write') throw new InputError(`Cannot write ${spool}: ${causeOf(outcome.error)}.`);
    const summary = await packSpool(spool, file, options.onCompress);
    file.commit();
    rmSync(spool);
    return summary;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const kept = `${file.path} was not changed; ${spool} is a trace of what was recorded.`;
    throw new InputError(`${error.message} The program ended with code ${outcome.exitCode}. ${kept}`, { cause: error });
  }
}

/** Runs a 64-bit Windows program to its end, and writes a trace of its Direct3D calls. */
export async function capture(options: CaptureOptions): Promise<CaptureResult> {
  const { output, args = [] } = options;
  const program = resolveProgram(options.program);
  assertNotInput(output, program);
  const wine = wineCommand();
  const file = new AtomicFile(output);
  try {
    const binaries = findBinaries() ?? (await buildBinaries(options.onBuild));
    const spool = spoolFor(output);
    let outcome: Outcome;
    try {
      startSpool(spool, { source: 'capture', program: win32.basename(program), arguments: args });
      outcome = await launch({ ...options, command: [...wine, join(binaries, LAUNCHER)], program, args, spool });
      assertStarted(options.program, outcome);
    } catch (error) {
      if (statSync(spool, { throwIfNoEntry: false })?.isFile()) rmSync(spool);
      throw error;
    }
    return { output, exitCode: outcome.exitCode, ...(await finish(spool, file, outcome, options)) };
  } finally {
    file.abort();
  }
}
