#include "harness/run/profile.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <future>

#include "harness/model/watchdog_plan.hpp"
#include "harness/results/record.hpp"
#include "harness/run/checked_runner.hpp"
#include "harness/verify/verifier.hpp"
#include "kernels/device/profiler_range.hpp"
#include "support/process.hpp"

namespace mandelbench {
namespace {

// Profilers do not all follow a fork, so there is no worker. If a case exits or takes too long,
// this ends the process in its place, with the records so far.
class LastResort {
 public:
  explicit LastResort(ProfileEnd end) : end_(std::move(end)), standard_output_(dup(STDOUT_FILENO)) {
    detach_standard_streams();
    current = this;
    std::atexit([] {
      if (current != nullptr) current->give_up("failed", "it exited");
    });
  }
  LastResort(const LastResort&) = delete;
  LastResort& operator=(const LastResort&) = delete;
  ~LastResort() { current = nullptr; }

  void begin(Json record, double timeout_s) {
    records_.push_back(std::move(record));
    finished_ = {};
    timer_ = std::async(std::launch::async, [this, timeout_s, done = finished_.get_future()] {
      if (done.wait_for(std::chrono::duration<double>(timeout_s)) == std::future_status::timeout)
        give_up("timeout", fmt::format("it took more than {} s", timeout_s));
    });
  }

  void finish(Json record) {
    finished_.set_value();
    timer_.get();
    records_.back() = std::move(record);
  }

  int end() {
    std::fflush(stdout);
    dup2(standard_output_, STDOUT_FILENO);
    return end_(records_);
  }

 private:
  [[noreturn]] void give_up(const char* status, const std::string& reason) {
    records_.back() = without_time(records_.back(), status, reason);
    const int exit_status = end();
    std::fflush(nullptr);
    _exit(exit_status);
  }

  static inline LastResort* current = nullptr;
  ProfileEnd end_;
  int standard_output_;
  std::vector<Json> records_;
  std::future<void> timer_;
  std::promise<void> finished_;
};

Json profiled(const PlannedCase& planned, Json record, Devices& devices, Verifier& verifier) {
  const Case& item = planned.item;
  const PreparedCase prepared(item);
  CheckedRunner checked(prepared, devices);
  if (item.variant->uses_gpu()) devices.open(item.device)->stop_holding();
  const std::unique_ptr<WatchdogPlan> cuts = WatchdogPlan::of(item, devices);
  if (cuts && cuts->band_ends().size() > 1)
    throw gpu::Unsupported(gpu::watchdog_refusal("this picture is too long for one launch"));
  if (cuts) checked.runner().cut_at(cuts->band_ends());
  if (!gpu::in_profiler_range(case_label(record), [&] { checked.draw(); }) &&
      item.variant->uses_gpu())
    fmt::print(stderr, "warning: this build found no NVTX headers, so the launch is in no range\n");
  const Verdict verdict = verifier.check(planned, prepared, checked.pixels());
  record.update(verdict.fields);
  return verdict.fault.empty() ? record : without_time(record, "wrong", verdict.fault);
}

}  // namespace

int profile(const Sweep& sweep, Devices& devices, double timeout_s, const ProfileEnd& end) {
  LastResort last_resort(end);
  Verifier verifier;
  for (const PlannedCase& planned : sweep.cases) {
    Json record = measured_record(planned, devices);
    last_resort.begin(record, timeout_s);
    try {
      const std::string reason = why_untimed(planned, devices);
      if (!reason.empty()) throw gpu::Unsupported(reason);
      record = profiled(planned, record, devices, verifier);
    } catch (const gpu::Unsupported& reason) {
      record = without_time(record, "skipped", reason.what());
    } catch (const WrongOutput& fault) {
      record = without_time(record, "wrong", fault.what());
    } catch (const std::exception& error) {
      record = without_time(record, "failed", error.what());
    }
    last_resort.finish(std::move(record));
  }
  return last_resort.end();
}

}  // namespace mandelbench
