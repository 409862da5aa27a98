// The installed OpenCL drivers. The loader passes over one that fails without a word.
#pragma once

#include <string>
#include <vector>

namespace mandelbench::opencl {

// A line for each driver whose library cannot be loaded, with the reason.
std::vector<std::string> unloadable_drivers();

// A process holds one libtbb, and ours is loaded first. If a driver comes with a newer one, as
// Intel's does, this starts the program again with that one, which serves us too.
void adopt_drivers_tbb();

}  // namespace mandelbench::opencl
