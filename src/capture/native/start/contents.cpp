#include "contents.h"

#include "../memory/changes.h"
#include "../trace/fields.h"
#include "../trace/record.h"

namespace {

namespace contents = field::Capture_Contents;

void encodePart(Encoder& e, const Part& part) {
  e.number(contents::object, part.object);
  e.number(contents::plane, part.plane);
  e.number(contents::mip, part.mip);
  e.number(contents::slice, part.slice);
  e.number(contents::layer, part.layer);
  e.number(contents::filled_size, part.filledSize);
  if (!part.tile) return;
  e.varintTag(contents::tile);
  e.varint(*part.tile);
}

bool isD24(DXGI_FORMAT format) {
  return format >= DXGI_FORMAT_R24G8_TYPELESS && format <= DXGI_FORMAT_X24_TYPELESS_G8_UINT;
}

}  // namespace

bool hasStencil(DXGI_FORMAT format) {
  return isD24(format) || (format >= DXGI_FORMAT_R32G8X24_TYPELESS && format <= DXGI_FORMAT_X32_TYPELESS_G8X24_UINT);
}

uint32_t planeCount(DXGI_FORMAT format) {
  if (hasStencil(format) || (format >= DXGI_FORMAT_NV12 && format <= DXGI_FORMAT_P016)) return 2;
  return format == DXGI_FORMAT_420_OPAQUE || format == DXGI_FORMAT_NV11 || format >= DXGI_FORMAT_P208 ? 0 : 1;
}

void recordBytes(const Part& part, Bytes bytes, uint64_t offset) {
  for (size_t done = 0; done < bytes.size; done += kLargestPiece) {
    Record record(0, field::Call::Capture_Contents);
    encodePart(record.encoder, part);
    record.encoder.number(contents::offset, offset + done);
    // Mapped memory may be uncached, and a blob is read three times.
    std::vector<uint8_t> piece(std::min(kLargestPiece, bytes.size - done));
    copyFromDriver(piece.data(), static_cast<const uint8_t*>(bytes.data) + done, piece.size());
    putData(record.encoder, contents::data, {piece.data(), piece.size()});
  }
}

void recordTexels(Part part, const Extent& extent, const Texels& texels) {
  Extent plane = extent.plane(part.plane);
  size_t rowBytes = Extent{plane.format, plane.width}.byteSize(0, 0);
  size_t rows = Extent{plane.format, plane.width, plane.height}.byteSize(rowBytes, 0) / rowBytes;
  size_t element = rowBytes / plane.width;
  size_t rowsAtOnce = kLargestPiece / rowBytes;
  std::string piece;
  for (uint32_t z = 0; z < plane.depth; z++, part.layer++) {
    for (size_t top = 0; top < rows; top += rowsAtOnce) {
      piece.resize(std::min(rowsAtOnce, rows - top) * rowBytes);
      auto* from = static_cast<const char*>(texels.data) + z * texels.depthPitch + top * texels.rowPitch;
      for (char* to = piece.data(); to < piece.data() + piece.size(); to += rowBytes, from += texels.rowPitch) {
        if (!texels.stride) memcpy(to, from, rowBytes);
        for (size_t x = 0; texels.stride && x < plane.width; x++) {
          memcpy(to + x * element, from + x * texels.stride, element);
        }
      }
      // Above 24 bits of depth lies the stencil, or anything.
      for (size_t at = 3; isD24(extent.format) && !part.plane && at < piece.size(); at += 4) piece[at] = 0;
      recordBytes(part, {piece.data(), piece.size()}, top * rowBytes);
    }
  }
}

void recordMissing(Part part, const char* reason, uint32_t planes) {
  for (; part.plane < planes; part.plane++) {
    Record record(0, field::Call::Capture_Contents);
    encodePart(record.encoder, part);
    putString(record.encoder, contents::missing, reason);
  }
}
