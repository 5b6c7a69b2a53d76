import type { Commands } from '../lists/command.js';
import { BARRIERS } from './barriers.js';
import { BINDINGS } from './bindings.js';
import { CLEARS } from './clears.js';
import { COPIES } from './copies.js';
import { DISCARDS } from './discards.js';
import { DRAWS } from './draws.js';
import { ENHANCED_BARRIERS } from './enhanced-barriers.js';
import { INDIRECT } from './indirect.js';
import { QUERIES } from './queries.js';
import { RENDER_PASSES } from './render-passes.js';
import { ROOT_ARGUMENTS } from './root-arguments.js';
import { STRUCTURE } from './structure.js';
import { UAV_CLEARS } from './uav-clears.js';
import { UNSUPPORTED } from './unsupported.js';

/** Every call that a list can record. */
export const COMMANDS: Commands = {
  ...BARRIERS,
  ...BINDINGS,
  ...CLEARS,
  ...COPIES,
  ...DISCARDS,
  ...DRAWS,
  ...ENHANCED_BARRIERS,
  ...INDIRECT,
  ...QUERIES,
  ...RENDER_PASSES,
  ...ROOT_ARGUMENTS,
  ...STRUCTURE,
  ...UAV_CLEARS,
  ...UNSUPPORTED,
};
