// A call for a kernel that came without one, from its parameters' names and types.
#pragma once

#include "kernels/source/source.hpp"

namespace mandelbench::source {

struct Guess {
  std::vector<std::string> calls;  // the likeliest first
  bool sure = true;                // each name had only one meaning
};

// Throws InputError, with a call to fill in, if a parameter means nothing to it.
Guess guess_call(const Source& source);

// Whether the threads or work-items have a second index.
bool has_planar_grid(const Source& source);

}  // namespace mandelbench::source
