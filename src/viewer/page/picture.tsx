import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Drawable } from './pictures.js';

/** Above this, the canvas has a pixel for each texel. */
const REDUCED_ZOOM = 0.5;

interface PictureProps {
  readonly image: Drawable;
  /** Pixels for each texel. */
  readonly zoom: number;
  /** It keeps every pixel, so that thin lines stay. */
  readonly isTranslucent?: boolean;
  readonly style: JSX.CSSProperties;
}

/** A large image gets a canvas of the pixels that the screen shows, since a browser with no GPU scales at each paint. */
export function Picture({ image, zoom, isTranslucent = false, style }: PictureProps): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const scale = isTranslucent || zoom * devicePixelRatio > REDUCED_ZOOM ? 1 : zoom * devicePixelRatio;
  const [width, height] = [image.width, image.height].map((size) => Math.max(1, Math.round(size * scale)));
  useLayoutEffect(() => {
    const { data } = image.sized(width, height);
    canvas.current!.getContext('2d', { alpha: isTranslucent })!.putImageData(new ImageData(data, width, height), 0, 0);
  }, [image, width, height]);
  const size = scale < 1 && { width: width / devicePixelRatio, height: height / devicePixelRatio };
  return <canvas ref={canvas} width={width} height={height} style={{ ...style, ...size }} />;
}
