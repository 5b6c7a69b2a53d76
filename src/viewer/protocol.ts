// What the page asks and is told. A server answers on demand, and a report holds some answers ready.
import type { BisectResult } from '../analysis/bisect/bisect-pair.js';
import type { FindingGroup } from '../analysis/check/groups.js';
import type { FieldValue } from '../analysis/debug/values.js';
import type { DiffResult } from '../analysis/diff/diff.js';
import type { History } from '../analysis/history/history.js';
import type { MeshStage } from '../analysis/mesh/mesh.js';
import type { Overlay, OverlayKind } from '../analysis/overlay/overlay.js';
import type { Surface } from '../images/surface.js';
import type { Rect } from '../ops/pipeline.js';
import type { Resource } from '../ops/resource.js';
import type { EditableValue } from '../replay/state-edit.js';
import type { EventKind } from '../runtime/event.js';
import type { Field } from '../shader/reflection/fields.js';
import type { ShaderStage } from '../shader/shader.js';
import type { Debugged, InvocationChoice, MeshTable, ShaderCode } from './shader-protocol.js';

/** A what-if: "12" skips an event, and "12:Depth=0.5" changes an argument, a constant or state, as `--set` does. */
export type Edits = readonly string[];

/** The page is about "main". "other" is the first trace of a comparison. */
export type TraceRole = 'main' | 'other';

export interface Part {
  readonly resource: number;
  readonly plane: number;
  readonly mip: number;
  readonly slice: number;
}

export interface ResourceInfo {
  readonly resource: Resource;
  readonly label: string;
}

export interface EventRow {
  readonly id: number;
  readonly name: string;
  readonly kind: EventKind;
  readonly frame: number;
  /** An index into `markers`. */
  readonly marker: number;
  /** The resource that it writes, or else touches. */
  readonly target: number | null;
  /** The main arguments of a draw, dispatch, clear or copy. */
  readonly brief?: string;
}

/** Whole frames, which the page lists together. `end` is the event after their last. */
export interface Stretch {
  readonly first: number;
  readonly end: number;
  readonly firstFrame: number;
  readonly lastFrame: number;
}

/** Of the trace, with the rows, markers and states of the events from `first` up to `end`. */
export interface Summary extends Pick<Stretch, 'first' | 'end'> {
  readonly trace: string;
  readonly other: string | null;
  readonly truncated: boolean;
  readonly hasSnapshots: boolean;
  readonly eventCount: number;
  readonly stretches: readonly Stretch[];
  readonly events: readonly EventRow[];
  readonly markers: readonly (readonly string[])[];
  readonly resources: readonly ResourceInfo[];
  readonly states: readonly string[];
}

export interface ArgumentRow {
  readonly name: string;
  readonly text: string;
  /** As `--set` takes it, or null if it cannot be edited here. */
  readonly editable: string | null;
}

export interface StateRow {
  /** A stage of the pipeline. */
  readonly section: string;
  readonly name: string;
  /** What the shader's source calls a register. */
  readonly variable?: string;
  readonly resource?: number;
  /** For the row of a shader. */
  readonly stage?: ShaderStage;
  readonly text: string;
  /** What it was after the event before, if that differs. */
  readonly was?: string;
}

/** The values behind the StateRow of a constant buffer. */
export interface ConstantRow extends Pick<StateRow, 'section' | 'name'> {
  readonly stage: ShaderStage;
  /** As the shader names it. */
  readonly binding: string;
  /** What stands before a value's name in an edit. */
  readonly path: string;
  /** The shader has no reflection, so these are its registers. */
  readonly isStripped: boolean;
  readonly values: readonly FieldValue[];
}

export interface Constants {
  readonly event: number;
  /** How many draws or dispatches the event runs. */
  readonly commandCount: number;
  /** Why an indirect or predicated event runs none, or null. */
  readonly note: string | null;
  readonly rows: readonly ConstantRow[];
}

/** How a shader declares a part of a buffer. */
export interface Structure {
  readonly label: string;
  /** In bytes, where element 0 lies. */
  readonly offset: number;
  readonly count: number;
  readonly stride: number;
  readonly fields: readonly Field[];
}

/** A record of state, such as a sampler, that edits can change. */
export interface EditableGroup extends Pick<StateRow, 'section'> {
  readonly title: string;
  readonly values: readonly (EditableValue & { readonly name: string })[];
}

export interface Touched {
  readonly role: 'input' | 'output';
  readonly part: Part;
  /** As in a SurfaceQuery. */
  readonly position: number;
}

/** RGBA8. */
export interface Thumbnail {
  readonly width: number;
  readonly height: number;
  readonly bytes: Uint8Array;
}

export interface Creation {
  readonly call: number;
  readonly method: string;
  readonly arguments: readonly Pick<ArgumentRow, 'name' | 'text'>[];
}

export interface EventDetail {
  readonly call: number;
  readonly object: string;
  readonly arguments: readonly ArgumentRow[];
  readonly accesses: readonly { readonly resource: number; readonly mode: string; readonly usage: string }[];
  readonly state: readonly StateRow[];
  readonly touched: readonly Touched[];
}

