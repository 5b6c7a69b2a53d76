import type { ComponentChildren, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import type { Rect } from '../../ops/pipeline.js';
import { Picture } from './picture.js';
import type { Drawable } from './pictures.js';
import { useSize, type Size } from './widgets.js';

export interface Position {
  readonly x: number;
  readonly y: number;
}

/** The texel in the middle of each pane, and the pixels that a texel takes. Null fits the image. */
export type Camera = (Position & { readonly zoom: number }) | null;

/** What all panes share, so that they move as one. */
export interface Link {
  readonly size: Size;
  readonly camera: Camera;
  readonly rects: readonly Rect[];
  readonly picked: Position | null;
  readonly onCamera: (camera: Camera) => void;
  readonly onHover: (texel: Position | null) => void;
  readonly onPick: (texel: Position) => void;
}

interface PaneProps {
  readonly name: string;
  readonly label: string;
  readonly link: Link;
  /** Later ones lie on top. `clip` hides that share of the pane from the left. */
  readonly layers: readonly {
    readonly image: Drawable | null;
    readonly overlay?: Drawable;
    readonly clip?: number;
    readonly flicker?: boolean;
  }[];
  readonly children?: ComponentChildren;
}

const MARGIN = 24;
const DRAG_PIXELS = 3;
const ZOOMS = { least: 1 / 64, most: 128 };

export function CanvasPane({ name, label, link, layers, children }: PaneProps): JSX.Element {
  const [element, pane] = useSize();
  const drag = useRef<{ from: Position; camera: NonNullable<Camera>; moved: boolean } | null>(null);
  const { width, height } = link.size;
  const fit = Math.max(ZOOMS.least, Math.min((pane.width - MARGIN) / width, (pane.height - MARGIN) / height));
  const camera = link.camera ?? { x: width / 2, y: height / 2, zoom: fit };
  const { zoom } = camera;
  const [left, top] = [Math.round(pane.width / 2 - camera.x * zoom), Math.round(pane.height / 2 - camera.y * zoom)];
  const placed = (rect: Rect): JSX.CSSProperties => ({
    left: left + rect.left * zoom,
    top: top + rect.top * zoom,
    width: (rect.right - rect.left) * zoom,
    height: (rect.bottom - rect.top) * zoom,
  });

  function pointAt({ clientX, clientY }: MouseEvent): Position {
    const bounds = element.current!.getBoundingClientRect();
    return { x: (clientX - bounds.left - left) / zoom, y: (clientY - bounds.top - top) / zoom };
  }

  function texelAt(event: MouseEvent): Position | null {
    const { x, y } = pointAt(event);
    return x >= 0 && y >= 0 && x < width && y < height ? { x: Math.floor(x), y: Math.floor(y) } : null;
  }

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const next = Math.min(ZOOMS.most, Math.max(ZOOMS.least, zoom * 2 ** (-event.deltaY / 240)));
    const { x, y } = pointAt(event);
    link.onCamera({ x: x + ((camera.x - x) * zoom) / next, y: y + ((camera.y - y) * zoom) / next, zoom: next });
  }

  function onPointerDown({ clientX, clientY, pointerId }: PointerEvent): void {
    drag.current = { from: { x: clientX, y: clientY }, camera, moved: false };
    element.current!.setPointerCapture(pointerId);
  }

  function onPointerMove(event: PointerEvent): void {
    const held = drag.current;
    const [dx, dy] = held ? [event.clientX - held.from.x, event.clientY - held.from.y] : [0, 0];
    if (held && (held.moved ||= Math.hypot(dx, dy) > DRAG_PIXELS))
      link.onCamera({ x: held.camera.x - dx / zoom, y: held.camera.y - dy / zoom, zoom });
    else link.onHover(texelAt(event));
  }

  function onPointerUp(event: PointerEvent): void {
    const texel = drag.current?.moved === false && texelAt(event);
    drag.current = null;
    if (texel) link.onPick(texel);
  }

  const style = {
    ...placed({ left: 0, top: 0, right: width, bottom: height }),
    imageRendering: zoom < 1 ? 'auto' : 'pixelated',
  };
  const { picked } = link;
  return (
    <figure class={`pane ${name}`}>
      <figcaption>
        <span>{label}</span>
        <span class="aside">{Math.round(zoom * 100)}%</span>
      </figcaption>
      <div
        class="stage"
        ref={element}
        {...{ onWheel, onPointerDown, onPointerMove, onPointerUp }}
        onPointerLeave={() => link.onHover(null)}
      >
        {(pane.width > 0 ? layers : []).map(({ image, overlay, clip = 0, flicker }) => (
          <div
            class={flicker ? 'layer flicker' : 'layer'}
            style={clip > 0 ? { clipPath: `inset(0 0 0 ${clip * 100}%)` } : {}}
          >
            {image && <Picture zoom={zoom} image={image} style={style} />}
            {overlay && (
              <Picture
                zoom={zoom}
                image={overlay}
                isTranslucent
                style={{ ...style, ...placed({ left: 0, top: 0, right: overlay.width, bottom: overlay.height }) }}
              />
            )}
          </div>
        ))}
        {link.rects.map((rect) => (
          <div class="rect" style={placed(rect)} />
        ))}
        {picked && (
          <div
            class="picked"
            style={placed({ left: picked.x, top: picked.y, right: picked.x + 1, bottom: picked.y + 1 })}
          />
        )}
        {children}
      </div>
    </figure>
  );
}
