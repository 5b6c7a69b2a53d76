import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Touched } from '../protocol.js';
import { partLabel, usePage } from './context.js';
import { Picture } from './picture.js';
import { drawable } from './pictures.js';
import { NO_PART } from './selection.js';
import type { Shown } from './shown.js';
import { useAnswer } from './use-answer.js';

/** The server answers in turn, so thumbnails wait until a user has stopped stepping. */
const SETTLE_MS = 200;

function Thumb({ touched, shown, isSettled }: { touched: Touched; shown: Shown; isSettled: boolean }): JSX.Element {
  const page = usePage();
  const { part, position } = touched;
  const query = { ...part, position, edits: page.selection.edits };
  const [asked, setAsked] = useState(isSettled ? query : null);
  useEffect(() => void (isSettled && setAsked(query)), [isSettled, JSON.stringify(query)]);
  const { value, pending } = useAnswer('thumbnail', asked);
  const image = useMemo(() => value && drawable({ ...value, data: new Uint8ClampedArray(value.bytes) }), [value]);
  const isCurrent = (['resource', 'plane', 'mip', 'slice'] as const).every((key) => part[key] === shown.view.part[key]);
  const label = partLabel(page, part);
  return (
    <button
      class={pending || asked?.position !== position ? 'thumb stale' : 'thumb'}
      title={label}
      aria-current={isCurrent}
      onClick={() => page.select({ ...NO_PART, ...part, subject: 'event' })}
    >
      <span class="frame">{image && <Picture image={image} zoom={1} style={{}} />}</span>
      <span class="name">{label}</span>
    </button>
  );
}

/** The textures that the event reads and writes. */
export function Thumbnails({ shown, isBusy }: { readonly shown: Shown; readonly isBusy: boolean }): JSX.Element | null {
  const { edits } = usePage().selection;
  const touched = useAnswer('event', { event: shown.selected, edits }).value?.touched ?? [];
  const [settled, setSettled] = useState(-1);
  useEffect(() => {
    const timer = setTimeout(() => isBusy || setSettled(shown.selected), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [shown.selected, isBusy]);
  if (touched.length === 0 && shown.right.role === 'buffer') return null;
  return (
    <div class="thumbs" aria-label="Inputs and outputs">
      {touched.length === 0 && <p class="quiet">This event reads and writes no texture.</p>}
      {(['output', 'input'] as const).map((role) => {
        const some = touched.filter((one) => one.role === role);
        return (
          some.length > 0 && (
            <section key={role}>
              <h3>{role}s</h3>
              {some.map((one) => (
                <Thumb
                  key={JSON.stringify(one.part)}
                  touched={one}
                  shown={shown}
                  isSettled={settled === shown.selected}
                />
              ))}
            </section>
          )
        );
      })}
    </div>
  );
}
