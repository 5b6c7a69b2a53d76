// What is selected, kept in the URL so that it can be reloaded and shared.
import { useEffect, useRef, useState } from 'preact/hooks';
import type { MeshStage } from '../../analysis/mesh/mesh.js';
import type { OverlayKind } from '../../analysis/overlay/overlay.js';
import type { ShaderStage } from '../../shader/interface.js';
import type { Edits, Subject } from '../protocol.js';
import type { InvocationChoice } from '../shader-protocol.js';
import { report } from './backend.js';

export const MODES = ['side', 'wipe', 'flicker', 'difference', 'single'] as const;
export const PANELS = ['call', 'state', 'pixel', 'resource', 'findings', 'changes'] as const;
export const VIEWS = ['image', 'shader', 'mesh'] as const;
export const SCALARS = ['float', 'int', 'uint'] as const;
export const OVERLAYS: Record<OverlayKind, string> = {
  highlight: 'Highlight',
  wireframe: 'Wireframe',
  'depth-test': 'Depth test',
  'stencil-test': 'Stencil test',
  'viewport-scissor': 'Viewport and scissor',
  overdraw: 'Overdraw',
};

const PART_NUMBERS = [
  'resource',
  'plane',
  'mip',
  'slice',
  'layer',
  'channel',
  'x',
  'y',
  'offset',
  'format',
  'structure',
  'black',
  'white',
] as const;
/** They belong to one event, and so go when another is chosen. */
const EVENT_NUMBERS = ['primitive', 'instance', 'fragment', 'step', 'corner', 'command'] as const;
const NUMBERS = ['event', ...PART_NUMBERS, ...EVENT_NUMBERS] as const;
const CHOICES = {
  subject: ['event', 'reference', 'frame', 'driver'],
  mode: [undefined, ...MODES],
  panel: PANELS,
  view: report ? VIEWS.slice(0, 1) : VIEWS,
  scalar: report ? SCALARS.slice(0, 1) : SCALARS,
  overlay: [undefined, ...Object.keys(OVERLAYS)],
  stage: [undefined, 'vertex', 'hull', 'domain', 'geometry', 'amplification', 'mesh', 'pixel', 'compute'],
  after: [undefined, 'input', 'vertex', 'domain', 'geometry', 'mesh'],
};

export interface Selection extends Readonly<Partial<Record<(typeof NUMBERS)[number], number>>> {
  readonly subject: Subject;
  /** By default one image of an event, and side by side for a comparison. */
  readonly mode?: (typeof MODES)[number];
  readonly panel: (typeof PANELS)[number];
  readonly view: (typeof VIEWS)[number];
  readonly scalar: (typeof SCALARS)[number];
  readonly overlay?: OverlayKind;
  /** The shader on show, and the invocation of it that is debugged, if any. */
  readonly stage?: ShaderStage;
  readonly at: readonly number[];
  /** The stage whose mesh is on show. */
  readonly after?: MeshStage;
  readonly edits: Edits;
}

export type Select = (change: Partial<Selection>) => void;

const without = (names: readonly string[]): Partial<Selection> =>
  Object.fromEntries(names.map((name) => [name, undefined]));

/** What belongs to one resource, and so goes when another is chosen. */
export const NO_PART: Partial<Selection> = without(PART_NUMBERS);

/** Goes to a shader and, unless `at` is empty, debugs it. */
export function debugging(choice: InvocationChoice): Partial<Selection> {
  return { ...without(EVENT_NUMBERS.filter((name) => name !== 'corner')), ...choice, view: 'shader' };
}

function parse(): Selection {
  const fields = new URLSearchParams(location.hash.slice(1) || report?.start);
  const isValid = (name: string, value: number): boolean =>
    name === 'black' || name === 'white' ? Number.isFinite(value) : Number.isSafeInteger(value) && value >= 0;
  const numbers = NUMBERS.map((name) => [name, Number(fields.get(name) ?? NaN)] as const).filter(([name, value]) =>
    isValid(name, value),
  );
  const choices = Object.entries(CHOICES).map(([name, options]) => [
    name,
    options.find((option) => option === fields.get(name)) ?? options[0],
  ]);
  const at =
    fields
      .get('at')
      ?.match(/\d{1,10}/g)
      ?.map(Number) ?? [];
  return { ...Object.fromEntries([...numbers, ...choices]), at, edits: fields.getAll('edit') };
}

function hashOf({ edits, ...rest }: Selection): string {
  const given = Object.entries(rest).filter(
    ([name, value]) => String(value ?? '') !== '' && value !== CHOICES[name as keyof typeof CHOICES]?.[0],
  );
  return `#${new URLSearchParams([...given.map(([name, value]) => [name, String(value)]), ...edits.map((edit) => ['edit', edit])])}`;
}

/** A change of the address is slow, so it waits for a pause in stepping. */
const STEPPING_MS = 300;

export function useSelection(): [Selection, Select] {
  const [selection, setSelection] = useState(parse);
  useEffect(() => addEventListener('hashchange', () => setSelection(parse())), []);
  // The browser's Back returns to the view before, as from a texel to the step that read it.
  const last = useRef(selection);
  useEffect(() => {
    const before = last.current;
    last.current = selection;
    const write = (one: Selection): void => history.replaceState(null, '', hashOf(one));
    if (parse().view !== selection.view) {
      write(before);
      return history.pushState(null, '', hashOf(selection));
    }
    if (before.event === selection.event && before.step === selection.step) return write(selection);
    const timer = setTimeout(() => write(selection), STEPPING_MS);
    return () => clearTimeout(timer);
  }, [selection]);
  const select: Select = (change) =>
    setSelection((old) => ({
      ...old,
      ...('event' in change && change.event !== old.event && without(EVENT_NUMBERS)),
      ...('resource' in change && { view: 'image' }),
      ...change,
    }));
  return [selection, select];
}
