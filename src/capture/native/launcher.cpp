// Starts a program with the capture DLL loaded before its entry point, and passes on its exit code.
#include "settings.h"

namespace {

// Under Wine, paths arrive in Unix form.
std::wstring windowsPath(const std::wstring& path) {
  using Convert = wchar_t* (*)(const char*);
  auto convert = reinterpret_cast<Convert>(GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "wine_get_dos_file_name"));
  if (!convert || !path.starts_with(L'/')) return path;
  constexpr UINT kUnixCodePage = 65010;
  std::string narrow(path.size() * 4 + 1, '\0');
  WideCharToMultiByte(kUnixCodePage, 0, path.c_str(), -1, narrow.data(), narrow.size(), nullptr, nullptr);
  const wchar_t* converted = convert(narrow.c_str());
  return converted ? converted : path;
}

// Our arguments are the program's. They are passed on as they were quoted for us.
const wchar_t* argumentText() {
  const wchar_t* at = GetCommandLineW();
  for (bool quoted = false; *at && (quoted || (*at != L' ' && *at != L'\t')); at++) quoted ^= *at == L'"';
  return at;
}

std::wstring dllPath() {
  std::wstring path(32768, L'\0');
  path.resize(GetModuleFileNameW(nullptr, path.data(), path.size()));
  return path.substr(0, path.rfind(L'\\') + 1) + L"clearcut.dll";
}

// The program's main thread runs the queued call once its imports are loaded.
bool inject(const PROCESS_INFORMATION& process) {
  std::wstring path = dllPath();
  size_t size = (path.size() + 1) * sizeof(wchar_t);
  void* remote = VirtualAllocEx(process.hProcess, nullptr, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
  auto load = reinterpret_cast<PAPCFUNC>(GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "LoadLibraryW"));
  return remote && WriteProcessMemory(process.hProcess, remote, path.c_str(), size, nullptr) &&
         QueueUserAPC(load, process.hThread, reinterpret_cast<ULONG_PTR>(remote));
}

// If the launcher is killed, the program goes with it. The program's own children are left alone.
void tieToLauncher(HANDLE process) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
  HANDLE job = CreateJobObjectW(nullptr, nullptr);
  SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
  AssignProcessToJobObject(job, process);
}

// Ctrl-C is for the program to handle.
BOOL WINAPI ignoreInterrupt(DWORD) { return TRUE; }

}  // namespace

int main() {
  std::wstring program = windowsPath(takeVariable(kProgramVariable));
  std::wstring status = windowsPath(takeVariable(kStatusVariable));
  SetEnvironmentVariableW(kStatusVariable, status.c_str());
  SetEnvironmentVariableW(kSpoolVariable, windowsPath(takeVariable(kSpoolVariable)).c_str());

  std::wstring commandLine = L'"' + program + L'"' + argumentText();
  STARTUPINFOW startup;
  GetStartupInfoW(&startup);
  PROCESS_INFORMATION process;
  if (!CreateProcessW(program.c_str(), commandLine.data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr, nullptr,
                      &startup, &process)) {
    reportStep(status, "start", GetLastError());
    return 1;
  }
  tieToLauncher(process.hProcess);
  if (!inject(process)) {
    reportStep(status, "inject", GetLastError());
    TerminateProcess(process.hProcess, 1);
    return 1;
  }
  reportStep(status, "run", 0);
  SetConsoleCtrlHandler(ignoreInterrupt, TRUE);
  ResumeThread(process.hThread);
  WaitForSingleObject(process.hProcess, INFINITE);
  DWORD exitCode = 1;
  GetExitCodeProcess(process.hProcess, &exitCode);
  return exitCode;
}
