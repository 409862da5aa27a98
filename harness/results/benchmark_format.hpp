// Results in Google Benchmark's own JSON format, for its compare.py.
#pragma once

#include "harness/results/result_file.hpp"

namespace mandelbench {

// A case's name there. It leaves out what the machine chose, so the names of two machines match.
std::string benchmark_name(const Json& record, const Json& context);
Json to_benchmark_format(const ResultFile& file);
// Whether the file holds what `to_benchmark_format` gives.
bool is_own_benchmark_file(const std::filesystem::path& path);

}  // namespace mandelbench
