import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// A folder of src/ may import only from the rows above its own.
const LAYERS = [
  ['io'],
  ['codegen'],
  ['generated', 'trace'],
  ['formats'],
  ['json', 'shader', 'capture'],
  ['ops'],
  ['runtime', 'gpu'],
  ['record'],
  ['import', 'query', 'replay'],
  ['images'],
  ['analysis', 'export'],
  ['viewer', 'library'],
  ['cli'],
];

const zones = LAYERS.flatMap((layer, row) =>
  layer.map((folder) => {
    // The generated codec and the trace's value types are one unit.
    const peers = layer.includes('generated') ? [] : layer.filter((peer) => peer !== folder);
    const forbidden = [...peers, ...LAYERS.slice(row + 1).flat()];
    return { target: `src/${folder}`, from: [...forbidden.map((other) => `src/${other}`), 'commands', 'test'] };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'src/generated'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}', 'commands/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // It fails on paths that are not ASCII in some versions of Node. src/io/file-system.ts has `remove`.
      'no-restricted-imports': ['error', { name: 'node:fs', importNames: ['rmSync'] }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
);
