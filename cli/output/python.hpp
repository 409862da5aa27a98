// Runs the plots package, which is built into the binary so that it is never missing or stale.
#pragma once

#include <atomic>
#include <filesystem>
#include <string>
#include <vector>
#include "support/process.hpp"

namespace mandelbench::cli {

// A Python that has matplotlib. Throws if there is none.
std::string find_python(bool with_matplotlib = true);
// Returns the exit status.
int run_plots(const std::string& python, const ScratchFolder& scratch,
              std::vector<std::string> arguments, const std::atomic<bool>* stop = nullptr,
              const std::string& module = "__main__");

}  // namespace mandelbench::cli
