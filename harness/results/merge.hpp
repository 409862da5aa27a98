// Joins the shards of a sweep, or the runs of many machines, into one file.
#pragma once

#include "harness/results/result_file.hpp"

namespace mandelbench {

struct Merged {
  ResultFile file;
  std::vector<std::string> missing;     // a line for each sweep that has gaps
  std::vector<std::string> duplicates;  // a line for each case that one machine has twice
};

// All the records, each with its own context.
ResultFile concatenate(std::vector<ResultFile> parts);

// Of two records of one case from one machine and build, the first that has a time is kept. A wrong
// one is kept beside it.
Merged merge_results(std::vector<ResultFile> parts);

}  // namespace mandelbench