export interface SurfaceQuery extends Part {
  /** "driver" is the snapshot in the main trace's event just before `position`. */
  readonly trace: TraceRole | 'driver';
  readonly edits: Edits;
  /** After this many events: just past the last write, so that equal contents have equal queries. */
  readonly position: number;
  /** Where the window into a buffer starts. */
  readonly offset: number;
}

/**
 * "event": before and after it. "reference": the other or the unedited trace, and this one. "frame": what they present.
 * "driver": the real driver's snapshot of the frame, and the replay.
 */
export type Subject = 'event' | 'reference' | 'frame' | 'driver';

/** Where a comparison opens. */
export interface Opening {
  readonly event: number;
  readonly subject: Subject;
  readonly part?: Part;
}

export interface ViewQuery extends Partial<Part> {
  readonly event: number;
  readonly subject: Subject;
  readonly edits: Edits;
  readonly offset?: number;
}

export interface Pane {
  readonly label: string;
  readonly source: SurfaceQuery;
}

export interface View {
  readonly part: Part;
  /** What the event touches. */
  readonly targets: readonly Part[];
  readonly left: Pane | null;
  readonly right: Pane;
  /** Where the event clears the part, in texels. */
  readonly rects: readonly Rect[];
  /** The event after which `right` is taken. */
  readonly event: number;
}

export interface ResourceEntry {
  readonly event: number;
  readonly text: string;
  readonly role: 'read' | 'write' | 'state';
}

/** What turns one surface into another. */
export interface Patch {
  readonly base: SurfaceQuery;
  /** The offset and the length of each run. */
  readonly spans: Uint32Array;
  /** The runs, one after the other. */
  readonly bytes: Uint8Array;
}

/** A surface with no patch is one that the page holds, or must ask for whole. */
export interface PatchedView {
  readonly view: View;
  readonly left: Patch | null;
  readonly right: Patch | null;
}

export const BUFFER_WINDOW = 2 ** 20;

export interface Protocol {
  /** This, `resource` and `inState` are about the stretch that holds `event`. */
  summary: [query: { event?: number }, answer: Summary];
  event: [query: { event: number; edits: Edits }, answer: EventDetail];
  view: [query: ViewQuery, answer: View | null];
  surface: [query: SurfaceQuery, answer: Surface];
  patchedView: [query: ViewQuery & { held: readonly SurfaceQuery[] }, answer: PatchedView | null];
  thumbnail: [query: Part & { edits: Edits; position: number }, answer: Thumbnail];
  shader: [query: { event: number; stage: ShaderStage; edits: Edits }, answer: ShaderCode];
  debug: [query: InvocationChoice & { event: number; edits: Edits; compare: boolean }, answer: Debugged];
  mesh: [query: { event: number; stage?: MeshStage; edits: Edits }, answer: MeshTable];
  /** `scalar` is how to read the registers of a shader without reflection. */
  constants: [
    query: { event: number; edits: Edits; scalar?: 'float' | 'int' | 'uint'; command?: number },
    answer: Constants,
  ];
  structures: [query: { event: number; resource: number }, answer: readonly Structure[]];
  editable: [query: { event: number; edits: Edits }, answer: readonly EditableGroup[]];
  overlay: [
    query: Part & { event: number; kind: OverlayKind; layer: number; edits: Edits },
    answer: Omit<Overlay, 'data'> & Thumbnail,
  ];
  creation: [query: { resource: number }, answer: Creation];
  /** Null if no output differs. */
  opening: [query: object, answer: Opening | null];
  history: [
    query: Part & { x: number; y: number; layer: number; frame: number; format?: number; edits: Edits },
    answer: History,
  ];
  resource: [query: { resource: number; event: number }, answer: readonly ResourceEntry[]];
  inState: [query: { state: string; resource?: number; event: number }, answer: readonly number[]];
  findings: [query: object, answer: readonly FindingGroup[]];
  changes: [query: object, answer: Pick<DiffResult, 'calls' | 'states'> & { omitted: number }];
  bisect: [query: object, answer: BisectResult];
}

export type Topic = keyof Protocol;
export type QueryOf<T extends Topic> = Protocol[T][0];
export type AnswerOf<T extends Topic> = Protocol[T][1];

/** Equal for equal questions, whatever the order of their fields. */
export function keyOf(topic: Topic, query: object): string {
  return `${topic} ${JSON.stringify(query, Object.keys(query).sort())}`;
}

/** What a report holds besides the page. */
export interface ReportData {
  /** Framed, gzipped and in base64: one Record of all small answers by key, and each surface by key. */
  readonly answers: string;
  readonly surfaces: Readonly<Record<string, string>>;
  /** The selection to start at, as in the URL. */
  readonly start: string;
  readonly headlines: readonly string[];
  readonly leftOut: string;
  /** The events that have images. */
  readonly pictured: readonly number[];
}
