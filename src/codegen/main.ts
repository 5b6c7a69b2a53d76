// Writes src/generated from proto/. The build runs it.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../io/package-root.js';
import { describeSchema } from './describe.js';
import { loadProto } from './proto-root.js';
import { apiSource, enumsSource, schemaSource } from './typescript.js';

const schema = describeSchema(loadProto());
const folder = join(packageRoot, 'src', 'generated');
mkdirSync(folder, { recursive: true });
for (const [file, source] of Object.entries({
  'api.ts': apiSource,
  'enums.ts': enumsSource,
  'schema.ts': schemaSource,
})) {
  writeFileSync(join(folder, file), `// Generated from proto/. Do not edit.\n${source(schema)}`);
}
