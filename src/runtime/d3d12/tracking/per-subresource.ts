import { subresourceCount, subresourceIndex, subresourcesOf } from '../../../ops/geometry.js';
import type { Region, Resource } from '../../../ops/resource.js';

/** Subresource indices, or null for all. */
export type Selection = readonly number[] | null;

export function selectionOf(region: Region): Selection {
  if (region.mipCount * region.sliceCount === subresourceCount(region.resource)) return null;
  return subresourcesOf(region).map(subresourceIndex);
}

/** A value for each subresource, held once while they all agree. */
export class PerSubresource<T> {
  private parts: T[] | null = null;

  constructor(
    private readonly resource: Resource,
    private whole: T,
  ) {}

  /** The value, unless subresources may differ. */
  get uniform(): T | undefined {
    return this.parts ? undefined : this.whole;
  }

  at(index: number): T {
    return this.parts ? this.parts[index] : this.whole;
  }

  /** Replaces each selected value. `change` is given a null index when it stands for all subresources at once. */
  update(selection: Selection, change: (value: T, index: number | null) => T): void {
    if (selection === null && !this.parts) {
      this.whole = change(this.whole, null);
      return;
    }
    for (const index of selection ?? this.parts!.keys()) {
      const old = this.at(index);
      const value = change(old, index);
      if (value === old) continue;
      this.parts ??= new Array<T>(subresourceCount(this.resource)).fill(this.whole);
      this.parts[index] = value;
    }
    const { parts } = this;
    if (parts?.every((value) => value === parts[0])) [this.whole, this.parts] = [parts[0], null];
  }
}
