#include "../dxgi/snapshots.h"
#include "../memory/layout.h"
#include "../trace/record.h"

namespace {

// Copies the buffer, resolved, to a new staging texture.
Ref<ID3D11Texture2D> stage(ID3D11Device* device, ID3D11DeviceContext* context, ID3D11Texture2D* buffer,
                           D3D11_TEXTURE2D_DESC desc) {
  bool multisampled = desc.SampleDesc.Count > 1;
  desc = {desc.Width, desc.Height, 1, 1, desc.Format, {1, 0}, D3D11_USAGE_DEFAULT};
  Ref<ID3D11Texture2D> resolved, staging;
  if (multisampled) {
    if (FAILED(device->CreateTexture2D(&desc, nullptr, resolved.out()))) return {};
    context->ResolveSubresource(resolved, 0, buffer, 0, desc.Format);
  }
  desc.Usage = D3D11_USAGE_STAGING;
  desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
  if (FAILED(device->CreateTexture2D(&desc, nullptr, staging.out()))) return {};
  context->CopySubresourceRegion(staging, 0, 0, 0, 0, multisampled ? resolved : buffer, 0, nullptr);
  return staging;
}

}  // namespace

bool snapshotD3D11(uint32_t swapChain, ID3D11Texture2D* buffer) {
  Ref<ID3D11Device> device;
  Ref<ID3D11DeviceContext> context;
  D3D11_TEXTURE2D_DESC desc;
  buffer->GetDevice(device.out());
  device->GetImmediateContext(context.out());
  buffer->GetDesc(&desc);

  // The program's predicate must not drop our copy.
  Ref<ID3D11Predicate> predicate;
  BOOL predicateValue;
  context->GetPredication(predicate.out(), &predicateValue);
  if (predicate) context->SetPredication(nullptr, FALSE);
  Ref<ID3D11Texture2D> staging = stage(device, context, buffer, desc);
  if (predicate) context->SetPredication(predicate, predicateValue);

  D3D11_MAPPED_SUBRESOURCE mapped;
  if (!staging || FAILED(context->Map(staging, 0, D3D11_MAP_READ, 0, &mapped))) return false;
  size_t size = Extent{desc.Format, desc.Width, desc.Height}.byteSize(mapped.RowPitch, 0);
  recordSnapshot(swapChain, mapped.RowPitch, {mapped.pData, size});
  context->Unmap(staging, 0);
  return true;
}
