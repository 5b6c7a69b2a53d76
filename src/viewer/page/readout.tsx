import type { JSX } from 'preact';
import { texelAt } from '../../images/inspect.js';
import { PATTERN_COLORS } from '../../images/pixels.js';
import type { Surface } from '../../images/surface.js';
import type { Position } from './canvas-pane.js';

const LEGEND = { undefined: 'undefined', unknown: 'unknown', nan: 'NaN' } as const;

interface ReadoutProps {
  readonly at: Position | null;
  readonly sides: readonly (readonly [label: string, surface: Surface])[];
}

/** The exact values and bits under the cursor. */
export function Readout({ at, sides }: ReadoutProps): JSX.Element {
  const texels = sides.map(([label, surface]) => [label, at && texelAt(surface, at.x, at.y)] as const);
  return (
    <div class="readout" aria-label="Readout">
      <h3>{at ? `Texel ${at.x}, ${at.y}` : 'Point at a texel for its value, and click for its history.'}</h3>
      {texels.map(
        ([label, texel]) =>
          texel && (
            <dl>
              <dt>{label}</dt>
              <dd>{texel.text}</dd>
              <dd class="bits">{texel.bits}</dd>
            </dl>
          ),
      )}
      <div class="legend">
        <span>
          <i class="swatch outline" /> cleared
        </span>
        {Object.entries(LEGEND).map(([kind, text]) => {
          const [first, second] = PATTERN_COLORS[kind as keyof typeof LEGEND].map((color) => `rgb(${color.join()})`);
          return (
            <span>
              <i class="swatch" style={{ background: `linear-gradient(135deg, ${first} 50%, ${second} 50%)` }} /> {text}
            </span>
          );
        })}
      </div>
    </div>
  );
}
