import { tileBytes, type Snapshot, type Tile } from '../gpu/memory/tile.js';
import type { Version } from './dataflow.js';

const POINTER_BYTES = 8;

/** A name, unlike a version, does not keep the steps before it alive. */
const keyOf = (version: Version): Version | string => version.name ?? version;

/** Contents of versions, the least recently used dropped beyond a budget. A tile that several share counts once. */
export class Checkpoints {
  bytes = 0;
  private readonly snapshots = new Map<Version | string, Snapshot>();
  private readonly holders = new Map<Tile, number>();

  constructor(private readonly budget: number) {}

  get(version: Version): Snapshot | undefined {
    const snapshot = this.snapshots.get(keyOf(version));
    if (snapshot) {
      this.snapshots.delete(keyOf(version));
      this.snapshots.set(keyOf(version), snapshot);
    }
    return snapshot;
  }

  add(version: Version, snapshot: Snapshot): void {
    if (this.snapshots.has(keyOf(version))) return;
    this.snapshots.set(keyOf(version), snapshot);
    this.count(snapshot, 1);
    for (const [oldest, contents] of this.snapshots) {
      if (this.bytes <= this.budget) break;
      this.snapshots.delete(oldest);
      this.count(contents, -1);
    }
  }

  delete(version: Version): void {
    const snapshot = this.snapshots.get(keyOf(version));
    if (snapshot && this.snapshots.delete(keyOf(version))) this.count(snapshot, -1);
  }

  private count(snapshot: Snapshot, change: 1 | -1): void {
    this.bytes += change * snapshot.length * POINTER_BYTES;
    for (const tile of snapshot) {
      const before = this.holders.get(tile) ?? 0;
      const after = before + change;
      if (before === 0 || after === 0) this.bytes += change * tileBytes(tile);
      if (after === 0) this.holders.delete(tile);
      else this.holders.set(tile, after);
    }
  }
}
