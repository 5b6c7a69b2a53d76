import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Format, formatInfo, formatName } from '../../formats/table.js';
import { texelAt, type Texel } from '../../images/inspect.js';
import { surfaceOf, type Surface } from '../../images/surface.js';
import { counted } from '../../io/text.js';
import type { Resource } from '../../ops/resource.js';
import type { Scalar } from '../../shader/reflection/types.js';
import { BUFFER_WINDOW, type Structure } from '../protocol.js';
import { usePage } from './context.js';
import type { Selection } from './selection.js';
import type { Shown } from './shown.js';
import { elementsIn, StructureTable } from './structure-table.js';
import { Dropdown, VirtualList } from './widgets.js';

const TYPES: readonly number[] = [
  Format.R32_FLOAT,
  Format.R32_UINT,
  Format.R32_SINT,
  Format.R16_FLOAT,
  Format.R16_UINT,
  Format.R16_SINT,
  Format.R8_UINT,
];
const ROW_BYTES = 16;

/** The type that was picked, or else floats where they fit. */
export const bufferFormat = ({ width }: Resource, picked?: number): number =>
  TYPES.includes(picked!) ? picked! : width % 4 ? Format.R8_UINT : TYPES[0];

const SCALAR_FORMATS: Partial<Record<Scalar, number>> = {
  float: Format.R32_FLOAT,
  int: Format.R32_SINT,
  half: Format.R16_FLOAT,
  int16_t: Format.R16_SINT,
  uint16_t: Format.R16_UINT,
};

/** The first byte that differs in each row that does. Rows start at `start`, counted within the contents. */
function changesOf(
  left: Surface | null,
  { contents: after }: Surface,
  start: number,
  stride: number,
  count: number,
): number[] {
  const before = left?.contents ?? after;
  const bytes: number[] = [];
  for (let byte = start; before !== after && byte < Math.min(after.width, start + count * stride); byte++) {
    if (before.bytes[byte] === after.bytes[byte] && !before.marks?.[byte] === !after.marks?.[byte]) continue;
    bytes.push(byte);
    byte += stride - 1 - ((byte - start) % stride);
  }
  return bytes;
}

interface WordsProps {
  readonly shown: Shown;
  readonly resource: Resource;
  readonly format: number;
  /** Both are bytes of the buffer. */
  readonly picked?: number;
  readonly focus?: number;
  readonly onPick: (byte: number) => void;
}

function WordTable({ shown: { view, left, right }, resource, format, picked, focus, onPick }: WordsProps): JSX.Element {
  const { offset } = view.right.source;
  const { bytes } = formatInfo(format);
  const rowOf = (byte: number = -Infinity): number => Math.max(-1, Math.floor((byte - offset) / ROW_BYTES));

  // One row at a time, so that reading a value decodes no more than that row.
  function valuesIn({ contents }: Surface, row: number): (Texel | null)[] {
    const [from, to] = [row * ROW_BYTES, Math.min(contents.width, (row + 1) * ROW_BYTES)];
    const part = {
      ...contents,
      width: to - from,
      bytes: contents.bytes.subarray(from, to),
      marks: contents.marks?.subarray(from, to) ?? null,
    };
    const surface = {
      ...surfaceOf({ resource, plane: 0, mip: 0, slice: 0 }, part, format),
      width: ROW_BYTES / bytes,
      height: 1,
    };
    return Array.from({ length: ROW_BYTES / bytes }, (_, x) => texelAt(surface, x, 0));
  }

  function row(index: number): JSX.Element {
    const before = left && valuesIn(left, index);
    const short = ({ state, text }: Texel): string => (state === 'defined' ? text : state);
    return (
      <div key={index} class="row cells" aria-current={index === rowOf(picked)}>
        <span class="number">{offset + index * ROW_BYTES}</span>
        {valuesIn(right, index).map((texel, x) => {
          const old = before?.[x];
          const isChanged = texel && old && (old.bits !== texel.bits || old.state !== texel.state);
          return (
            <span
              class={`cell ${texel?.state}${isChanged ? ' changed' : ''}`}
              title={texel ? `${texel.text} ${texel.bits}${isChanged ? `, was ${old.text} ${old.bits}` : ''}` : ''}
              onClick={() => texel && onPick(offset + index * ROW_BYTES + x * bytes)}
            >
              {isChanged && bytes === 4 && <s>{short(old)}</s>}
              <span>{texel && short(texel)}</span>
            </span>
          );
        })}
      </div>
    );
  }

  return (
    <VirtualList label="Buffer" count={Math.ceil(right.contents.width / ROW_BYTES)} focus={rowOf(focus)} row={row} />
  );
}

/** A buffer as a shader declares it, or as a table of one type. What changed is marked, and a click asks for its history. */
export function BufferView({ shown, resource }: { readonly shown: Shown; readonly resource: Resource }): JSX.Element {
  const { selection, select } = usePage();
  const { view, left, right, structures } = shown;
  const { offset } = view.right.source;
  const format = bufferFormat(resource, selection.format);
  const chosen = selection.structure ?? (selection.format === undefined ? 0 : -1);
  const structure: Structure | undefined = structures[chosen];
  const changes = useMemo(() => {
    if (!structure) return changesOf(left, right, 0, ROW_BYTES, Infinity);
    const { first, end } = elementsIn(structure, shown);
    return changesOf(left, right, structure.offset + first * structure.stride - offset, structure.stride, end - first);
  }, [left, right, structure]);
  const [step, setStep] = useState(0);
  const picked = selection.x;
  const focus = step === 0 && picked !== undefined ? picked : offset + (changes[step % changes.length] ?? 0);

  function pick(x: number, more?: Partial<Selection>): void {
    setStep(0);
    select({ x, y: 0, panel: 'pixel', ...more });
  }
  const pickField = (x: number, scalar: Scalar): void =>
    pick(x, { structure: chosen, format: SCALAR_FORMATS[scalar] ?? Format.R32_UINT });
  const windows = Array.from(
    { length: Math.ceil(resource.width / BUFFER_WINDOW) },
    (_, i) => [i * BUFFER_WINDOW, `From ${i} MiB`] as const,
  );
  const noun = structure ? 'element' : 'row';
  return (
    <>
      <div class="toolbar">
        <Dropdown<Structure | number>
          label="Type"
          value={structure ?? format}
          options={[
            ...structures.map((one) => [one, one.label] as const),
            ...TYPES.map((type) => [type, formatName(type)] as const),
          ]}
          onChange={(type) =>
            select(
              typeof type === 'number'
                ? { format: type, structure: undefined }
                : { structure: structures.indexOf(type) },
            )
          }
        />
        {windows.length > 1 && (
          <Dropdown label="Window" value={offset} options={windows} onChange={(start) => select({ offset: start })} />
        )}
        <span class="field">{counted(changes.length, `${noun} differs`, `${noun}s differ`)}</span>
        {changes.length > 1 && <button onClick={() => setStep(step + 1)}>Next change</button>}
      </div>
      {structure ? (
        <StructureTable {...{ structure, shown, picked, focus }} onPick={pickField} />
      ) : (
        <WordTable {...{ shown, resource, format, picked, focus }} onPick={pick} />
      )}
    </>
  );
}
