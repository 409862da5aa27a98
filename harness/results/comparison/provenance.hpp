// Which builds and machines a file's records come from, and what their runs warned of.
#pragma once

#include <set>

#include "harness/results/result_file.hpp"

namespace mandelbench {

// The commit, build type and compiler, as far as the context has them.
std::string build_label(const Json& context);
// Equal for the contexts of one build.
std::string build_key(const Json& context);
// The labels of the builds that made the file's records.
std::set<std::string> builds_in(const ResultFile& file);
std::vector<std::string> stored_warnings(const ResultFile& file);
// Each `field` of the build or the machine that differs, with its `base` and `other` text.
Json context_differences(const ResultFile& base, const ResultFile& other);

}  // namespace mandelbench
