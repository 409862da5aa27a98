#include "harness/run/timing/pause_watch.hpp"

#include <csignal>
#include <ctime>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace mandelbench {
namespace {

class PauseWatch {
 public:
  PauseWatch() {
    // Blocked, SIGCONT still continues the process, and stays pending for `pauses` to find.
    sigemptyset(&continued_);
    sigaddset(&continued_, SIGCONT);
    pthread_sigmask(SIG_BLOCK, &continued_, nullptr);
    // A freezer sends no signal, and shows only as a gap between these beats.
    std::thread([this] {
      for (;; std::this_thread::sleep_for(std::chrono::milliseconds(200))) pauses();
    }).detach();
  }

  int pauses() {
    constexpr double kLongestBeatS = 1;
    const std::scoped_lock lock(mutex_);
    const timespec no_wait{};
    const double now_s = boot_time_s();
    if (sigtimedwait(&continued_, nullptr, &no_wait) > 0 || now_s - beat_s_ > kLongestBeatS)
      ++pauses_;
    beat_s_ = now_s;
    return pauses_;
  }

 private:
  // Unlike the steady clock, it runs on while the machine sleeps.
  static double boot_time_s() {
    timespec now{};
    clock_gettime(CLOCK_BOOTTIME, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  }

  std::mutex mutex_;
  sigset_t continued_{};
  double beat_s_ = boot_time_s();
  int pauses_ = 0;
};

}  // namespace

void without_pause(const std::function<void()>& measure) {
  constexpr int kMaxTries = 10;
  static PauseWatch& watch = *new PauseWatch;  // its thread never ends
  for (int i = 0; i < kMaxTries; ++i) {
    const int before = watch.pauses();
    measure();
    if (watch.pauses() == before) return;
  }
  throw std::runtime_error("the process was stopped during each of ten tries to time it");
}

}  // namespace mandelbench
