// The figures by which the model knows a GPU.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kernels/device/device.hpp"

namespace mandelbench {

struct GpuSpec {
  std::string name;
  std::string generation;
  std::string compute_capability;
  int sms;
  double boost_mhz;
  double fp32_lanes_per_sm;
  double fp64_lanes_per_sm;
  int max_warps_per_sm;
  double memory_gb_per_s;
};

std::vector<GpuSpec> builtin_gpus();
// CSV with the columns of results/published/gpus.csv, in any order, and any others. Commas,
// semicolons or tabs.
std::vector<GpuSpec> parse_gpu_table(const std::string& text);

// The row for a name as the driver gives it: rtx-4090 for "NVIDIA GeForce RTX 4090".
const GpuSpec* row_for(const std::vector<GpuSpec>& table, const std::string& device_name);
// A device's own figures.
GpuSpec spec_of(const gpu::DeviceInfo& device);

// `wanted` lists names, `all`, a present GPU's index, or CSV files. A present GPU overrides its
// row's figures, and the row keeps its name.
std::vector<GpuSpec> choose_gpus(const std::string& wanted, const gpu::GpuList& present);

// The card that is modelled, or stood in for, where none is named.
inline constexpr const char* kUsualGpu = "t4";
// A row of the table, or of a CSV file that has only one.
GpuSpec one_gpu(const std::string& wanted);

}  // namespace mandelbench
