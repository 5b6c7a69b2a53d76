// The trace that the DLL writes: sealed chunks, not compressed. After a failed write the program runs on unrecorded.
#pragma once

#include <string>

#include "hash.h"

namespace spool {

// Appends to a file that already holds the header.
bool open(const std::wstring& path, const std::wstring& statusPath);

// Takes an encoded Trace.packet.
void addPacket(Bytes packet);

// Stores the bytes, unless the trace has them already.
Hash addBlob(Bytes bytes);

// Hands everything so far to the system, where it outlives the process.
void flush();

// For a thread that may have been stopped while it held our lock.
void flushIfFree();

// Ends the trace. With `waitForLock` false, a trace that a killed thread was adding to is left truncated.
void finish(bool waitForLock);

}  // namespace spool
