// One case on its way to a record: drawn, verified, then sampled.
#pragma once

#include "harness/run/checked_runner.hpp"
#include "harness/verify/verifier.hpp"

namespace mandelbench {

class Trial {
 public:
  // Draws the picture and verifies it. Without `timed`, the record is complete after that.
  Trial(const PlannedCase& planned, Json record, Devices& devices, Verifier& verifier, bool timed);

  [[nodiscard]] bool finished() const { return samples_.size() >= repetitions_; }
  [[nodiscard]] double expected_s() const;
  void take_sample();
  [[nodiscard]] Json record() const;
  // For a caller that takes the samples itself.
  CheckedRunner& checked() { return checked_; }

 private:
  void start(Devices& devices, Verifier& verifier, bool timed);
  TimeSample draw_and_time();
  void sample();
  void end_without_time(const char* status, const std::string& reason);
  void add_times(Json& record) const;
  void add_cpu_times(Json& record) const;

  const PlannedCase& planned_;
  Case launched_;  // with the kernel that its device gets
  Json record_;
  PreparedCase prepared_;
  CheckedRunner checked_;

  double run_s_ = 0;
  double checked_run_s_ = 0;  // with the poisoning and the checks around it
  std::int64_t runs_per_sample_ = 1;
  std::size_t repetitions_ = 0;
  std::vector<TimeSample> samples_;
  std::vector<double> ceilings_per_s_;
  std::vector<double> ceilings_per_cpu_s_;
  std::vector<double> clocks_mhz_;
  std::size_t retaken_ = 0;
  std::optional<double> energy_j_;
  Values facts_;
};

}  // namespace mandelbench
