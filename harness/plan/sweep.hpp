// The list of cases that a study and the flags make together.
#pragma once

#include "harness/plan/study.hpp"
#include "support/json.hpp"

namespace mandelbench {

struct PlannedCase {
  Case item;
  std::string study;
  std::size_t index;  // in the whole sweep, whatever the shard
  int repetitions;
  double budget_s;
  std::size_t check_pixels;
  bool accuracy;
  bool threads_chosen;       // and not left to the machine
  bool every_pixel = false;  // is compared with the plain loop, however long that takes
  // A built-in study brought it in, so it is not timed on a CPU that stands in for a GPU.
  bool needs_gpu = false;
};

struct Sweep {
  std::vector<PlannedCase> cases;
  std::size_t total_cases = 0;  // before sharding
  std::string id;               // the same on every machine, so that shards can be matched
  std::vector<std::string> unused_axes;
  Json tables = Json::object();  // `Study::table`, by study
};

// `flags` and `method` override the studies. `default_variants` serve where nothing names any.
Sweep plan_sweep(const Catalog& catalog, const std::vector<Study>& studies, const Selection& flags,
                 const Method& method, const std::vector<std::string>& default_variants);

}  // namespace mandelbench
