// Where the capture starts and ends.
#include "d3d12/mappings.h"
#include "dxgi/swap_chains.h"
#include "interception.h"
#include "settings.h"
#include "trace/spool.h"

namespace {

void (*realExitProcess)(UINT);

// A program may read its last results and exit without another call. At detach it is too late to ask the runtime.
void exitProcess(UINT code) {
  witnessMappings();
  spool::flush();
  realExitProcess(code);
}

// Saves the calls since the last submit, the one that crashes among them. The program may yet handle the fault.
LONG CALLBACK onException(EXCEPTION_POINTERS* exception) {
  constexpr DWORD kSeverityError = 0xc;
  DWORD code = exception->ExceptionRecord->ExceptionCode;
  if (code >> 28 == kSeverityError && code != EXCEPTION_STACK_OVERFLOW) spool::flushIfFree();
  return EXCEPTION_CONTINUE_SEARCH;
}

void startCapture() {
  Thread::setUp();
  frameSettings.snapshots = !takeVariable(kSnapshotsVariable).empty();
  frameSettings.limit = wcstoull(takeVariable(kFramesVariable).c_str(), nullptr, 10);
  if (!spool::open(takeVariable(kSpoolVariable), takeVariable(kStatusVariable))) return;
  interceptEntryPoints();
  AddVectoredExceptionHandler(0, onException);
  auto exit = GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "ExitProcess");
  realExitProcess = reinterpret_cast<decltype(realExitProcess)>(exit);
  redirectImports(reinterpret_cast<const void*>(exit), reinterpret_cast<const void*>(exitProcess));
}

}  // namespace

extern "C" BOOL WINAPI DllMain(HINSTANCE, DWORD reason, void*) {
  if (reason == DLL_PROCESS_ATTACH) startCapture();
  if (reason == DLL_THREAD_DETACH) Thread::forgetCurrent();
  if (reason == DLL_PROCESS_DETACH) spool::finish(false);
  return TRUE;
}
