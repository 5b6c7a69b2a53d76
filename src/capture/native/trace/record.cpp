#include "record.h"

#include <algorithm>
#include <set>

#include "fields.h"
#include "schema.h"
#include "spool.h"

namespace {

// A buffer's bytes are recorded in pieces, so that a reader never needs more than this at once.
constexpr size_t kLargestPiece = 16 << 20;

SRWLOCK notesLock = SRWLOCK_INIT;
auto& notes = immortal<std::set<std::string>>();

// Upload and Readback number these fields alike.
void recordTransfer(int method, const Place& place, uint64_t offset, Bytes bytes,
                    std::span<const QueueProgress> busyQueues) {
  namespace transfer = field::Capture_Readback;
  for (size_t done = 0; done < bytes.size; done += kLargestPiece) {
    Record record(place.context, method);
    Encoder& e = record.encoder;
    e.number(transfer::resource, place.resource);
    e.number(transfer::subresource, place.subresource);
    e.number(transfer::offset, offset + done);
    e.number(transfer::row_pitch, place.rowPitch);
    e.number(transfer::depth_pitch, place.depthPitch);
    putData(e, transfer::data,
            {static_cast<const char*>(bytes.data) + done, std::min(kLargestPiece, bytes.size - done)});
    for (const QueueProgress& progress : busyQueues) {
      size_t start = e.open(transfer::busy_queues);
      e.number(field::QueueProgress::queue, progress.queue);
      e.number(field::QueueProgress::submits, progress.submits);
      e.close(start);
    }
  }
}

}  // namespace

Record::Record(uint32_t object, int method, HRESULT result) : encoder(Thread::current().encoder) {
  start_ = encoder.size();
  packet_ = encoder.open(field::Trace::packet);
  call_ = encoder.open(field::Packet::call);
  encoder.number(field::Call::object, object);
  encoder.number(field::Call::thread, Thread::current().number());
  if (result) {
    encoder.fixed32Tag(field::Call::result);
    encoder.fixed32(result);
  }
  method_ = encoder.open(method);
}

Record::~Record() {
  encoder.close(method_);
  encoder.close(call_);
  encoder.close(packet_);
  spool::addPacket(encoder.from(start_));
  encoder.truncate(start_);
}

void recordUpload(const Place& place, uint64_t offset, Bytes bytes) {
  recordTransfer(field::Call::Capture_Upload, place, offset, bytes, {});
}

void recordReadback(const Place& place, uint64_t offset, Bytes bytes, std::span<const QueueProgress> busyQueues) {
  recordTransfer(field::Call::Capture_Readback, place, offset, bytes, busyQueues);
}

void recordSnapshot(uint32_t swapChain, uint32_t rowPitch, Bytes bytes) {
  Record record(swapChain, field::Call::Capture_Snapshot);
  record.encoder.number(field::Capture_Snapshot::row_pitch, rowPitch);
  putData(record.encoder, field::Capture_Snapshot::data, bytes);
}

void recordDestroy(uint32_t object) { Record record(object, field::Call::Capture_Destroy); }

void recordNote(const std::string& text, Loss loss) {
  if (Lock lock(notesLock); !notes.insert(text).second) return;
  Record record(0, field::Call::Capture_Note);
  putString(record.encoder, field::Capture_Note::text, text.c_str());
  record.encoder.number(field::Capture_Note::affects_contents, loss == Loss::affectsContents);
}
