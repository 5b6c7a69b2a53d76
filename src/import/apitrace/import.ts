import { counted } from '../../io/text.js';
import type { Origin } from '../../trace/container.js';
import { TraceWriter } from '../../trace/writer.js';
import type { InputFile } from '../input-file.js';
import type { ImportResult } from '../result.js';
import { Converter, Hindsight } from './converter.js';
import { ApitraceParser } from './parser.js';
import { type Compression, expand } from './stream.js';

const NAMED_IN_WARNING = 10;

function originOf({ properties }: ApitraceParser): Origin {
  return { source: 'apitrace', program: properties.get('process.name') ?? '', arguments: [] };
}

function summarize(converter: Converter, calls: number, truncated: boolean): ImportResult {
  const unmapped = [...converter.unmapped].map(([name, count]) => ({ name, count })).sort((a, b) => b.count - a.count);
  const warnings = [];
  if (truncated) warnings.push('The file is cut short. It is imported up to its last whole call.');
  if (unmapped.length > 0) {
    const total = unmapped.reduce((sum, { count }) => sum + count, 0);
    const names = unmapped.slice(0, NAMED_IN_WARNING).map(({ name, count }) => `${name} (${count})`);
    if (unmapped.length > names.length) names.push(`and ${unmapped.length - names.length} more, which --json lists`);
    warnings.push(`${counted(total, 'call')} could not be mapped: ${names.join(', ')}.`);
  }
  if (converter.unsized.length > 0) {
    warnings.push(
      `ResizeBuffers in apitrace call ${converter.unsized[0]} took its size from a window, and the file does not ` +
        'show that size. The size before it is assumed, so later frames may be wrong.',
    );
  }
  return { format: 'apitrace', calls, truncated, unmapped, ignored: converter.ignored, warnings };
}

/** Reads the file once. It writes the trace, unless it learns something that an earlier call needed to know. */
async function readOnce(
  file: InputFile,
  compression: Compression,
  output: string,
  hindsight: Hindsight,
  last: boolean,
): Promise<ImportResult | null> {
  const valid = (): boolean => last || hindsight.size === 0;
  let writer: TraceWriter | undefined;
  let calls = 0;
  let torn = false;
  const converter = new Converter(hindsight, (call) => {
    calls++;
    if (valid()) (writer ??= new TraceWriter(output, originOf(parser))).write(call);
  });
  const parser = new ApitraceParser((call) => converter.convert(call));
  try {
    for await (const chunk of expand(file, compression, () => (torn = true))) parser.push(chunk);
    const truncated = !parser.finish() || torn;
    converter.finish();
    if (!valid()) return null;
    writer?.close({ truncated });
    return summarize(converter, calls, truncated);
  } finally {
    writer?.abort();
  }
}

export async function importApitrace(file: InputFile, compression: Compression, output: string): Promise<ImportResult> {
  const hindsight = new Hindsight();
  const first = await readOnce(file, compression, output, hindsight, false);
  return first ?? (await readOnce(file, compression, output, hindsight, true))!;
}
