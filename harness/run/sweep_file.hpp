// The records of a `run` or a `tune` as they come in, and their file if they have one.
#pragma once

#include <optional>

#include "harness/run/checkpoint.hpp"
#include "harness/run/run_sweep.hpp"

namespace mandelbench {

class SweepFile {
 public:
  // `context` is this command's, with its plan. With `--resume` the file's own stays in front.
  SweepFile(const Sweep& sweep, const SweepOptions& options, Json context);

  // With what tells a record of this command from those of the first.
  [[nodiscard]] Json stamped(Json record) const;
  // On disk at once.
  void add(Json record);
  void save();
  // Prints each, and keeps it in the context.
  void warn(const std::vector<std::string>& warnings);

  ResultFile results;

 private:
  void note_changes(const Json& context);

  std::optional<Checkpoint> checkpoint_;
  std::optional<std::size_t> resumed_index_;
};

}  // namespace mandelbench
