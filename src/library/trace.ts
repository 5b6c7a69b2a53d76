import { check, type CheckReport } from '../analysis/check/check.js';
import { bindingsOf, type NamedBinding } from '../analysis/debug/bindings.js';
import { withBoundWork, type BoundWork } from '../analysis/debug/bound-work.js';
import { constantsOf, type ConstantBuffer } from '../analysis/debug/constants.js';
import { structuresOf, type StructureChoice, type StructuredBuffer } from '../analysis/debug/structures.js';
import { debugShader, type DebugChoice, type DebugReport } from '../analysis/debug/debug.js';
import { meshOf, type Mesh, type MeshStage } from '../analysis/mesh/mesh.js';
import { overlayOf, type Overlay, type OverlayKind } from '../analysis/overlay/overlay.js';
import { pixelHistory, type History } from '../analysis/history/history.js';
import { replayTrace, type ReplayReport, type VerifyOptions } from '../analysis/verify/replay.js';
import { Format, formatName } from '../formats/table.js';
import { writeSurface } from '../images/files.js';
import { texelAt, type Texel } from '../images/inspect.js';
import { selectSubresource, selectSurface, type PlaneName } from '../images/selection.js';
import { countMarks, planesIn } from '../images/surface.js';
import { InputError } from '../io/errors.js';
import { stateAt, type EventState } from '../query/bound-state.js';
import type { EventFilter, FoundEvent } from '../query/events.js';
import { openIndex } from '../query/open.js';
import type { TraceIndex } from '../query/trace-index.js';
import type { IndexedRun } from '../replay/long/indexed-run.js';
import { withRun } from '../replay/long/run-cache.js';
import { withReplayer } from '../replay/replayer.js';
import { seek } from '../replay/seek.js';
import { parseWhatIf } from '../replay/what-if.js';
import type { Quirks, RuntimeOptions } from '../runtime/options.js';
import type { ShaderStage } from '../shader/interface.js';
import { withReader, type TraceReader } from '../trace/reader.js';

/** As the flags of the same names. */
export interface ReplayOptions {
  /** Events to leave out, as in "12,40-90". */
  readonly skip?: string;
  /** Arguments, constants and state to change, as in "12:Depth=0.5". */
  readonly set?: readonly string[];
  /** Shaders to replace, as in "12:pixel=fixed.cso". */
  readonly replaceShader?: readonly string[];
  readonly quirks?: Quirks;
  readonly threads?: number;
}

export interface ReadOptions extends ReplayOptions {
  /** The contents after this event. By default at the end. */
  readonly event?: number;
  /** Takes them from before the event. */
  readonly before?: boolean;
  readonly mip?: number;
  readonly slice?: number;
  readonly sample?: number;
  readonly plane?: PlaneName;
}

export interface BufferOptions extends ReplayOptions {
  /** How to read what a shader without reflection binds. */
  readonly as?: 'float' | 'int' | 'uint';
  /** Which of an ExecuteIndirect's draws or dispatches, from 0. */
  readonly command?: number;
}

/** The contents of a subresource. A buffer is one row of bytes. */
export interface Pixels {
  readonly format: string;
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  /** Tightly packed, as in a .bin file. */
  readonly bytes: Uint8Array;
  /** How many elements have bytes that mean nothing. */
  readonly undefined: number;
  readonly unknown: number;
  texel(x: number, y: number, z?: number): Texel;
  /** Writes a .png, .dds or .bin file. */
  save(path: string): void;
}

/** A resource is given by its debug name or its id. */
export interface Trace {
  readonly path: string;
  readonly truncated: boolean;
  query(filter?: EventFilter): Promise<FoundEvent[]>;
  /** Runs one SELECT on the index. */
  sql(text: string): Promise<Record<string, unknown>[]>;
  replay(options?: ReplayOptions & VerifyOptions): ReplayReport;
  check(options?: ReplayOptions & { readonly ignore?: readonly string[] }): CheckReport;
  read(resource: string | number, options?: ReadOptions): Pixels;
  history(
    resource: string | number,
    x: number,
    y: number,
    options?: Omit<ReadOptions, 'before'> & { readonly frame?: number },
  ): History;
  debug(event: number, options: DebugChoice & ReplayOptions): DebugReport;
  mesh(event: number, options?: ReplayOptions & { readonly stage?: MeshStage }): Mesh;
  overlay(event: number, kind: OverlayKind, options?: ReplayOptions & { readonly layer?: number }): Overlay;
  /** The disassembly of the shader that is bound to a stage, and the HLSL that it embeds. */
  shader(
    event: number,
    stage: ShaderStage,
    options?: ReplayOptions,
  ): Required<Pick<EventState, 'disassembly' | 'source'>>;
  bindings(event: number, options?: BufferOptions): NamedBinding[];
  constants(event: number, options?: BufferOptions): ConstantBuffer[];
  structuredBuffers(event: number, options?: BufferOptions & StructureChoice): StructuredBuffer[];
}

