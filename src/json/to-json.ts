import type { FieldSchema } from '../codegen/schema.js';
import type { Call, Method } from '../trace/call.js';
import type { Data } from '../trace/data.js';
import type { Float32 } from '../trace/float32.js';
import { summarizeData } from './data.js';
import { enumToJson } from './enums.js';
import { type Fields, shownFields } from './fields.js';
import type { JsonRecord, JsonValue } from './json.js';
import { floatToJson, uint64ToJson } from './numbers.js';
import { resultName } from './results.js';

/** How bytes appear. `summarizeData` is the default, and `dataToJson` loses nothing. */
export type DataWriter = (data: Data) => JsonValue;

export type CallJson = {
  readonly call: number;
  readonly thread: number;
  readonly object: number;
  readonly method: Method;
  readonly args: JsonRecord;
  readonly result: string;
};

/** The JSON form of a field's value, or of one of its elements. */
export function valueToJson(field: FieldSchema, value: unknown, writeData: DataWriter = summarizeData): JsonValue {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((element) => valueToJson(field, element, writeData));
  switch (field.type) {
    case 'message':
      return messageToJson(field.typeName!, value as object, writeData);
    case 'data':
      return writeData(value as Data);
    case 'float':
      return floatToJson(value as Float32);
    case 'uint64':
      return uint64ToJson(value as bigint);
    case 'enum':
    case 'uint32':
      return field.typeName ? enumToJson(field.typeName, value as number) : (value as number);
    default:
      return value as JsonValue;
  }
}

/** `message` names a struct, such as `D3D12_RESOURCE_DESC`, or a method for its arguments. */
export function messageToJson(message: string, value: object, writeData: DataWriter = summarizeData): JsonRecord {
  const json: Record<string, JsonValue> = {};
  for (const field of shownFields(message, value as Fields)) {
    json[field.name] = valueToJson(field, (value as Fields)[field.name], writeData);
  }
  return json;
}

export function argsToJson(call: Call, writeData?: DataWriter): JsonRecord {
  return messageToJson(call.method, call.args, writeData);
}

export function callToJson(call: Call, writeData?: DataWriter): CallJson {
  const { index, thread, object, method } = call;
  return { call: index, thread, object, method, args: argsToJson(call, writeData), result: resultName(call.result) };
}
