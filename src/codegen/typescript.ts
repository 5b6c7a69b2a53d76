import type { FieldSchema, FieldType, Schema } from './schema.js';

const TYPES: Record<Exclude<FieldType, 'message'>, string> = {
  bool: 'boolean',
  int32: 'number',
  uint32: 'number',
  fixed32: 'number',
  enum: 'number',
  size: 'number',
  uint64: 'bigint',
  float: 'Float32',
  string: 'string',
  bytes: 'Uint8Array',
  data: 'Data',
};

const identifier = (name: string): string => name.replace('.', '_');

function fieldType({ type, typeName, shape }: FieldSchema): string {
  const element = type === 'message' ? identifier(typeName!) : TYPES[type];
  const value = shape === 'single' || shape === 'optional' ? element : `readonly ${element}[]`;
  return shape === 'optional' || shape === 'pointer' ? `${value} | null` : value;
}

function lines(items: string[]): string {
  return items.map((item) => `  ${item}\n`).join('');
}

export function apiSource({ messages, methods, interfaces }: Schema): string {
  const structs = Object.entries(messages).map(
    ([name, fields]) =>
      `export interface ${identifier(name)} {\n${lines(fields.map((field) => `readonly ${field.name}: ${fieldType(field)};`))}}\n`,
  );
  const ancestors = (name: string | undefined): string[] =>
    name === undefined ? [] : [`'${name}'`, ...ancestors(interfaces[name]?.base)];
  const created = Object.keys(methods).flatMap((method) => {
    const outputs = messages[method].filter((field) => field.out && field.object);
    return outputs.length > 0
      ? [`'${method}': { ${outputs.map((field) => `${field.name}: '${field.object}'`).join('; ')} };`]
      : [];
  });
  return [
    "import type { Data } from '../trace/data.js';\nimport type { Float32 } from '../trace/float32.js';\n",
    ...structs,
    `/** The arguments of each method. */\nexport interface Methods {\n${lines(Object.keys(methods).map((name) => `'${name}': ${identifier(name)};`))}}\n`,
    `/** Each interface, and those that it derives from. */\nexport interface Ancestors {\n${lines(Object.keys(interfaces).map((name) => `${name}: ${ancestors(name).join(' | ')};`))}}\n`,
    `/** The interfaces of the objects that a method gives back, by argument. */\nexport interface Created {\n${lines(created)}}\n`,
  ].join('\n');
}

export function enumsSource({ enums }: Schema): string {
  return Object.values(enums)
    .flatMap(({ values }) => Object.entries(values).map(([name, value]) => `export const ${name} = ${value};\n`))
    .join('');
}

/** As a JSON string, which loads several times faster than an object literal. */
export function schemaSource(schema: Schema): string {
  return `import type { Schema } from '../codegen/schema.js';\n\nexport const schema: Schema = JSON.parse(${JSON.stringify(JSON.stringify(schema))});\n`;
}
