#include "harness/run/trial.hpp"

#include <fmt/format.h>

#include <chrono>
#include <thread>

#include "harness/model/warp_work.hpp"
#include "harness/model/watchdog_plan.hpp"
#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"
#include "harness/run/timing/ceiling_check.hpp"
#include "harness/run/timing/energy.hpp"
#include "harness/run/timing/pause_watch.hpp"
#include "support/stopwatch.hpp"
#include "variants/findings.hpp"

namespace mandelbench {
namespace {

// Shorter runs are repeated within a sample, so that waking the threads does not dominate.
constexpr double kShortestSampleS = 0.02;
// Above this, a run's own start is warm-up enough.
constexpr double kLongestWarmUpS = 0.1;
constexpr double kLongestCeilingS = 0.2;

}  // namespace

Trial::Trial(const PlannedCase& planned, Json record, Devices& devices, Verifier& verifier,
             bool timed)
    : planned_(planned),
      launched_(on_its_gpu(planned.item, devices)),
      record_(std::move(record)),
      prepared_(planned.item),
      checked_(prepared_, devices) {
  try {
    start(devices, verifier, timed);
  } catch (const WrongOutput& fault) {
    const gpu::Accelerator* device = accelerator_of(planned.item, devices);
    const std::string cause = device != nullptr ? unpromised(*device, planned.item) : "";
    end_without_time("wrong", fault.what() + (cause.empty() ? "" : "; " + cause));
  }
}

void Trial::start(Devices& devices, Verifier& verifier, bool timed) {
  const int threads = planned_.item.cpu.threads;
  const int started = timed ? cpu::Team(threads).count_threads() : threads;
  if (started < threads) {
    return end_without_time(
        "skipped", fmt::format("oneTBB starts only {} of the {} threads here", started, threads));
  }
  const std::unique_ptr<WatchdogPlan> cuts = WatchdogPlan::of(planned_.item, devices);
  if (cuts) {
    checked_.runner().cut_at(cuts->band_ends());
    if (cuts->near_the_limit()) checked_.runner().warm_up();  // a cold clock is a third of the rate
  }
  // Not its wall time, which may hold the compilation of a kernel.
  const double first_s = own_time_s(draw_and_time());
  const Values facts = checked_.runner().facts();
  if (facts.contains("kernel")) record_["kernel"] = to_json(facts.at("kernel"));
  const Verdict verdict = verifier.check(planned_, prepared_, checked_.pixels());
  record_.update(verdict.fields);
  if (!verdict.fault.empty()) throw WrongOutput(verdict.fault);
  if (cuts && cuts->near_the_limit() && timed) {
    cuts->calibrate(first_s);
    checked_.runner().cut_at(cuts->band_ends());
    if (cuts->band_ends().size() > 1) record_["cut_cost"] = cuts->cost();
  }
  // The first run also loaded code and touched memory, so a short one says little of the time.
  // A second one also shows whether the kernel works only once.
  // And the first one on a GPU with a watchdog is cut more finely than the later ones need be.
  if (std::min(first_s, run_s_) < 5 * kLongestWarmUpS || facts.contains("cut_for")) draw_and_time();
  if (!timed) return;
  if (planned_.item.device == kHostDevice) {
    return end_without_time("skipped", "right on the virtual GPU, which is never timed");
  }
  // Where the checks take far longer than the run, they set the number of runs.
  runs_per_sample_ = static_cast<std::int64_t>(
      std::ceil(kShortestSampleS / std::max({run_s_, checked_run_s_ / 3, 1e-7})));
  const double affordable =
      planned_.budget_s / (checked_run_s_ * static_cast<double>(runs_per_sample_));
  repetitions_ = static_cast<std::size_t>(std::clamp<double>(affordable, 1, planned_.repetitions));
}

TimeSample Trial::draw_and_time() {
  TimeSample time{};
  without_pause([&] {
    const Stopwatch stopwatch;
    time = checked_.draw();
    checked_run_s_ = stopwatch.seconds();
  });
  run_s_ = time.wall_s;
  return time;
}

void Trial::end_without_time(const char* status, const std::string& reason) {
  record_ = without_time(record_, status, reason);
  samples_.clear();
  repetitions_ = 0;
}

double Trial::expected_s() const {
  return static_cast<double>(repetitions_) * std::max(checked_run_s_, 2 * kShortestSampleS);
}

void Trial::take_sample() {
  try {
    sample();
    if (!finished()) return;
    std::vector<double> times_s(samples_.size());
    std::ranges::transform(samples_, times_s.begin(), own_time_s);
    check_against_ceiling(planned_.item, checked_.runner(),
                          record_["iterations"].get<double>() / median(times_s),
                          std::ranges::max(ceilings_per_s_));
    without_pause([&] {
      energy_j_ = energy_per_picture_j(checked_, busy_s(samples_.back()), planned_.budget_s);
    });
    if (energy_j_) checked_.draw();
  } catch (const WrongOutput& fault) {
    end_without_time("wrong", fault.what());
  }
}

void Trial::sample() {
  Runner& runner = checked_.runner();
  constexpr int kMaxTries = 3;
  TimeSample time{};
  for (int tries = 1;; ++tries) {
    without_pause([&] {
      runner.warm_up();
      if (run_s_ < kLongestWarmUpS) checked_.draw();
      time = mean_of(runs_per_sample_, [this] { return checked_.draw(); });
    });
    // A GPU that stays throttled gets its samples in the end, with their clocks.
    if (!runner.throttled() || tries == kMaxTries ||
        retaken_ >= std::max<std::size_t>(repetitions_, kMaxTries))
      break;
    ++retaken_;
    std::this_thread::sleep_for(std::chrono::milliseconds(100 * tries));
  }
  samples_.push_back(time);
  Values facts = runner.facts();
  if (facts.contains("clock_mhz")) clocks_mhz_.push_back(std::get<double>(facts["clock_mhz"]));
  for (auto& [name, value] : facts) facts_[name] = value;

  // Right beside each sample, so that both find the machine in the same state.
  constexpr double kFirstGuessSteps = 1e6;
  const double duration_s = std::clamp(run_s_, kShortestSampleS, kLongestCeilingS);
  double ceiling = 0;
  without_pause([&] {
    const double rate =
        ceilings_per_s_.empty() ? runner.ceiling_per_s(kFirstGuessSteps) : ceilings_per_s_.back();
    ceiling = runner.ceiling_per_s(rate * duration_s);
  });
  ceilings_per_s_.push_back(ceiling);
  if (const auto per_cpu_s = runner.last_ceiling_per_cpu_s())
    ceilings_per_cpu_s_.push_back(*per_cpu_s);
}

Json Trial::record() const {
  Json record = record_;
  if (samples_.empty()) return record;
  add_times(record);
  add_cpu_times(record);
  if (prepared_.deep) record["reference_s"] = prepared_.reference_s;
  for (const auto& [name, value] : facts_) record[name] = to_json(value);
  if (!clocks_mhz_.empty())
    record.update({{"clock_samples_mhz", clocks_mhz_},
                   {"clock_mhz", median(clocks_mhz_)},
                   {"retaken_samples", retaken_}});
  if (energy_j_) record["energy_j"] = *energy_j_;
  if (can_model(planned_.item)) {
    // As if each block had an SM of its own, which gives a kernel the grid that it really had.
    const gpu::Capacity capacity{record.value("grid_blocks", 1U), 1};
    record["warp_efficiency"] =
        warp_work(launched_, PixelWork(launched_, prepared_.deep), nullptr, capacity).efficiency();
  }
  return record;
}

void Trial::add_times(Json& record) const {
  std::vector<double> times_s;
  std::vector<double> copies_s;
  std::vector<double> walls_s;
  std::vector<double> shares;
  const auto iterations = record["iterations"].get<double>();
  for (const TimeSample& sample : samples_) {
    times_s.push_back(own_time_s(sample));
    if (sample.device) copies_s.push_back(sample.device->copy_s);
    walls_s.push_back(sample.wall_s);
    shares.push_back(iterations / times_s.back() / ceilings_per_s_[shares.size()]);
  }
  const Job& job = planned_.item.job;
  const double median_s = median(times_s);
  const Interval interval = median_interval(times_s);
  record.update({{"samples_s", times_s},
                 {"median_s", median_s},
                 {"median_low_s", interval.low},
                 {"median_high_s", interval.high},
                 {"confidence", interval.confidence},
                 {"runs_per_sample", runs_per_sample_},
                 {"repetitions_asked", planned_.repetitions},
                 {"cut_by_budget", static_cast<int>(samples_.size()) < planned_.repetitions},
                 {"pixels_per_s", static_cast<double>(job.view.pixels()) / median_s},
                 {"iterations_per_s", iterations / median_s},
                 {"ceiling_samples_per_s", ceilings_per_s_},
                 {"ceiling_per_s", median(ceilings_per_s_)}});
  // These ceilings have a cheaper step than they once had, so `compare` must not mix the two.
  if (planned_.item.variant->device_kind != DeviceKind::cpu || job.precision == Precision::f32x2)
    record["ceiling_version"] = 2;
  const bool skips = planned_.item.findings && planned_.item.findings->skips_inside;
  if (has_ceiling_share(job) && !skips) record["ceiling_share"] = median(shares);
  if (!copies_s.empty()) {
    record["copy_s"] = median(copies_s);
    record["end_to_end_s"] = median(walls_s);
  }
}

void Trial::add_cpu_times(Json& record) const {
  std::vector<double> times_s(samples_.size());
  std::ranges::transform(samples_, times_s.begin(), &TimeSample::cpu_s);
  // Some sandboxes have a CPU clock too coarse to move within a sample.
  if (ceilings_per_cpu_s_.size() != samples_.size() || std::ranges::min(times_s) <= 0) return;
  record["cpu_time"] = {{"samples_s", times_s}, {"ceiling_samples_per_s", ceilings_per_cpu_s_}};
}

}  // namespace mandelbench
