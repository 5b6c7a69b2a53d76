import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FieldValue } from '../../analysis/debug/values.js';
import { counted } from '../../io/text.js';
import type { ConstantRow, Constants } from '../protocol.js';
import { report } from './backend.js';
import { usePage } from './context.js';
import { EditField } from './edit-field.js';
import { SCALARS } from './selection.js';
import { useAnswer } from './use-answer.js';
import { componentTexts, ValueText } from './value-text.js';
import { Segments } from './widgets.js';

const FIRST_SHOWN = 48;

/** The constant buffers of the selected event, or of one of its commands. */
export function useConstants(command: number = 0): Constants | undefined {
  const { event, edits, scalar } = usePage().selection;
  const query = { event, edits, ...(scalar !== SCALARS[0] && { scalar }), ...(command > 0 && { command }) };
  const { value } = useAnswer('constants', query);
  return value?.event === event ? value : undefined;
}

export function CommandPicker({ constants }: { readonly constants?: Constants }): JSX.Element | null {
  const { selection, select } = usePage();
  const last = (constants?.commandCount ?? 0) - 1;
  if (constants?.note) return <p class="quiet">{constants.note}</p>;
  if (last < 1) return null;
  function onChange({ currentTarget }: JSX.TargetedEvent<HTMLInputElement>): void {
    if (currentTarget.reportValidity()) select({ command: currentTarget.valueAsNumber });
  }
  return (
    <label class="field commands" title="Whose constants are listed. An edit changes every command.">
      Command
      <input
        type="number"
        required
        min={0}
        max={last}
        disabled={!!report}
        value={selection.command ?? 0}
        onChange={onChange}
      />
      of 0 to {last}
    </label>
  );
}

export function ConstantField({ buffer, value }: { buffer: ConstantRow; value: FieldValue }): JSX.Element {
  const columns = Number(/\dx(\d)/.exec(value.type)?.[1] ?? Infinity);
  const texts = componentTexts(value);
  const text = texts.map((one, i) => (i === 0 ? '' : i % columns === 0 ? ',\n' : ', ') + one).join('');
  return (
    <div class="constant">
      <span title={`${value.type}, at byte ${value.offset}`}>{value.name}</span>
      {value.state !== 'defined' && <ValueText value={{ ...value, values: [] }} />}
      <EditField
        label={value.name}
        path={`${buffer.path}.${value.name}`}
        text={text}
        type={buffer.isStripped ? value.type.replace(/\d$/, '') : undefined}
      />
    </div>
  );
}

export function ConstantFields({ buffer }: { readonly buffer: ConstantRow }): JSX.Element {
  const { selection, select } = usePage();
  const [count, setCount] = useState(FIRST_SHOWN);
  const rest = buffer.values.length - count;
  return (
    <dd class="constants">
      {buffer.isStripped && !report && (
        <Segments
          label="Type of the registers"
          value={selection.scalar}
          options={SCALARS.map((scalar) => [scalar, scalar])}
          onChange={(scalar) => select({ scalar })}
        />
      )}
      {buffer.values.slice(0, count).map((value) => (
        <ConstantField key={value.name} buffer={buffer} value={value} />
      ))}
      {rest > 0 && (
        <button class="link" onClick={() => setCount(4 * count)}>
          Show more of the other {counted(rest, 'value')}
        </button>
      )}
    </dd>
  );
}
