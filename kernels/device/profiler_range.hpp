// A named NVTX range, which NVIDIA's profilers show around the launches within it.
#pragma once

#include <functional>
#include <string>

namespace mandelbench::gpu {

// False if the build found no NVTX headers, and `work` ran without a range.
bool in_profiler_range(const std::string& name, const std::function<void()>& work);

}  // namespace mandelbench::gpu
