// Compiles with Microsoft's FXC or DXC, through the hlslc.exe that test/wine/with-compilers sets up.
#pragma once
#include "app.h"

#include <process.h>
#include <fstream>

// The profile picks the compiler: "ps_5_0" is FXC's, and "ps_6_0" is DXC's.
inline ComPtr<ID3DBlob> compileWithHlslc(const std::string& source, const char* entry, const std::string& profile) {
  const char* folder = std::getenv("HLSL_COMPILERS");
  if (!folder) fail("This needs HLSL_COMPILERS, which test/wine/with-compilers sets");
  char temporary[MAX_PATH];
  GetTempPathA(MAX_PATH, temporary);
  const std::string compiler = std::string(folder) + "/hlslc.exe";
  const std::string output = temporary + std::to_string(GetCurrentProcessId()), input = output + ".hlsl";
  std::ofstream(input) << source;
  if (_spawnl(_P_WAIT, compiler.c_str(), "hlslc", profile.c_str(), entry, input.c_str(), output.c_str(), nullptr) !=
      0) {
    fail(std::string("Cannot compile ") + entry);
  }
  const std::string bytes(std::istreambuf_iterator<char>(std::ifstream(output, std::ios::binary).rdbuf()), {});
  for (const std::string& file : {input, output, output + ".txt"}) std::remove(file.c_str());
  ComPtr<ID3DBlob> code;
  CHECK(D3DCreateBlob(bytes.size(), &code));
  bytes.copy(static_cast<char*>(code->GetBufferPointer()), bytes.size());
  return code;
}