export function settingsOf<T extends ReplayOptions>(options: T): T & RuntimeOptions {
  return { ...options, ...parseWhatIf(options) };
}

export const resourceText = (resource: string | number): string =>
  typeof resource === 'number' ? `#${resource}` : resource;

async function withIndex<T>(path: string, use: (index: TraceIndex) => T): Promise<T> {
  const index = await openIndex(path);
  try {
    return use(index);
  } finally {
    index.close();
  }
}

function readPixels(reader: TraceReader, text: string, options: ReadOptions): Pixels {
  const { resource, catalog, before, after } = seek(reader.calls(), { ...settingsOf(options), resource: text });
  const subresource = selectSubresource(resource!, options, catalog.label(resource!.id));
  const surface = withReplayer(options, (replayer) =>
    selectSurface(subresource, (plane) => replayer.read(options.before ? before : after, plane), options),
  );
  const isBuffer = surface.role === 'buffer';
  const texels = isBuffer ? { ...surface, format: Format.R8_UINT, width: surface.contents.width, height: 1 } : surface;
  const marks = countMarks(surface);
  return {
    format: formatName(texels.format),
    width: texels.width,
    height: texels.height,
    depth: texels.layers,
    bytes: new Uint8Array(Buffer.concat(planesIn(surface).map(({ bytes }) => bytes))),
    undefined: marks.undefined,
    unknown: marks.unknown,
    texel(x, y, z = 0): Texel {
      const texel = texelAt(texels, x, y, z);
      if (!texel) throw new InputError(`${text} has no texel ${x},${y},${z}.`);
      return texel;
    },
    save: (path) => writeSurface(path, surface),
  };
}

/** Checks that a file is a trace. It holds nothing open, so there is nothing to close. */
export function openTrace(path: string): Trace {
  const { truncated } = withReader(path, (reader) => reader);
  const running = <T>(options: ReplayOptions, use: (run: IndexedRun) => T): T =>
    withReader(path, (reader) => withRun(reader, settingsOf(options), use));
  const atWork = <T>(event: number, options: BufferOptions, use: (work: BoundWork) => T): T =>
    withReader(path, (reader) => withBoundWork(reader.calls(), { ...settingsOf(options), event }, use));
  return {
    path,
    truncated,
    query: (filter) => withIndex(path, (index) => [...index.events(filter)]),
    sql: (text) =>
      withIndex(path, (index) => {
        const { columns, rows } = index.sql(text);
        return Array.from(rows, (row) => Object.fromEntries(columns.map((column, i) => [column, row[i]])));
      }),
    replay: (options = {}) => withReader(path, (reader) => replayTrace(reader, settingsOf(options))),
    check: (options = {}) => withReader(path, (reader) => check(reader, settingsOf(options))),
    read: (resource, options = {}) => withReader(path, (reader) => readPixels(reader, resourceText(resource), options)),
    debug: (event, options) => running(options, (run) => debugShader(run.timelineTo(event), { ...options, event })),
    mesh: (event, options = {}) => running(options, (run) => meshOf(run.timelineTo(event), { ...options, event })),
    overlay: (event, kind, options = {}) =>
      running(options, (run) => overlayOf(run.timelineTo(event), { ...options, event, kind })),
    shader(event, stage, options = {}) {
      const { disassembly, source } = withReader(path, (reader) =>
        stateAt(reader.calls(), event, { ...settingsOf(options), shader: stage }),
      );
      return { disassembly: disassembly!, source: source! };
    },
    bindings: (event, options = {}) => atWork(event, options, bindingsOf),
    constants: (event, options = {}) => atWork(event, options, (work) => constantsOf(work, options.as)),
    structuredBuffers: (event, options = {}) => atWork(event, options, (work) => structuresOf(work, options)),
    history: (resource, x, y, options = {}) =>
      running(options, (run) =>
        pixelHistory(run, run.resource(resourceText(resource), options.event), { ...options, x, y }),
      ),
  };
}
