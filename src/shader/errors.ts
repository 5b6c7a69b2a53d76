/** A shader cannot be executed. The message is the reason, worded to follow "unsupported:". */
export class ShaderError extends Error {
  override name = 'ShaderError';
}

export function damaged(detail: string): ShaderError {
  return new ShaderError(`damaged shader (${detail})`);
}
