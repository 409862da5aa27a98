// What `compare` prints.
#pragma once

#include "cli/output/export.hpp"

namespace mandelbench::cli {

std::string comparison_text(const Json& comparison, ResultFormat format, bool wide = false);
// How the two files' builds and machines differ, and what their runs warned of.
std::vector<std::string> context_lines(const Json& comparison);
// The outcome on one line.
std::string verdict_text(const Json& comparison, ResultFormat format, bool wide = false);
std::string hardware_text(const Json& tables, ResultFormat format, bool wide = false);
// Empty unless there are two devices.
std::string best_text(const std::vector<Json>& best, ResultFormat format, bool wide = false);

}  // namespace mandelbench::cli
