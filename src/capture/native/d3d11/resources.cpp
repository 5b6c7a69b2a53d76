#include "resources.h"

namespace {

struct Shape {
  Extent top;
  UINT mips = 1;
  UINT slices = 1;
};

template <class Interface, class Desc>
Desc descAs(ID3D11Resource* real) {
  Desc desc;
  static_cast<Interface*>(real)->GetDesc(&desc);
  return desc;
}

Shape shapeOf(ID3D11Resource* resource) {
  ID3D11Resource* real = unwrap(resource);
  D3D11_RESOURCE_DIMENSION dimension = D3D11_RESOURCE_DIMENSION_UNKNOWN;
  if (real) real->GetType(&dimension);
  switch (dimension) {
    case D3D11_RESOURCE_DIMENSION_BUFFER:
      return {{DXGI_FORMAT_UNKNOWN, descAs<ID3D11Buffer, D3D11_BUFFER_DESC>(real).ByteWidth}};
    case D3D11_RESOURCE_DIMENSION_TEXTURE1D: {
      auto desc = descAs<ID3D11Texture1D, D3D11_TEXTURE1D_DESC>(real);
      return {{desc.Format, desc.Width}, desc.MipLevels, desc.ArraySize};
    }
    case D3D11_RESOURCE_DIMENSION_TEXTURE2D: {
      auto desc = descAs<ID3D11Texture2D, D3D11_TEXTURE2D_DESC>(real);
      return {{desc.Format, desc.Width, desc.Height}, desc.MipLevels, desc.ArraySize};
    }
    case D3D11_RESOURCE_DIMENSION_TEXTURE3D: {
      auto desc = descAs<ID3D11Texture3D, D3D11_TEXTURE3D_DESC>(real);
      return {{desc.Format, desc.Width, desc.Height, desc.Depth}, desc.MipLevels};
    }
    default:
      return {{}, 0};
  }
}

// Without driver command lists, a deferred context reads a box at its destination's offset in the source. This is
// documented under UpdateSubresource, and programs allow for it.
bool offsetsSource(Facet* facet) {
  auto* context = realOf<ID3D11DeviceContext>(facet);
  if (context->GetType() != D3D11_DEVICE_CONTEXT_DEFERRED) return false;
  Ref<ID3D11Device> device;
  context->GetDevice(device.out());
  D3D11_FEATURE_DATA_THREADING threading;
  return SUCCEEDED(device->CheckFeatureSupport(D3D11_FEATURE_THREADING, &threading, sizeof threading)) &&
         !threading.DriverCommandLists;
}

}  // namespace

Extent extentOf(ID3D11Resource* resource, UINT subresource) {
  Shape shape = shapeOf(resource);
  return subresource < shape.mips * shape.slices ? shape.top.mip(subresource % shape.mips) : Extent{};
}

size_t boxSize(ID3D11Resource* resource, UINT subresource, const D3D11_BOX* box, UINT rowPitch, UINT depthPitch) {
  return extentOf(resource, subresource).boxed(box).byteSize(rowPitch, depthPitch);
}

Bytes updateSource(Facet* context, ID3D11Resource* resource, UINT subresource, const D3D11_BOX* box, const void* data,
                   UINT rowPitch, UINT depthPitch) {
  Extent extent = extentOf(resource, subresource).boxed(box);
  auto* start = static_cast<const char*>(data);
  if (data && box && offsetsSource(context)) {
    start += extent.byteOffset(box->left, box->top, box->front, rowPitch, depthPitch);
  }
  return {start, extent.byteSize(rowPitch, depthPitch)};
}

std::optional<D3D11_TEXTURE2D_DESC> sharedTextureDesc(void** resource) {
  auto texture = query<ID3D11Texture2D>(resource ? static_cast<IUnknown*>(unwrap(*resource)) : nullptr);
  return texture ? std::optional(descAs<ID3D11Texture2D, D3D11_TEXTURE2D_DESC>(texture)) : std::nullopt;
}

SubresourceData InitialData::operator[](size_t subresource) const {
  auto [bytes, rowPitch, depthPitch] = data[subresource];
  return {{bytes, extentOf(texture, subresource).byteSize(rowPitch, depthPitch)}, rowPitch, depthPitch};
}

UINT subresourceCount(ID3D11Resource* texture) {
  Shape shape = shapeOf(texture);
  return shape.mips * shape.slices;
}

std::optional<SubresourceData> initialData(ID3D11Buffer** buffer, const D3D11_SUBRESOURCE_DATA* data) {
  if (!buffer || !*buffer || !data) return {};
  return InitialData{*buffer, data}[0];
}
