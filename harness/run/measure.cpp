#include "harness/run/measure.hpp"

#include "harness/results/record.hpp"
#include "harness/run/timing/pause_watch.hpp"
#include "harness/run/trial.hpp"

namespace mandelbench {
namespace {

// Bounds on a batch, which is what an interruption can cost.
constexpr std::size_t kMaxTrials = 8;
constexpr double kLongestBatchS = 30;
constexpr std::uint64_t kMaxBatchBytes = std::uint64_t{1} << 30;

class Batch {
 public:
  Batch(std::span<const Task> tasks, Devices& devices, bool timed, const MeasureEvents& events)
      : tasks_(tasks), devices_(devices), timed_(timed), events_(events) {}

  [[nodiscard]] bool had_sticky_error() const { return sticky_error_; }

  [[nodiscard]] bool has_room_for(std::size_t task) const {
    if (trials_.empty()) return true;
    double seconds = 0;
    std::uint64_t bytes = trial_bytes(tasks_[task].planned->item);
    for (const auto& [other, trial] : trials_) {
      seconds += trial->expected_s();
      bytes += trial_bytes(tasks_[other].planned->item);
    }
    return trials_.size() < kMaxTrials && seconds < kLongestBatchS && bytes < kMaxBatchBytes &&
           tasks_[task].record["view"] == tasks_[trials_.begin()->first].record["view"];
  }

  void add(std::size_t task) {
    attempt(task, [&] {
      trials_[task] = std::make_unique<Trial>(*tasks_[task].planned, tasks_[task].record, devices_,
                                              verifier_, timed_);
    });
  }

  void finish() {
    while (!trials_.empty() && !sticky_error_) {
      for (auto next = trials_.begin(); next != trials_.end() && !sticky_error_;) {
        const std::size_t task = (next++)->first;
        attempt(task, [&] { trials_[task]->take_sample(); });
      }
    }
  }

 private:
  void attempt(std::size_t task, const std::function<void()>& step) {
    events_.working_on(task);
    Json record;
    try {
      step();
      if (!trials_[task]->finished()) return;
      record = trials_[task]->record();
    } catch (const gpu::Unsupported& reason) {
      record = without_time(tasks_[task].record, "skipped", reason.what());
    } catch (const std::bad_alloc&) {
      record = without_time(tasks_[task].record, "failed", "out of memory");
    } catch (const std::exception& error) {
      const auto* device_error = dynamic_cast<const gpu::DeviceError*>(&error);
      sticky_error_ = device_error != nullptr && device_error->sticky();
      record = without_time(tasks_[task].record, "failed", error.what());
    }
    events_.finished(task, record);
    trials_.erase(task);
  }

  std::span<const Task> tasks_;
  Devices& devices_;
  bool timed_;
  const MeasureEvents& events_;
  Verifier verifier_;
  std::map<std::size_t, std::unique_ptr<Trial>> trials_;
  bool sticky_error_ = false;
};

}  // namespace

void measure(std::span<const Task> tasks, Devices& devices, bool timed,
             const MeasureEvents& events) {
  without_pause([] {});  // before there are threads
  Batch batch(tasks, devices, timed, events);
  for (std::size_t task = 0; task < tasks.size() && !batch.had_sticky_error(); ++task) {
    if (!batch.has_room_for(task)) batch.finish();
    if (!batch.had_sticky_error()) batch.add(task);
  }
  batch.finish();
}

}  // namespace mandelbench
