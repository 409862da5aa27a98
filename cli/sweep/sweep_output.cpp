#include "cli/sweep/sweep_output.hpp"

#include "cli/output/export.hpp"
#include "support/input_error.hpp"

namespace mandelbench::cli {

SweepOutput::SweepOutput(SweepOptions& options) : out_(options.out), overwrite_(options.force) {
  if (takes_standard_output()) {
    if (options.resume) throw InputError("--resume needs --out with a file, not standard output");
    options.out.clear();
  } else if (format_for(out_) != ResultFormat::json) {
    const std::filesystem::path out = std::exchange(options.out, partial_ = partial_of(out_));
    // A file that is newer than the sweep's last record is someone else's.
    overwrite_ = overwrite_ || (options.resume && exists(out) && exists(partial_) &&
                                last_write_time(out) <= last_write_time(partial_));
    check_output(out, overwrite_, options.resume ? "--force in place of --resume" : "--force");
  }
}

bool SweepOutput::takes_standard_output() const { return is_standard_output(out_); }

void SweepOutput::finish(const ResultFile& results, bool complete,
                         const TableChoices& choices) const {
  if (takes_standard_output()) write_results(out_, results);
  if (partial_.empty()) return;
  try {
    write_results(out_, results, overwrite_, choices);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(error.what() + (". The records are in " + partial_.string()));
  }
  if (complete) {
    remove(partial_);
  } else {
    last_write_time(partial_, last_write_time(std::filesystem::path(out_)));
  }
}

}  // namespace mandelbench::cli
