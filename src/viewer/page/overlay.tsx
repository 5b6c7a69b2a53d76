import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Overlay, OverlayKind } from '../../analysis/overlay/overlay.js';
import { counted } from '../../io/text.js';
import { report } from './backend.js';
import { usePage } from './context.js';
import { drawable, type Drawable } from './pictures.js';
import { OVERLAYS } from './selection.js';
import type { Shown } from './shown.js';
import { useAnswer, type Loaded } from './use-answer.js';
import { Dropdown } from './widgets.js';

type ShownOverlay = Omit<Overlay, 'data'> & Drawable;

function useIsDraw({ selected }: Shown): boolean {
  return usePage().rows.get(selected)?.kind === 'draw' && !report;
}

/** The chosen overlay of the draw on show. It never gives that of another. */
export function useOverlay(shown: Shown): Loaded<ShownOverlay> {
  const { overlay: kind, edits, layer = 0 } = usePage().selection;
  const query = useIsDraw(shown) && kind ? { ...shown.view.part, event: shown.selected, kind, layer, edits } : null;
  const { value, error, pending } = useAnswer('overlay', query);
  const overlay = useMemo(
    () => value && { ...value, ...drawable({ ...value, data: new Uint8ClampedArray(value.bytes) }) },
    [value],
  );
  return pending ? { pending } : { value: overlay, error, pending };
}

export function OverlayPicker({ shown }: { readonly shown: Shown }): JSX.Element | null {
  const { selection, select } = usePage();
  if (!useIsDraw(shown)) return null;
  return (
    <Dropdown<OverlayKind | undefined>
      label="Overlay"
      value={selection.overlay}
      options={[[undefined, 'No overlay'], ...(Object.entries(OVERLAYS) as [OverlayKind, string][])]}
      onChange={(overlay) => select({ overlay })}
    />
  );
}

export function OverlayLegend({
  loaded: { value, error, pending },
}: {
  loaded: Loaded<ShownOverlay>;
}): JSX.Element | null {
  if (!value && !error && !pending) return null;
  const marked = value && Object.entries({ undefined: value.undefinedPixels, unknown: value.unknownPixels });
  return (
    <div class="legend overlay-legend" role="status">
      {pending ? 'Drawing the overlay…' : error}
      {value?.legend.map(({ color, meaning, pixels }) => (
        <span>
          <i class="swatch texel" style={{ background: `rgb(${color.slice(0, 3).join()})` }} />
          {meaning}: {counted(pixels, 'pixel')}
        </span>
      ))}
      {marked?.map(([state, pixels]) => pixels > 0 && <span>{`${state}: ${counted(pixels, 'pixel')}`}</span>)}
    </div>
  );
}
