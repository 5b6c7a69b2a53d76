// The modules of this process, and which of them are the program's.
#pragma once

#include <cstring>
#include <string>
#include <vector>

#include "base.h"

// A loaded module's headers.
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

std::vector<HMODULE> loadedModules();

HMODULE ownModule();

// Null for an address in no module.
HMODULE moduleAt(const void* address);

std::wstring pathOf(HMODULE module);
std::wstring nameOf(HMODULE module);
std::wstring fileNameOf(const std::wstring& path);
bool isInSystemFolder(const std::wstring& path);

// False for Windows, the Direct3D runtime and the driver wherever they lie, for overlays, and for this DLL.
bool isProgramModule(HMODULE module);

// For the loader's notifications.
void moduleLoaded(HMODULE module);
void moduleUnloaded(HMODULE module);

bool hasLoadedD3D11On12();
