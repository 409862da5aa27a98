// The hardware table: cases down, devices across, and ratios to a baseline device.
#pragma once

#include "harness/results/comparison/case_table.hpp"

namespace mandelbench {

// One table for the CPUs and one for the GPUs, each only if two of them have a time. Each has
// `devices`, `baseline`, `cases` and `geometric_means`. `baseline` is part of a device's name, or a
// file's name; where none of a table's devices is meant, the first serves.
Json hardware_tables(const std::vector<NamedFile>& files, const std::string& baseline);

}  // namespace mandelbench
