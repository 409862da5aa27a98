#include <unistd.h>

#include <cstring>

#include "harness/benchmark/library_run.hpp"

namespace mandelbench {
namespace {

constexpr char kHidden = '\1';  // in place of a name's first letter

// Runs before the C++ library is ready. V is Google Benchmark's verbosity.
void hide_library_environment(int /*argc*/, char** /*argv*/, char** variables) {
  for (; *variables != nullptr; ++variables) {
    if (std::strncmp(*variables, "BENCHMARK_", 10) == 0 || std::strncmp(*variables, "V=", 2) == 0)
      **variables = kHidden;
  }
}

// The loader calls these before any library's constructors.
[[gnu::used, gnu::section(".preinit_array")]] const auto kHide = hide_library_environment;

}  // namespace

void reveal_library_environment() {
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (**variable == kHidden) **variable = (*variable)[1] == '=' ? 'V' : 'B';
  }
}

}  // namespace mandelbench
