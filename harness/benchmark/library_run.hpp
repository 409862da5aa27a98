// Hands verified cases to Google Benchmark, which runs them and reports.
#pragma once

#include <functional>
#include <span>

#include "harness/run/measure.hpp"

namespace mandelbench {

struct LibraryOptions {
  std::vector<std::string> flags;  // the library's own, but for those below
  std::string min_time;            // seconds, or a number of iterations and an x
  std::string format;
  std::string out_format;  // empty if there is no file
  bool displays = true;    // on standard output
  int repetitions = 1;
};

struct LibraryOutcome {
  std::size_t matched = 0;          // by the filter
  std::vector<std::string> faults;  // a line for each case that was wrong or failed
  std::string out_text;
};

// The library's state is global, so this is for a worker process, once. `working_on` gets names,
// and `show` the text for standard output.
LibraryOutcome run_library(std::span<const Task> tasks, Devices& devices,
                           const LibraryOptions& options,
                           const std::function<void(const std::string&)>& working_on,
                           const std::function<void(const std::string&)>& show);

// The library reads BENCHMARK_* as the program loads, and complains there of what it cannot parse.
// So they are hidden until this is called.
void reveal_library_environment();

}  // namespace mandelbench
