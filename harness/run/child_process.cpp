#include "harness/run/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>
#include <utility>

#include "support/process.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {
namespace {

[[noreturn]] void be_child(int pipe, pid_t parent,
                           const std::function<void(const ChildProcess::Send&)>& body) {
  // An orphan would go on using the machine, and spoil the timings of a resumed run.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  // Ctrl-C reaches the whole group. Only the parent acts on it, or it would look like a crash.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  detach_standard_streams();
  std::FILE* stream = fdopen(pipe, "w");
  try {
    body([stream](const std::string& line) {
      fmt::print(stream, "{}\n", line);
      std::fflush(stream);
    });
  } catch (const std::exception& error) {
    fmt::print(stderr, "mandelbench: {}\n", error.what());
    _exit(1);
  }
  _exit(0);
}

}  // namespace

ChildProcess::ChildProcess(const std::function<void(const Send&)>& body) {
  std::array<int, 2> ends{};
  const pid_t parent = getpid();
  std::fflush(nullptr);
  if (pipe2(ends.data(), O_CLOEXEC) == 0) pid_ = fork();
  if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a worker");
  if (pid_ == 0) {
    close(ends[0]);
    be_child(ends[1], parent, body);
  }
  close(ends[1]);
  pipe_ = ends[0];
}

ChildProcess::~ChildProcess() {
  if (pid_ > 0) {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  close(pipe_);
}

bool ChildProcess::is_stopped() const {
  siginfo_t info{};
  return waitid(P_PID, pid_, &info, WSTOPPED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0;
}

std::optional<std::string> ChildProcess::read_line(double wait_s) {
  constexpr int kTickMs = 100;
  pollfd waiting{pipe_, POLLIN, 0};
  std::array<char, 4096> chunk{};
  for (double left_s = wait_s; received_.find('\n') == std::string::npos;) {
    if (ended_ || left_s <= 0) return std::nullopt;
    const Stopwatch stopwatch;
    const bool ready = poll(&waiting, 1, std::min<double>(kTickMs, 1 + 1000 * left_s)) > 0;
    // A tick that took far longer than it should had this process stopped in it.
    const double tick_s = std::min(stopwatch.seconds(), 1.5e-3 * kTickMs);
    if (!ready && is_stopped()) return std::nullopt;
    waited_s_ += tick_s;
    left_s -= tick_s;
    if (!ready) continue;
    const ssize_t size = read(pipe_, chunk.data(), chunk.size());
    ended_ = size == 0;
    if (size > 0) received_.append(chunk.data(), size);
  }
  std::string line = received_.substr(0, received_.find('\n'));
  received_.erase(0, line.size() + 1);
  return line;
}

std::string ChildProcess::fate() {
  int status = 0;
  waitpid(std::exchange(pid_, -1), &status, 0);
  if (WIFSIGNALED(status)) return fmt::format("it crashed: {}", strsignal(WTERMSIG(status)));
  return status == 0 ? "" : fmt::format("it exited with status {}", WEXITSTATUS(status));
}

}  // namespace mandelbench
