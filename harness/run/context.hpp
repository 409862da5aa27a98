// The machine and the build, as a result file records them.
#pragma once

#include "kernels/device/accelerator.hpp"
#include "kernels/device/device.hpp"
#include "support/json.hpp"
#include "variants/devices.hpp"

namespace mandelbench {

Json to_json(const gpu::DeviceInfo& gpu);
gpu::DeviceInfo gpu_from_json(const Json& json);
Json to_json(const gpu::Accelerator& device);
gpu::Accelerator accelerator_from_json(const Json& json);

// The version, commit, compilers, flags and build type.
Json build_info();
bool note_callers_build(const char* build_type);

Json current_context(const gpu::GpuList& gpus, const std::string& command);

// How two contexts differ in machine or build. Empty if their timings may share a file.
std::string context_difference(const Json& before, const Json& now);

}  // namespace mandelbench
