// Where the records of `run`, `tune` and `reproduce` go. Only a sweep's own JSON can be resumed, so
// other outputs keep such a file beside them until the sweep is complete.
#pragma once

#include "cli/output/table_choice.hpp"
#include "harness/run/run_sweep.hpp"

namespace mandelbench::cli {

class SweepOutput {
 public:
  // Checks `options.out`, and replaces it with the file that the sweep itself should keep.
  explicit SweepOutput(SweepOptions& options, bool only_the_sweep = true);

  void finish(const ResultFile& results, bool complete, const TableChoices& choices = {}) const;
  void finish_with(const std::string& text, bool complete) const;
  [[nodiscard]] bool takes_standard_output() const;

 private:
  std::string out_;
  std::filesystem::path partial_;
  bool overwrite_;
};

}  // namespace mandelbench::cli
