#include "tests/helpers/stand_in_cuda/card.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <utility>

#include <fmt/format.h>

namespace mandelbench::test {

Card& Card::get() {
  static Card card;
  return card;
}

bool Card::has(const std::string& quirk) const {
  const char* quirks = std::getenv("MB_CARD");
  return quirks != nullptr && std::string(quirks).find(quirk) != std::string::npos;
}

void Card::call(const char* name, bool queues_work) {
  constexpr double kIdleAfterS = 1;
  host_s_ += 5e-6;
  if (std::string_view(name).starts_with("cudaMem")) drawing_ = false;
  if (between_events_ && !queues_work)
    fmt::print(stderr, "stand-in: {} between the events\n", name);
  // Real time that the host spends elsewhere cools the card, unless the model took it.
  const double now_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  if (now_s - std::exchange(last_call_s_, now_s) > kIdleAfterS && !modelled_s) load_s_ = 0;
}

bool Card::enqueue(double seconds) {
  // The clock rises as the kernel runs.
  double work_s = std::exchange(seconds, 0);
  for (double part_s = 0; work_s > 0; work_s -= part_s) {
    part_s = load_s_ < 1 ? std::min(work_s, 0.01) : work_s;
    const double taken_s = part_s * kBoostMhz / clock_mhz();
    seconds += taken_s;
    load_s_ += taken_s;
  }
  if (seconds > 0) stream_s_ += std::exchange(delay_s_, 0);
  // Behind a hold, work is ready by the time that the stream gets to it.
  if (released_ == nullptr) stream_s_ = std::max(stream_s_, host_s_ + kLaunchLatencyS);
  stream_s_ += seconds;
  return seconds < kWatchdogS || !has("watchdog");
}

void Card::hold(const volatile std::uint32_t* released, volatile std::uint32_t* timed_out) {
  enqueue(0);
  if (*released != 0) return;
  if (has("trace")) fmt::print(stderr, "hold\n");
  // The hold gives up, and the host's delay comes between the first event and the kernel.
  if (has("blocking") || (has("late-host") && ++holds_ % 3 == 0)) {
    *timed_out = 1;
    delay_s_ = 0.05;
    return;
  }
  released_ = released;
  timed_out_ = timed_out;
}

double Card::record_event() {
  between_events_ = !between_events_;
  if (released_ != nullptr && *released_ != 0) released_ = nullptr;
  if (released_ == nullptr) stream_s_ = std::max(stream_s_, host_s_);
  return stream_s_;
}

void Card::synchronize() {
  if (released_ != nullptr && *released_ == 0) {
    fmt::print(stderr, "stand-in: the host waits for a stream that it holds\n");
    *timed_out_ = 1;
  }
  released_ = nullptr;
  host_s_ = std::max(host_s_, stream_s_);
}

void Card::note_kernel(bool bare_steps) {
  if (std::exchange(after_bare_steps_, bare_steps) && !bare_steps)
    throttled_ = has("throttle") && ++bursts_ == 2;
  if (bare_steps) throttled_ = false;
  drawing_ = !bare_steps;
}

// Low for a while under load, and then rising.
double Card::clock_mhz() const {
  if (throttled_) return kIdleMhz;
  if (capped()) return 0.8 * kBoostMhz;
  return kIdleMhz + (kBoostMhz - kIdleMhz) * std::clamp((load_s_ - 0.15) / 0.2, 0.0, 1.0);
}

double Card::read_energy_j() {
  constexpr double kPeriodS = 0.1;
  const double counted_s = kPeriodS * std::floor(host_s_ / kPeriodS) - lost_s_;
  lost_s_ += std::min(0.011, 0.81 * (host_s_ - std::exchange(read_at_s_, host_s_)));
  return has("frozen-counter") ? 7 : kWatts * std::max(counted_s, 0.0);
}

std::optional<GpuSpec> Card::spec() const {
  for (const GpuSpec& row : builtin_gpus()) {
    if (has(row.name)) return row;
  }
  return std::nullopt;
}

}  // namespace mandelbench::test
