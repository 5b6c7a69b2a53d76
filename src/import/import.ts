import { assertNotInput } from '../io/atomic-file.js';
import { importApitrace } from './apitrace/import.js';
import { detectFormat } from './detect.js';
import { InputFile } from './input-file.js';
import { importJsonLines } from './jsonl/import.js';
import type { ImportResult } from './result.js';

/** Makes a trace from JSON Lines or from an apitrace file of D3D11. On any failure `output` is left as it was. */
export async function importTrace(
  input: string,
  output: string,
  progress?: (share: number) => void,
): Promise<ImportResult> {
  assertNotInput(output, input);
  const file = new InputFile(input, progress);
  try {
    const format = await detectFormat(file);
    return format === 'jsonl' ? importJsonLines(file, output) : await importApitrace(file, format, output);
  } finally {
    file.close();
  }
}
