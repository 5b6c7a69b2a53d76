#include "interception.h"

#include <psapi.h>
#include <winternl.h>

#include <cstring>
#include <string>
#include <vector>

#include "thread.h"

namespace {

// What LdrRegisterDllNotification's callback gets.
struct LoaderEvent {
  ULONG flags;
  const UNICODE_STRING* path;
  const UNICODE_STRING* name;
  HMODULE module;
};
constexpr ULONG kModuleLoaded = 1;

class Image {
 public:
  explicit Image(HMODULE module) : base_(reinterpret_cast<uint8_t*>(module)) {}

  template <class T>
  T* at(size_t offset) const {
    return reinterpret_cast<T*>(base_ + offset);
  }

  const IMAGE_OPTIONAL_HEADER& header() const {
    return at<IMAGE_NT_HEADERS>(at<IMAGE_DOS_HEADER>(0)->e_lfanew)->OptionalHeader;
  }

  template <class T>
  T* directory(int index) const {
    DWORD offset = header().DataDirectory[index].VirtualAddress;
    return offset ? at<T>(offset) : nullptr;
  }

  // Null for a missing export, and for one that is forwarded to another module.
  DWORD* exportSlot(const char* name) const {
    auto* exports = directory<IMAGE_EXPORT_DIRECTORY>(IMAGE_DIRECTORY_ENTRY_EXPORT);
    for (DWORD i = 0; exports && i < exports->NumberOfNames; i++) {
      if (strcmp(at<char>(at<DWORD>(exports->AddressOfNames)[i]), name)) continue;
      DWORD* slot = at<DWORD>(exports->AddressOfFunctions) + at<WORD>(exports->AddressOfNameOrdinals)[i];
      auto [start, size] = header().DataDirectory[IMAGE_DIRECTORY_ENTRY_EXPORT];
      return *slot - start < size ? nullptr : slot;
    }
    return nullptr;
  }

 private:
  uint8_t* base_;
};

// Other threads may be running code in the same page.
template <class T>
void patch(T* slot, T value) {
  DWORD protection;
  if (!VirtualProtect(slot, sizeof value, PAGE_EXECUTE_READWRITE, &protection)) return;
  *slot = value;
  VirtualProtect(slot, sizeof value, protection, &protection);
}

// An export is a 32-bit offset from its module, so it can reach us only through a jump placed above the module.
DWORD jumpOffset(const Image& image, const void* target) {
  constexpr size_t kGranule = 1 << 16;
  for (size_t offset = (image.header().SizeOfImage + kGranule) & -kGranule; offset < UINT32_MAX; offset += kGranule) {
    auto* code =
        static_cast<uint8_t*>(VirtualAlloc(image.at<void>(offset), kGranule, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE));
    if (!code) continue;
    // jmp [rip], and then the address.
    memcpy(code, "\xff\x25\0\0\0\0", 6);
    memcpy(code + 6, &target, sizeof target);
    DWORD protection;
    VirtualProtect(code, kGranule, PAGE_EXECUTE_READ, &protection);
    return offset;
  }
  return 0;
}

void redirectImportsOf(HMODULE module, const void* from, const void* to) {
  Image image(module);
  auto* imports = image.directory<IMAGE_IMPORT_DESCRIPTOR>(IMAGE_DIRECTORY_ENTRY_IMPORT);
  for (; imports && imports->FirstThunk; imports++) {
    for (auto** slot = image.at<const void*>(imports->FirstThunk); *slot; slot++) {
      if (*slot == from) patch(slot, to);
    }
  }
}

std::vector<HMODULE> loadedModules() {
  std::vector<HMODULE> modules;
  for (DWORD needed = 1024; needed > modules.size() * sizeof(HMODULE);) {
    modules.resize(needed / sizeof(HMODULE));
    if (!K32EnumProcessModules(GetCurrentProcess(), modules.data(), needed, &needed)) return {};
  }
  std::erase(modules, nullptr);
  return modules;
}

// Of two modules with one name, the first is the one that the program calls: the second is what a proxy loads.
void intercept(Interception& entry, HMODULE module) {
  Image image(module);
  DWORD* slot = entry.owner ? nullptr : image.exportSlot(entry.name);
  if (!slot) return;
  entry.owner = module;
  entry.original = image.at<void>(*slot);
  if (DWORD offset = jumpOffset(image, entry.replacement)) patch(slot, offset);
  redirectImports(entry.original, entry.replacement);
}

void CALLBACK onLoaderEvent(ULONG reason, const LoaderEvent* event, void*) {
  std::wstring name(event->name->Buffer, event->name->Length / sizeof(wchar_t));
  for (Interception& entry : kEntryPoints) {
    if (reason != kModuleLoaded) {
      if (entry.owner == event->module) entry.owner = nullptr;
    } else if (!_wcsicmp(name.c_str(), entry.module)) {
      intercept(entry, event->module);
    } else if (entry.owner) {
      redirectImportsOf(event->module, entry.original, entry.replacement);
    }
  }
}

}  // namespace

void redirectImports(const void* from, const void* to) {
  for (HMODULE module : loadedModules()) redirectImportsOf(module, from, to);
}

void interceptEntryPoints() {
  for (Interception& entry : kEntryPoints) {
    if (HMODULE module = GetModuleHandleW(entry.module)) intercept(entry, module);
  }
  using Register = NTSTATUS (*)(ULONG, decltype(&onLoaderEvent), void*, void**);
  auto listen =
      reinterpret_cast<Register>(GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "LdrRegisterDllNotification"));
  void* cookie;
  listen(0, onLoaderEvent, nullptr, &cookie);
}

bool isInternalCall(const void* returnAddress) {
  if (Thread::current().depth) return true;
  HMODULE caller;
  wchar_t path[MAX_PATH], system[MAX_PATH];
  constexpr DWORD kByAddress = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
  if (!GetModuleHandleExW(kByAddress, static_cast<const wchar_t*>(returnAddress), &caller)) return false;
  UINT length = GetSystemDirectoryW(system, MAX_PATH);
  return GetModuleFileNameW(caller, path, MAX_PATH) > length && !_wcsnicmp(path, system, length) &&
         path[length] == L'\\';
}
