// The library. What is exported here keeps working in every later release.
export { partingOf } from './analysis/debug/parting.js';
export { InputError } from './io/errors.js';
export { HRESULTS } from './json/results.js';
export { bisect, diff, type BisectCondition, type BisectOptions, type DiffOptions } from './library/compare.js';
export { openTrace, type Pixels, type ReadOptions, type ReplayOptions, type Trace } from './library/trace.js';
export { D3D11Recorder } from './record/d3d11.js';
export { D3D12Recorder } from './record/d3d12.js';

export type { ConditionResult } from './analysis/bisect/bisect-condition.js';
export type { BisectResult } from './analysis/bisect/bisect-pair.js';
export type { CheckReport } from './analysis/check/check.js';
export type { NamedBinding } from './analysis/debug/bindings.js';
export type { ConstantBuffer } from './analysis/debug/constants.js';
export type { DebugChoice, DebugReport } from './analysis/debug/debug.js';
export type { StructuredBuffer } from './analysis/debug/structures.js';
export type { Mesh } from './analysis/mesh/mesh.js';
export type { Overlay } from './analysis/overlay/overlay.js';
export type { DiffResult } from './analysis/diff/diff.js';
export type { History } from './analysis/history/history.js';
export type { ReplayReport } from './analysis/verify/replay.js';
export type { Texel } from './images/inspect.js';
export type { EventFilter, FoundEvent } from './query/events.js';
export type { Recorded } from './record/recorded.js';
