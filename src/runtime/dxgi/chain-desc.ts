import { planesOf } from '../../formats/planes.js';
import type { DXGI_MODE_DESC, DXGI_SWAP_CHAIN_DESC, DXGI_SWAP_CHAIN_DESC1 } from '../../generated/api.js';
import { InputError } from '../../io/errors.js';

const MAX_BUFFERS = 16;
const MAX_SIDE = 16384;
const MAX_SAMPLES = 32;

/** What matters to a replay in any version of a swap chain's description. */
export interface ChainDesc extends Pick<
  DXGI_SWAP_CHAIN_DESC,
  'SampleDesc' | 'BufferUsage' | 'BufferCount' | 'SwapEffect'
> {
  readonly BufferDesc: Pick<DXGI_MODE_DESC, 'Width' | 'Height' | 'Format'>;
}

export function fromDesc1(desc: DXGI_SWAP_CHAIN_DESC1): ChainDesc {
  return { ...desc, BufferDesc: desc };
}

/** Zero keeps a value. For the size it means the window's, which only a capture knows. */
export function resized(
  desc: ChainDesc,
  { BufferCount, Width, Height }: { BufferCount: number; Width: number; Height: number },
  format: number,
): ChainDesc {
  const old = desc.BufferDesc;
  return {
    ...desc,
    BufferCount: BufferCount || desc.BufferCount,
    BufferDesc: { Width: Width || old.Width, Height: Height || old.Height, Format: format || old.Format },
  };
}

export function checkDesc({ BufferDesc, BufferCount, SampleDesc }: ChainDesc, call: number): void {
  const { Width, Height, Format } = BufferDesc;
  const sized = [Width, Height].every((side) => side >= 1 && side <= MAX_SIDE);
  if (sized && BufferCount <= MAX_BUFFERS && SampleDesc.Count <= MAX_SAMPLES && planesOf(Format).length === 1) return;
  throw new InputError(
    `Call ${call} makes a swap chain that Direct3D does not allow: ` +
      `${BufferCount} buffers of ${Width}x${Height}, ${SampleDesc.Count} samples, format ${Format}.`,
  );
}
