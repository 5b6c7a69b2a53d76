import { openIndex } from '../query/open.js';
import type { TraceIndex } from '../query/trace-index.js';
import { BaseCommand } from './base-command.js';

/** A command that answers from the index. */
export abstract class IndexCommand extends BaseCommand {
  protected async withIndex<T>(path: string, use: (index: TraceIndex) => T | Promise<T>): Promise<T> {
    const index = await openIndex(path, { progress: this.progress.stage('Indexing') });
    try {
      this.progress.clear();
      this.warnIfTruncated({ path, truncated: index.summary.truncated });
      return await use(index);
    } finally {
      index.close();
    }
  }
}
