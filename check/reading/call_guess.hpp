// A call for a function that nothing calls, from its parameters' names and types.
#pragma once

#include "check/reading/source.hpp"

namespace mandelbench::source {

struct Guess {
  std::vector<std::string> calls;  // the likeliest first
  bool sure = true;                // each name had only one meaning
};

// `text` is the source as the compiler sees it. Throws InputError, with a call to fill in, if a
// parameter means nothing to it.
Guess guess_call(const Source& source, const std::string& text);

// Calls that give any picture at all, for CUDA whose orbits can be watched: of the functions that
// launch a kernel, and of the kernels. A parameter that means nothing gets a harmless value.
struct LooseCall {
  std::vector<std::string> readings;  // of the same function's parameters
  std::uint32_t side = 1024;          // of the picture that W, H and the grid should have
};
struct LooseCalls {
  std::vector<LooseCall> of_launchers, of_kernels;
};
LooseCalls loose_calls(const std::string& text);

// The first function of the source's that the call names.
std::string called_function(const Source& source);
// Whether the threads or work-items of the source's call have a second index.
bool has_planar_grid(const Source& source);

}  // namespace mandelbench::source
