import { printable } from '../io/text.js';

const QUIET_MS = 400;
const REDRAW_MS = 100;
const ERASE_LINE = '\r\u001b[K';

/** One line that says how far long work has come. It is drawn from the work itself, which never yields to a timer. */
export class Progress {
  private nextDraw = performance.now() + QUIET_MS;
  private shown = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>) {}

  /** `share` runs from 0 to 1. */
  show(label: string, share?: number): void {
    if (!this.stream.isTTY || performance.now() < this.nextDraw) return;
    this.nextDraw = performance.now() + REDRAW_MS;
    const line = `${printable(label)}${share === undefined ? '' : ` ${Math.floor(share * 100)}%`}`;
    this.stream.write(ERASE_LINE + line.slice(0, (this.stream.columns || 80) - 1));
    this.shown = true;
  }

  /** A callback for one stage of the work. */
  stage(label: string): (share: number) => void {
    return (share) => this.show(label, share);
  }

  clear(): void {
    if (this.shown) this.stream.write(ERASE_LINE);
    this.shown = false;
  }
}
