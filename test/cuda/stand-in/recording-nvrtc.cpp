// The real NVRTC, at the path REAL, which also keeps each cubin's source for the stand-in to run.
#include <dlfcn.h>
#include <nvrtc.h>
#include <unistd.h>
#include <fstream>
#include "cubin.h"

#define FORWARD(name) ((decltype(&name))dlsym(dlopen(REAL, RTLD_NOW), #name))

static thread_local std::string source, target;

nvrtcResult nvrtcCreateProgram(nvrtcProgram *program, const char *text, const char *name, int count,
                               const char *const *headers, const char *const *names) {
  source = text;
  return FORWARD(nvrtcCreateProgram)(program, text, name, count, headers, names);
}

nvrtcResult nvrtcCompileProgram(nvrtcProgram program, int count, const char *const *options) {
  for (int i = 0; i < count; i++)
    if (const char *found = strstr(options[i], "=sm_")) target = found + 4;
  if (const char *log = getenv("STAND_IN_LOG")) std::ofstream(log, std::ios::app) << "compiled\n";
  return FORWARD(nvrtcCompileProgram)(program, count, options);
}

nvrtcResult nvrtcGetCUBIN(nvrtcProgram program, char *cubin) {
  nvrtcResult result = FORWARD(nvrtcGetCUBIN)(program, cubin);
  if (result != NVRTC_SUCCESS) return result;
  std::string path = stemOf(cubin) + ".cu", draft = path + std::to_string(getpid());
  std::ofstream(draft) << target << "\n" << source;
  rename(draft.c_str(), path.c_str());
  return result;
}
