import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { texelChannels, valueText } from '../../formats/text.js';
import { differenceImage } from '../../images/difference.js';
import type { Range } from '../../images/range.js';
import { counted, fileNamePart } from '../../io/text.js';
import { CanvasPane, type Camera, type Link, type Position } from './canvas-pane.js';
import { labelOf, usePage } from './context.js';
import { useKeys } from './keys.js';
import { OverlayLegend, OverlayPicker, useOverlay } from './overlay.js';
import { download, drawable, layerIn, pictureOf, rangeOf } from './pictures.js';
import { Readout } from './readout.js';
import { MODES } from './selection.js';
import type { Shown } from './shown.js';
import { Dropdown, Segments } from './widgets.js';

const MODE_NAMES = ['Side by side', 'Wipe', 'Flicker', 'Difference', 'One image'];
/** A driver is a code or two off nearly everywhere, which would hide what matters. */
const DRIVER_ROUNDING = 2.5 / 255;

function RangeFields({ range, isFitted }: { readonly range: Range; readonly isFitted: boolean }): JSX.Element {
  const { select } = usePage();
  const field = (name: 'black' | 'white', value: number): JSX.Element => {
    const onChange = ({ currentTarget }: JSX.TargetedEvent<HTMLInputElement>): void => {
      const next = { black: range[0], white: range[1], [name]: Number(currentTarget.value) };
      if (Number.isFinite(next[name]) && next.black !== next.white) select(next);
    };
    return (
      <input
        class="short"
        aria-label={`The value that shows as ${name}`}
        value={valueText(Number(value.toPrecision(4)))}
        onChange={onChange}
      />
    );
  };
  return (
    <span class="field">
      Range {field('black', range[0])} {field('white', range[1])}
      <button
        aria-pressed={isFitted}
        title="Fit the range to the values"
        onClick={() => select({ black: undefined, white: undefined })}
      >
        Fit
      </button>
    </span>
  );
}

export function TextureView({ shown }: { readonly shown: Shown }): JSX.Element {
  const page = usePage();
  const { selection, select } = page;
  const { view } = shown;
  const { layer = 0, channel, black, white, x, y } = selection;
  const [left, right] = [shown.left && layerIn(shown.left, layer), layerIn(shown.right, layer)];
  const mode = left ? (selection.mode ?? (selection.subject === 'event' ? 'single' : 'side')) : 'single';
  const [moved, setMoved] = useState<{ size: string; camera: Camera }>({ size: '', camera: null });
  const [hovered, onHover] = useState<Position | null>(null);
  const [wipe, setWipe] = useState(0.5);
  const [marks, setMarks] = useState(true);
  const overlay = useOverlay(shown);

  const channels = texelChannels(right.format);
  const component = channels.some((one) => one.component === channel) ? channel : undefined;
  const given = black !== undefined && white !== undefined && black !== white;
  const range = useMemo(
    (): Range => (given ? [black, white] : rangeOf(left, right, component)),
    [left, right, component, black, white],
  );
  const options = { component, range, patterns: marks };
  const tolerance = selection.subject === 'driver' ? DRIVER_ROUNDING : 0;
  const hasDifference = mode === 'side' || mode === 'difference';
  const difference = useMemo(() => {
    const image = left && hasDifference ? differenceImage(left, right, { ...options, tolerance }) : null;
    return image && { ...image, ...drawable(image) };
  }, [left, right, component, range, hasDifference, tolerance]);

  const size = `${right.width}x${right.height}`;
  const onCamera = (camera: Camera): void => setMoved({ size, camera });
  const picked = x !== undefined && y !== undefined && x < right.width && y < right.height ? { x, y } : null;
  const link: Link = {
    size: right,
    camera: moved.size === size ? moved.camera : null,
    rects: marks ? view.rects : [],
    picked,
    onCamera,
    onHover,
    onPick: (texel) => select({ ...texel, panel: 'pixel' }),
  };
  useKeys({
    f: () => onCamera(null),
    ...Object.fromEntries(MODES.map((one, i) => [i + 1, () => select({ mode: one })])),
  });

  const [first, second] = [view.left?.label ?? '', view.right.label];
  const [before, after] =
    mode === 'difference'
      ? [null, null]
      : [left && mode !== 'single' ? pictureOf(left, options) : null, pictureOf(right, options)];
  const fileName = `event${view.event}-${fileNamePart(labelOf(page, view.part.resource))}${after ? '' : '-difference'}.png`;
  const counts = difference && [
    `${counted(difference.changed, 'texel differs', 'texels differ')}${tolerance ? ' by more than 2/255' : ''}`,
    difference.unknown > 0 && `${difference.unknown} unknown`,
  ];
  return (
    <>
      <div class="toolbar">
        {left && (
          <Dropdown
            label="Layout"
            value={mode}
            options={MODES.map((one, i) => [one, MODE_NAMES[i]])}
            onChange={(one) => select({ mode: one })}
          />
        )}
        {channels.length > 1 && (
          <Segments
            label="Channel"
            value={component}
            options={[[undefined, 'All'], ...channels.map((one) => [one.component, one.name] as const)]}
            onChange={(one) => select({ channel: one })}
          />
        )}
        <RangeFields range={range} isFitted={!given} />
        <label class="field" title="Clear rects, and NaN, undefined and unknown texels">
          <input type="checkbox" checked={marks} onChange={() => setMarks(!marks)} /> Marks
        </label>
        <OverlayPicker shown={shown} />
        <button
          title="Save the image as it shows, at its own size"
          onClick={() => download((after ?? difference)!, fileName, after ? overlay.value : undefined)}
        >
          Save PNG
        </button>
        {link.camera && <button onClick={() => onCamera(null)}>Reset zoom</button>}
      </div>
      <OverlayLegend loaded={overlay} />
      <div class={`panes ${mode}`}>
        {mode === 'side' && <CanvasPane name="left" label={first} link={link} layers={[{ image: before }]} />}
        {(mode === 'side' || mode === 'single') && (
          <CanvasPane name="right" label={second} link={link} layers={[{ image: after, overlay: overlay.value }]} />
        )}
        {counts && (
          <CanvasPane
            name="changed"
            label={`Difference: ${counts.filter(Boolean).join(', ')}`}
            link={link}
            layers={[{ image: difference }]}
          />
        )}
        {mode === 'flicker' && (
          <CanvasPane
            name="both"
            label={`${first} and ${second} in turn`}
            link={link}
            layers={[{ image: before }, { image: after, overlay: overlay.value, flicker: true }]}
          />
        )}
        {mode === 'wipe' && (
          <CanvasPane
            name="both"
            label={`${first} on the left, ${second} on the right`}
            link={link}
            layers={[{ image: before }, { image: after, overlay: overlay.value, clip: wipe }]}
          >
            <div class="divider" style={{ left: `${wipe * 100}%` }} />
            <input
              class="wiper"
              type="range"
              aria-label="Wipe"
              min={0}
              max={1}
              step="any"
              value={wipe}
              onPointerDown={(event) => event.stopPropagation()}
              onInput={({ currentTarget }) => setWipe(currentTarget.valueAsNumber)}
            />
          </CanvasPane>
        )}
        <Readout at={hovered ?? picked} sides={[...(left ? [[first, left] as const] : []), [second, right]]} />
      </div>
    </>
  );
}
