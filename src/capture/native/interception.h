// Puts the layer between the program and the functions that the runtime's DLLs export.
#pragma once

#include <span>

#include "base.h"

struct Interception {
  const wchar_t* module;
  const char* name;
  const void* replacement;
  // Set while the module is loaded.
  const void* original = nullptr;
  HMODULE owner = nullptr;
};

// Generated: the functions that make devices and factories.
extern const std::span<Interception> kEntryPoints;

// Patches the exports and imports of the modules that are loaded, and of those that are loaded later.
void interceptEntryPoints();

// Patches only the imports of the modules that are loaded.
void redirectImports(const void* from, const void* to);

// Whether a call that returns to this address is the runtime's or the system's own, and so none of the program's.
bool isInternalCall(const void* returnAddress);
