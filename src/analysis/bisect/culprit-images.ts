import { touchedSubresources, writeEventImages, type EventImage } from '../../images/event-images.js';
import { accessesOf } from '../../ops/accesses.js';
import { wholeResource } from '../../ops/geometry.js';
import { Dataflow } from '../../replay/dataflow.js';
import { ownOps } from '../diff/op-comparer.js';
import type { Pair } from '../diff/pairs.js';
import type { Scan } from '../diff/scan.js';

/** For each pair, images of what its event writes in the bad run or, where it does nothing there, would write. */
export function culpritImages(scan: Scan, pairs: readonly Pair[], folder: string): (readonly EventImage[])[] {
  const { b: bad, ops: comparer } = scan.comparison;
  const jobs = pairs.map(({ a, b, nextInB: id }, rank) => {
    const acts = b !== null && ownOps(b).length > 0;
    const event = acts ? b : { ...a!, id, ops: comparer.translate(ownOps(a!)) };
    const swapEffects = acts ? [] : bad.survey.swapEffects.flatMap((one) => (one.event === id ? [one.op] : []));
    const regions = [
      ...event.ops.flatMap(accessesOf).map(({ region }) => region),
      ...touchedSubresources(event, null).flatMap(({ resource }) => wholeResource(resource)),
    ];
    return { rank, event, ops: [...swapEffects, ...event.ops], regions, position: id };
  });
  jobs.sort((x, y) => x.position - y.position);
  const moments = scan.moments('b', jobs);
  const images: (readonly EventImage[])[] = [];
  for (const { rank, event, ops } of jobs) {
    const before = moments.next().value;
    const after = new Dataflow(before);
    after.add(event.id, ops);
    images[rank] = writeEventImages(
      folder,
      { catalog: bad.run.catalog, event, before, after, resource: null },
      scan.replayer,
    ).images;
  }
  return images;
}
