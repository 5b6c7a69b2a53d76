#include "modules.h"

#include <psapi.h>
#include <winternl.h>

#include <algorithm>
#include <atomic>
#include <set>

#include "thread.h"

extern "C" IMAGE_DOS_HEADER __ImageBase;

namespace {

// A program may ship these in its own folder: the Agility SDK, WARP, and translation layers such as DXVK.
constexpr const wchar_t* kRuntimes[] = {L"d3d12core.dll", L"d3d12sdklayers.dll", L"d3d12.dll", L"d3d11.dll",
                                        L"d3d11on12.dll", L"d3d10warp.dll",      L"dxgi.dll",  L"vulkan-1.dll"};

// These make a device of their own to find the functions that they hook. Some are loaded by the program's own code.
constexpr const wchar_t* kOverlays[] = {
    L"GameOverlayRenderer64.dll", L"DiscordHook64.dll", L"RTSSHooks64.dll", L"graphics-hook64.dll",
    L"EOSOVH-Win64-Shipping.dll", L"overlay64.dll",     L"igo64.dll"};

// Those before the layer count as one.
std::atomic<uint32_t> moduleLoads{1};

SRWLOCK guestsLock = SRWLOCK_INIT;
// Modules that the runtime or another process loaded.
auto& guests = immortal<std::set<HMODULE>>();

// Another process gets its DLL in by starting a thread here that runs LoadLibrary.
bool isInjectingThread() {
  constexpr auto kStartAddress = THREADINFOCLASS(9);
  HMODULE kernel = GetModuleHandleW(L"kernel32.dll");
  static const FARPROC loaders[] = {GetProcAddress(kernel, "LoadLibraryW"), GetProcAddress(kernel, "LoadLibraryA")};
  FARPROC start = nullptr;
  NtQueryInformationThread(GetCurrentThread(), kStartAddress, &start, sizeof start, nullptr);
  return start == loaders[0] || start == loaders[1];
}

}  // namespace

std::vector<HMODULE> loadedModules() {
  std::vector<HMODULE> modules;
  for (DWORD needed = 1024; needed > modules.size() * sizeof(HMODULE);) {
    modules.resize(needed / sizeof(HMODULE));
    if (!K32EnumProcessModules(GetCurrentProcess(), modules.data(), needed, &needed)) return {};
  }
  std::erase(modules, nullptr);
  return modules;
}

HMODULE ownModule() { return reinterpret_cast<HMODULE>(&__ImageBase); }

HMODULE moduleAt(const void* address) {
  void* base;
  return static_cast<HMODULE>(RtlPcToFileHeader(const_cast<void*>(address), &base));
}

std::wstring pathOf(HMODULE module) {
  std::wstring path(MAX_PATH, L'\0');
  DWORD length;
  while ((length = GetModuleFileNameW(module, path.data(), path.size())) == path.size()) path.resize(2 * length);
  return path.substr(0, length);
}

std::wstring nameOf(HMODULE module) { return fileNameOf(pathOf(module)); }

std::wstring fileNameOf(const std::wstring& path) { return path.substr(path.rfind(L'\\') + 1); }

bool isInSystemFolder(const std::wstring& path) {
  wchar_t system[MAX_PATH];
  UINT length = GetSystemDirectoryW(system, MAX_PATH);
  return path.size() > length && !_wcsnicmp(path.c_str(), system, length) && path[length] == L'\\';
}

bool isProgramModule(HMODULE module) {
  if (module == GetModuleHandleW(nullptr)) return true;
  if (SharedLock lock(guestsLock); module == ownModule() || guests.contains(module)) return false;
  auto isNamed = [name = nameOf(module)](const wchar_t* other) { return !_wcsicmp(name.c_str(), other); };
  return !isInSystemFolder(pathOf(module)) && std::ranges::none_of(kRuntimes, isNamed) &&
         std::ranges::none_of(kOverlays, isNamed);
}

bool hasLoadedD3D11On12() {
  // On Wine, asking for a module that is not loaded searches the disk, so it is asked only after some module has
  // loaded.
  static std::atomic<uint32_t> loadsWhenAbsent{0};
  const uint32_t loads = moduleLoads;
  if (loads == loadsWhenAbsent) return false;
  if (GetModuleHandleW(L"d3d11on12.dll")) return true;
  loadsWhenAbsent = loads;
  return false;
}

void moduleLoaded(HMODULE module) {
  moduleLoads++;
  if (!Thread::current().depth && !isInjectingThread()) return;
  Lock lock(guestsLock);
  guests.insert(module);
}

void moduleUnloaded(HMODULE module) {
  Lock lock(guestsLock);
  guests.erase(module);
}
