// Surfaces as pixels. One event's "after" is the next one's "before", so the last rendering of each is kept.
import { texelChannels } from '../../formats/text.js';
import { blankImage, OPAQUE, type Image } from '../../images/pixels.js';
import { fitRange, type Range } from '../../images/range.js';
import { render, showsAsBytes, wordsOf, type RenderOptions } from '../../images/render.js';
import { layerOf, type Surface } from '../../images/surface.js';
import { placesAcross, thinned } from '../../images/thinned.js';

function remembering<Options extends unknown[], T>(make: (surface: Surface, ...options: Options) => T): typeof make {
  const last = new WeakMap<Surface, { key: string; value: T }>();
  return (surface, ...options) => {
    const key = JSON.stringify(options);
    if (last.get(surface)?.key !== key) last.set(surface, { key, value: make(surface, ...options) });
    return last.get(surface)!.value;
  };
}

export const layerIn = remembering((surface, layer: number) => layerOf(surface, Math.min(layer, surface.layers - 1)));

/** An image whose pixels are worked out only at the size that is asked for, which is at most its own. */
export interface Drawable extends Pick<Image, 'width' | 'height'> {
  sized(width: number, height: number): Image;
}

/** Each pixel is the mean of four of the words that lie under it, with red and blue swapped if asked. */
function averaged(
  words: Int32Array,
  from: Pick<Image, 'width' | 'height'>,
  width: number,
  height: number,
  swaps: boolean,
): Image {
  const image = blankImage(width, height);
  const pixels = new Int32Array(image.data.buffer);
  const [left, right] = [0.25, 0.75].map((share) => placesAcross(from.width, width, share));
  const [upper, lower] = [0.25, 0.75].map((share) => placesAcross(from.height, height, share));
  for (let y = 0, to = 0; y < height; y++) {
    const above = upper[y] * from.width;
    const below = lower[y] * from.width;
    for (let x = 0; x < width; x++) {
      const a = words[above + left[x]];
      const b = words[above + right[x]];
      const c = words[below + left[x]];
      const d = words[below + right[x]];
      const ends = (((a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff)) >> 2) & 0xff00ff;
      const green = (((a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00)) >> 2) & 0xff00;
      pixels[to++] = OPAQUE | green | (swaps ? (ends << 16) | (ends >> 16) : ends);
    }
  }
  return image;
}

export function drawable(image: Image): Drawable {
  const sized = (width: number, height: number): Image =>
    width === image.width && height === image.height
      ? image
      : averaged(new Int32Array(image.data.buffer), image, width, height, false);
  return { width: image.width, height: image.height, sized };
}

export const pictureOf = remembering((surface, options: RenderOptions & { readonly range: Range }): Drawable => {
  let whole: Drawable | undefined;
  function sized(width: number, height: number): Image {
    const { contents, chroma, format } = surface;
    const isTexelEach = !chroma && contents.width === surface.width && contents.height === surface.height;
    if (!isTexelEach || (width === surface.width && height === surface.height))
      return (whole ??= drawable(render(surface, options))).sized(width, height);
    const words = !contents.marks && showsAsBytes(surface, options.component, options.range) && wordsOf(surface);
    return words
      ? averaged(words, surface, width, height, texelChannels(format)[0].offset > 0)
      : render(thinned(surface, width, height), options);
  }
  return { width: surface.width, height: surface.height, sized };
});

export function rangeOf(left: Surface | null, right: Surface, component?: number): Range {
  return fitRange(left && left !== right ? [left, right] : [right], component);
}

function canvasOf(image: Drawable): HTMLCanvasElement {
  const { data, width, height } = image.sized(image.width, image.height);
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')!.putImageData(new ImageData(data, width, height), 0, 0);
  return canvas;
}

export function download(image: Drawable, name: string, overlay?: Drawable): void {
  const canvas = canvasOf(image);
  if (overlay) canvas.getContext('2d')!.drawImage(canvasOf(overlay), 0, 0);
  canvas.toBlob((blob) => {
    const href = URL.createObjectURL(blob!);
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
