import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeComparison } from '../../images/files.js';
import { countMarks, type Surface } from '../../images/surface.js';
import { InputError } from '../../io/errors.js';
import { counted, fileNamePart } from '../../io/text.js';
import { parseWhatIf, type WhatIfText } from '../../replay/what-if.js';
import type { Quirks } from '../../runtime/options.js';
import { withReader } from '../../trace/reader.js';
import { findingsText } from '../diff/output-report.js';
import { compareTexels, NO_DIFFERENCES, type Leniency, type TexelDifferences } from '../diff/texels.js';
import { damagedBaseline, readBaseline, writeBaseline } from './baseline.js';
import { pairOutputs, shapeText } from './pairing.js';
import { recordOutputs, surfaceFrom, type RecordedOutput } from './recording.js';

/** Plain data, as it goes to another process. */
export interface CheckSettings extends Leniency, WhatIfText {
  readonly update?: boolean;
  readonly quirks?: Quirks;
  readonly threads?: number;
}

export interface CheckJob extends CheckSettings {
  readonly trace: string;
  readonly baseline: string;
  /** A folder of this trace's own, for images of its failures. */
  readonly images: string;
}

export interface Failure extends TexelDifferences {
  readonly output: string;
  readonly sentence: string;
  readonly images?: { readonly expected: string; readonly actual: string; readonly difference: string };
}

export interface CheckOutcome {
  readonly status: 'passed' | 'failed' | 'unknown' | 'error' | 'updated';
  readonly message: string;
  readonly failures: readonly Failure[];
}

const MOST_PICTURED = 8;

const absent = (output: string, what: string): Failure => ({
  ...NO_DIFFERENCES,
  output,
  sentence: `${output}: ${what}.`,
});

function compare(job: CheckJob, stored: readonly RecordedOutput[], outputs: readonly RecordedOutput[]): Failure[] {
  const expectations = pairOutputs(stored, outputs);
  const failures: Failure[] = [];
  const storedSurface = (output: RecordedOutput): Surface => {
    try {
      return surfaceFrom(output);
    } catch (error) {
      throw damagedBaseline(job.baseline, error);
    }
  };
  for (const output of outputs) {
    const { key } = output;
    const expectation = expectations.get(output);
    if (!expectation) failures.push(absent(key, 'the baseline does not have it'));
    else if (shapeText(expectation) !== shapeText(output))
      failures.push(absent(key, `it is ${shapeText(output)}, not ${shapeText(expectation)}`));
    else if (expectation.bytes !== output.bytes || expectation.marks !== null || output.marks !== null) {
      const [expected, actual] = [storedSurface(expectation), surfaceFrom(output)];
      const found = compareTexels(expected, actual, job);
      if (found.count + found.unknown === 0) continue;
      const failure = { ...found, output: key, sentence: `${key}: ${findingsText(found, actual.role === 'buffer')}.` };
      const stem = join(job.images, `${failures.length}-${fileNamePart(key)}`);
      const images = {
        expected: `${stem}-expected.png`,
        actual: `${stem}-actual.png`,
        difference: `${stem}-difference.png`,
      };
      const isPictured = failures.length < MOST_PICTURED;
      if (isPictured)
        writeComparison(
          { before: images.expected, after: images.actual, difference: images.difference },
          expected,
          actual,
        );
      failures.push(isPictured ? { ...failure, images } : failure);
    }
  }
  const paired = new Set(expectations.values());
  const lost = stored.filter((output) => !paired.has(output));
  return [...failures, ...lost.map(({ key }) => absent(key, 'only the baseline has it'))];
}

function replayTrace({ trace, quirks, threads, ...whatIf }: CheckJob): {
  outputs: RecordedOutput[];
  note: string;
} {
  return withReader(trace, (reader) => {
    const outputs = recordOutputs(reader.calls(), {
      ...parseWhatIf(whatIf),
      quirks,
      threads,
    });
    if (outputs.length === 0)
      throw new InputError(`${trace} presents, reads back and writes nothing, so there is nothing to test.`);
    return { outputs, note: reader.truncated ? ' The trace is truncated.' : '' };
  });
}

/** Replays one trace, and compares it with its baseline or writes that. */
export function checkTrace(job: CheckJob): CheckOutcome {
  if (!job.update && !existsSync(job.baseline))
    throw new InputError(`It has no baseline ${job.baseline}. Write one with --update.`);
  const stored = job.update ? [] : readBaseline(job.baseline);
  const { outputs, note } = replayTrace(job);
  const all = counted(outputs.length, 'output');
  if (job.update) {
    writeBaseline(job.baseline, outputs);
    const doubtful = outputs.filter(
      (output) => output.marks !== null && countMarks(surfaceFrom(output)).unknown > 0,
    ).length;
    return {
      status: 'updated',
      message: `Stored ${all}${doubtful > 0 ? `, ${doubtful} with unknown texels` : ''}.${note}`,
      failures: [],
    };
  }
  const failures = compare(job, stored, outputs);
  if (failures.length === 0) return { status: 'passed', message: `Compared ${all}.${note}`, failures };
  const certain = failures.filter(({ count, unknown }) => count > 0 || unknown === 0);
  const rest = failures.length > 1 ? ` And ${failures.length - 1} more.` : '';
  return {
    status: certain.length > 0 ? 'failed' : 'unknown',
    message: `${(certain[0] ?? failures[0]).sentence}${rest}${note}`,
    failures,
  };
}
