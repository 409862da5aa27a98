#include "cli/interruption.hpp"

#include <csignal>
#include <initializer_list>

namespace mandelbench::cli {
namespace {

// A signal handler can reach nothing but globals.
std::atomic<bool> interrupted = false;
std::atomic<int> interrupting_signal = 0;

}  // namespace

const std::atomic<bool>& watch_for_interruption() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto before = std::signal(signal, [](int number) {
      interrupting_signal = number;
      interrupted = true;
    });
    if (signal == SIGHUP && before == SIG_IGN) std::signal(signal, SIG_IGN);  // under nohup
  }
  return interrupted;
}

int interrupted_status() { return 128 + interrupting_signal; }

}  // namespace mandelbench::cli
