// Plants faults and harmless decoys in the calls of the sample scenes.
import { createHash } from 'node:crypto';
import { replayAll } from '../../../src/replay/replay-all.js';
import { dataOf } from '../../../src/trace/data.js';
import { floatValue, toFloat32 } from '../../../src/trace/float32.js';

/** Mulberry32. */
export function seededRandom(seed) {
  const next = () => {
    let t = (seed = (seed + 0x6d2b79f5) | 0);
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  return {
    next,
    below: (count) => Math.floor(next() * count),
    pick: (items) => items[Math.floor(next() * items.length)],
  };
}

const changed = (call, args) => ({ ...call, args: { ...call.args, ...args } });
const named = (pattern) => (event) => pattern.test(event.call.method);
const isClear = ({ kind }) => kind === 'clear';
const isDraw = ({ kind }) => kind === 'draw';
const text = (value) => JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? String(inner) : inner));

function withOtherValue(call, random) {
  const color = () => Array.from({ length: 4 }, () => toFloat32(random.next()));
  if ('Depth' in call.args) return changed(call, { Depth: toFloat32(0.2 + random.next() * 0.78) });
  return changed(call, 'Color' in call.args ? { Color: color() } : { ColorRGBA: color() });
}

/** The same call, with the arguments of another call of its method. */
function withOthers(call, events, random, pattern) {
  const keys = Object.keys(call.args).filter((key) => pattern.test(key));
  const pickKeys = ({ args }) => Object.fromEntries(keys.map((key) => [key, args[key]]));
  const others = events.filter(
    (other) => other.call.method === call.method && text(pickKeys(other.call)) !== text(pickKeys(call)),
  );
  return others.length > 0 && changed(call, pickKeys(random.pick(others).call));
}

const replacing = (select, change) => ({
  select,
  plant: (event, ...rest) => ({ replace: change(event.call, ...rest) }),
});

/** A draw of the same frame, after which a clear can go. A bundle takes no clears. */
function laterPlace({ call }, events, random) {
  const draws = events.filter((event) => isDraw(event) && !event.inBundle);
  const anchor = random.pick(
    draws.length > 0 ? draws : events.filter((event) => isClear(event) && event.call !== call),
  );
  return { after: anchor.call, insert: { ...call, object: anchor.call.object } };
}

/** `plant` gives a call to `replace` the chosen one, or says to `remove` it, or to `insert` one `after` another. */
export const FAULTS = {
  'clear value': replacing(isClear, (call, _events, random) => withOtherValue(call, random)),
  'clear flag': replacing(named(/ClearDepthStencilView/), (call) =>
    changed(call, { ClearFlags: call.args.ClearFlags === 3 ? 1 : 2 }),
  ),
  'clear rect': replacing(named(/List.Clear|ClearView/), (call, _events, random) => {
    const rects = [
      {
        left: random.below(100),
        top: random.below(100),
        right: 150 + random.below(100),
        bottom: 120 + random.below(100),
      },
    ];
    return changed(call, { NumRects: 1, ['pRect' in call.args ? 'pRect' : 'pRects']: rects });
  }),
  'missing clear': { select: isClear, plant: () => ({ remove: true }) },
  'extra clear': {
    select: isClear,
    plant: (event, events, random) => {
      const { after, insert } = laterPlace(event, events, random);
      return { after, insert: withOtherValue(insert, random) };
    },
  },
  'reordered clear': { select: isClear, plant: (...chosen) => ({ remove: true, ...laterPlace(...chosen) }) },
  'wrong view': replacing(isClear, (call, events, random) => withOthers(call, events, random, /View$/)),
  viewport: replacing(named(/RSSetViewports/), (call, _events, random) =>
    changed(call, {
      pViewports: call.args.pViewports.map((port) => ({
        ...port,
        Width: toFloat32(floatValue(port.Width) * (0.5 + random.next() * 0.4)),
      })),
    }),
  ),
  'bound state': replacing(
    named(/OMSet\w+State|RSSetState|ScissorRects|PSSetShaderResources|RootDescriptorTable|Root32BitConstants/),
    (call, events, random) => withOthers(call, events, random, /^p|BaseDescriptor|StencilRef/),
  ),
  upload: replacing(named(/Upload/), (call, _events, random) => {
    const bytes = Uint8Array.from(call.args.data.bytes());
    for (let i = 0; i < 4; i++) bytes[random.below(bytes.length)] ^= 0x40;
    return changed(call, { data: dataOf(bytes) });
  }),
  draw: replacing(isDraw, (call) => {
    const count = Object.keys(call.args).find((key) => /(Index|Vertex)Count/.test(key));
    return changed(call, { [count]: Math.floor(call.args[count] / 6) * 3 });
  }),
  'missing draw': { select: isDraw, plant: () => ({ remove: true }) },
};

/** Each gives the calls that stand in for one, to no effect on any picture. */
const DECOYS = [
  { select: isClear, calls: (call, random) => [withOtherValue(call, random), call] },
  {
    select: ({ call }) => call.args.ClearFlags === 1,
    calls: (call, random) => [changed(call, { Stencil: 1 + random.below(255) })],
  },
  {
    select: named(/RSSetViewports/),
    calls: (call) => [changed(call, { pViewports: [{ ...call.args.pViewports[0], Width: toFloat32(9) }] }), call],
  },
  // The scissor rect already holds the whole target, so this reaches the draws but no pixel.
  {
    select: named(/ScissorRects/),
    calls: (call, random) => [changed(call, { pRects: [{ ...call.args.pRects[0], right: 2000 + random.below(99) }] })],
  },
  {
    select: named(/OMSetBlendState/),
    calls: (call, random) => [changed(call, { BlendFactor: [0, 0, 0, random.next()].map(toFloat32) })],
  },
  { select: named(/IASet|RSSetState/), calls: (call) => [call, { ...call }] },
];

/** The bad calls and the one that is new in them, or null if the scene has no place for this fault. */
export function plant(calls, allEvents, fault, random) {
  const frame = random.below(3);
  const events = allEvents.filter((event) => event.frame === frame);
  const chosen = random.pick(events.filter((event) => fault.select(event) && !event.inBundle));
  const { replace, remove, after, insert } = chosen ? fault.plant(chosen, events, random) : {};
  if (!replace && !remove && !insert) return null;
  const standIns = new Map([[chosen.call, replace ? [replace] : remove ? [] : [chosen.call]]]);
  if (insert) standIns.set(after, [after, insert]);
  for (let count = 0; count < 8; count++) {
    const decoy = random.pick(DECOYS);
    const host = random.pick((count % 2 ? allEvents : events).filter(decoy.select))?.call;
    if (host && !standIns.has(host)) standIns.set(host, decoy.calls(host, random));
  }
  const bad = calls.flatMap((call) => standIns.get(call) ?? [call]);
  return {
    bad: bad.map((call, index) => ({ ...call, index })),
    planted: bad.indexOf(replace ?? insert),
    removed: chosen,
  };
}

/** A hash of each presented picture, from a plain replay of every op. */
export function pictures(calls) {
  const hashes = [];
  const after = (op, _event, { memory }) => {
    if (op.kind !== 'output' || op.via !== 'present') return;
    const { bytes, marks } = memory.read(op.source);
    const defined = marks ? bytes.map((byte, i) => (marks[i >> 2] ? 0 : byte)) : bytes;
    hashes.push(
      createHash('sha1')
        .update(defined)
        .update(Uint8Array.from(marks ?? [], Boolean))
        .digest('hex'),
    );
  };
  replayAll(calls, { observer: { after }, threads: 1 });
  return hashes.join();
}
