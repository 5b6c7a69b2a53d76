import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { counted } from '../../../io/text.js';
import type { MeshColumn, MeshTable } from '../../shader-protocol.js';
import { usePage } from '../context.js';
import { debugging } from '../selection.js';
import { useAnswer } from '../use-answer.js';
import { NumberCell, WideTable, type Column } from '../wide-table.js';
import { Note, Segments } from '../widgets.js';
import { MeshCanvas } from './mesh-canvas.js';
import { numbersOf, shapeOf } from './projection.js';

const NOUNS: Record<number, [one: string, many?: string]> = { 1: ['point'], 2: ['line'], 3: ['triangle'] };

interface TableProps {
  readonly mesh: MeshTable;
  readonly picked: number;
  readonly onPick: (corner: number) => void;
}

function VertexTable({
  mesh: { attributes, position, ids, corners, primitives },
  picked,
  onPick,
}: TableProps): JSX.Element {
  const rank = (column: MeshColumn): number => Number(column !== attributes[position?.attribute ?? 0]);
  const counter = (name: string, at: (corner: number) => number): Column => ({
    name,
    components: 1,
    cell: (corner) => <code>{at(corner)}</code>,
  });
  const columns = [
    counter('Primitive', (corner) => Math.floor(corner / corners)),
    ...(ids ? [counter('Vertex ID', (corner) => ids.vertex[corner])] : []),
    ...(ids?.instance.at(-1) ? [counter('Instance', (corner) => ids.instance[corner])] : []),
    ...attributes
      .toSorted((a, b) => rank(a) - rank(b))
      .map((column): Column => {
        const [numbers, { name, components }] = [numbersOf(column), column];
        return { name, components, cell: (corner, i) => <NumberCell value={numbers[corner * components + i]} /> };
      }),
  ];
  return <WideTable label="Vertices" columns={columns} count={corners * primitives} picked={picked} onPick={onPick} />;
}

/** What a draw takes in and what each of its stages gives on. */
export function MeshView(): JSX.Element {
  const { selection, select } = usePage();
  const { event, edits, after, corner = -1 } = selection;
  const { value: mesh, error, pending } = useAnswer('mesh', { event, edits, stage: after });
  const shape = useMemo(() => mesh && shapeOf(mesh), [mesh]);
  if (!mesh) {
    return (
      <Note>
        {pending ? 'Running the draw…' : error}{' '}
        {!pending && after && <button onClick={() => select({ after: undefined })}>Show the last stage</button>}
      </Note>
    );
  }
  const { stage, stages, corners, primitives, ids, state, cause } = mesh;
  const picked = corner < corners * primitives ? corner : -1;
  const onPick = (one: number): void => select({ corner: one < 0 ? undefined : one });
  const isPatch = stages.includes('domain') && ids !== null;
  return (
    <div class={pending ? 'workbench stale' : 'workbench'}>
      <div class="toolbar">
        <Segments
          label="Stage"
          value={stage}
          options={stages.map((one) => [one, one === 'input' ? 'Input' : `After ${one}`])}
          onChange={(one) => select({ after: one })}
        />
        {ids && picked >= 0 && (
          <button
            class="primary"
            onClick={() => select(debugging({ stage: 'vertex', at: [ids.vertex[picked], ids.instance[picked]] }))}
          >
            Debug vertex {ids.vertex[picked]}
          </button>
        )}
        {state !== 'defined' && (
          <span class="badge state">
            partly {state} since event {cause}
          </span>
        )}
        <span class="aside">
          {counted(primitives, ...((!isPatch && NOUNS[corners]) || ['patch', 'patches']))}
          {!!shape?.hidden && `; ${counted(shape.hidden, 'corner')} behind the eye or not finite`}
        </span>
      </div>
      {shape ? (
        <MeshCanvas key={stage} shape={shape} corners={corners} picked={picked} onPick={onPick} />
      ) : (
        <Note>This stage has no positions.</Note>
      )}
      <VertexTable mesh={mesh} picked={picked} onPick={onPick} />
    </div>
  );
}
