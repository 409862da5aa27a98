// Stands between Google Benchmark and one of its reporters. A case that went wrong in any
// repetition is passed on as one error, without the times of the others.
#pragma once

#include <benchmark/benchmark.h>

#include <cmath>
#include <map>
#include <set>
#include <string>

#include "support/csv.hpp"

namespace mandelbench {

inline constexpr const char* kPixelCounter = "pixels_per_second";
inline constexpr const char* kStepCounter = "steps_per_second";
inline constexpr const char* kCeilingCounter = "ceiling_share";

// Version 1.8 renamed the fields of an error, and changed how --benchmark_min_time is written.
template <class Run = benchmark::BenchmarkReporter::Run>
inline constexpr bool kLibraryIsBefore18 = requires(Run run) {
  run.error_occurred;
};

class VettingReporter final : public benchmark::BenchmarkReporter {
 public:
  // `faults` is by the case's name, and grows as the library runs.
  VettingReporter(BenchmarkReporter& inner, bool is_csv,
                  const std::map<std::string, std::string>& faults)
      : inner_(inner), is_csv_(is_csv), faults_(faults) {}

  bool ReportContext(const Context& context) override { return inner_.ReportContext(context); }
  void Finalize() override { inner_.Finalize(); }

  void ReportRuns(const std::vector<Run>& reported) override {
    if (reported.empty()) return;
    std::vector<Run> runs = reported;
    const auto fault = faults_.find(runs[0].run_name.function_name);
    if (fault != faults_.end()) {
      if (!told_.insert(fault->first).second) return;
      runs = {error_like(runs[0], fault->second)};
    }
    // The CSV's columns are those of its first row, and a later row with more is fatal.
    for (Run& run : runs) {
      if (is_csv_) run.run_name.function_name = spreadsheet_safe(run.run_name.function_name);
      for (const char* name : {kPixelCounter, kStepCounter, kCeilingCounter}) {
        if (is_csv_) run.counters.try_emplace(name, NAN);
      }
    }
    inner_.ReportRuns(runs);
    inner_.GetOutputStream().flush();
  }

 private:
  template <class AnyRun>
  static AnyRun error_like(const AnyRun& run, const std::string& message) {
    AnyRun error;
    error.run_name = run.run_name;
    error.family_index = run.family_index;
    error.per_family_instance_index = run.per_family_instance_index;
    error.repetitions = 1;
    error.repetition_index = 0;
    error.time_unit = run.time_unit;
    if constexpr (kLibraryIsBefore18<AnyRun>) {
      error.error_occurred = true;
      error.error_message = message;
    } else {
      error.skipped = decltype(error.skipped)::SkippedWithError;
      error.skip_message = message;
    }
    return error;
  }

  BenchmarkReporter& inner_;
  bool is_csv_;
  const std::map<std::string, std::string>& faults_;
  std::set<std::string> told_;
};

}  // namespace mandelbench
