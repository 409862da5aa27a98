#include "cli/sweep/sweep_output.hpp"

#include "cli/output/export.hpp"
#include "support/input_error.hpp"

namespace mandelbench::cli {

SweepOutput::SweepOutput(SweepOptions& options, bool only_the_sweep)
    : out_(options.out), overwrite_(options.force) {
  if (takes_standard_output()) {
    if (options.resume) throw InputError("--resume needs --out with a file, not standard output");
    options.out.clear();
  } else if (!only_the_sweep || format_for(out_) != ResultFormat::json) {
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
  if (takes_standard_output() || !partial_.empty())
    finish_with(results_as(results, format_for(out_), choices), complete);
}

void SweepOutput::finish_with(const std::string& text, bool complete) const {
  if (takes_standard_output()) return write_output(out_, text);
  try {
    write_output(out_, text, overwrite_);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(error.what() + (". The records are in " + partial_.string()));
  }
  if (complete) {
    remove(partial_);
  } else if (exists(partial_)) {
    last_write_time(partial_, last_write_time(std::filesystem::path(out_)));
  }
}

}  // namespace mandelbench::cli
