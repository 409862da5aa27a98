// The machine and the build, as a result file records them.
#pragma once

#include "harness/json.hpp"
#include "kernels/device.hpp"

namespace mandelbench {

Json to_json(const gpu::DeviceInfo& gpu);
gpu::DeviceInfo gpu_from_json(const Json& json);

std::string cpu_name();
Json current_context(const gpu::GpuList& gpus, const std::string& command);

// How two contexts differ in machine or build. Empty if their timings may share a file.
std::string context_difference(const Json& before, const Json& now);

}  // namespace mandelbench
