import { fileURLToPath } from 'node:url';

/** The folder with package.json and proto/, in a checkout and an installed package alike. This runs from dist/. */
export const packageRoot: string = fileURLToPath(new URL('../../..', import.meta.url));
