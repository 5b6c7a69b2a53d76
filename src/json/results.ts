import { expected } from './json.js';
import { hex32, isIntegerText, readUint32 } from './numbers.js';

export const HRESULTS = {
  S_OK: 0,
  S_FALSE: 1,
  DXGI_STATUS_OCCLUDED: 0x087a0001,
  E_NOTIMPL: 0x80004001,
  E_NOINTERFACE: 0x80004002,
  E_POINTER: 0x80004003,
  E_FAIL: 0x80004005,
  E_OUTOFMEMORY: 0x8007000e,
  E_INVALIDARG: 0x80070057,
  DXGI_ERROR_INVALID_CALL: 0x887a0001,
  DXGI_ERROR_NOT_FOUND: 0x887a0002,
  DXGI_ERROR_UNSUPPORTED: 0x887a0004,
  DXGI_ERROR_DEVICE_REMOVED: 0x887a0005,
  DXGI_ERROR_DEVICE_HUNG: 0x887a0006,
  DXGI_ERROR_DEVICE_RESET: 0x887a0007,
  DXGI_ERROR_WAS_STILL_DRAWING: 0x887a000a,
} as const;

const VALUES = new Map<string, number>(Object.entries(HRESULTS));
const NAMES = new Map([...VALUES].map(([name, value]) => [value, name]));

/** An HRESULT by name, or in hexadecimal. */
export function resultName(result: number): string {
  return NAMES.get(result) ?? hex32(result);
}

export function readResult(value: unknown): number {
  if (typeof value !== 'string' || isIntegerText(value.trim())) return readUint32(value);
  const result = VALUES.get(value.trim().toUpperCase());
  if (result === undefined) throw expected('an HRESULT such as "E_FAIL" or "0x80004005"', value);
  return result;
}
