// Prints its arguments and what it sees of clearcut's variables, a line each, and exits with 7. Loads D3D12 by hand.
#include <windows.h>
#include <d3d12.h>
#include <dxgi.h>

#include <cstdio>
#include <initializer_list>

template <class Function>
Function load(const char* module, const char* name) {
  return reinterpret_cast<Function>(GetProcAddress(LoadLibraryA(module), name));
}

int wmain(int count, wchar_t** arguments) {
  char text[1024];
  for (int i = 1; i < count; i++) {
    WideCharToMultiByte(CP_UTF8, 0, arguments[i], -1, text, sizeof text, nullptr, nullptr);
    std::printf("[%s]\n", text);
  }
  for (auto* name : {"CLEARCUT_PROGRAM", "CLEARCUT_SPOOL", "CLEARCUT_STATUS"}) {
    if (GetEnvironmentVariableA(name, text, sizeof text)) std::puts(name);
  }
  // A module that was unloaded must be caught again.
  FreeLibrary(LoadLibraryA("d3d12.dll"));
  IDXGIFactory1* factory;
  ID3D12Device* device;
  load<decltype(&CreateDXGIFactory1)>("dxgi.dll", "CreateDXGIFactory1")(IID_PPV_ARGS(&factory));
  load<PFN_D3D12_CREATE_DEVICE>("D3D12.DLL", "D3D12CreateDevice")(nullptr, D3D_FEATURE_LEVEL_11_0,
                                                                  IID_PPV_ARGS(&device));
  return 7;
}
