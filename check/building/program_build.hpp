// A whole program, with its main(), as a library that a worker can open and run.
#pragma once

#include "check/building/mending.hpp"

namespace mandelbench::source {

struct Target {
  enum Kind : std::uint8_t {
    virtual_gpu,
    card,  // with embedded/card_timer.cpp
    cpu,
    comparisons,  // the CPU, with a call of `mb_compared` for each comparison of two reals
  };

  Kind kind;
  int capability = 0;
};

struct BuiltProgram {
  std::filesystem::path library;
  std::vector<std::string> absent_functions = {};  // that now do nothing
};

// With `Mending::any`, a function that nothing defines does nothing, and returns 0.
BuiltProgram build_program(Source& source, Target target, Mending mending,
                           const std::filesystem::path& folder);

}  // namespace mandelbench::source
