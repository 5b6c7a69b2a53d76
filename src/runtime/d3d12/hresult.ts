export const S_OK = 0;
export const E_FAIL = 0x80004005;
export const E_INVALIDARG = 0x80070057;

export function resultName(result: number): string {
  return result === E_FAIL ? 'E_FAIL' : result === E_INVALIDARG ? 'E_INVALIDARG' : `0x${result.toString(16)}`;
}
