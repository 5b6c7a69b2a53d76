// bin/run.js loads oclif through this, so that it shares the commands' bundled copy.
import { settings } from '@oclif/core';

// The commands are always built, whatever NODE_ENV says.
settings.enableAutoTranspile = false;

export { execute } from '@oclif/core';
