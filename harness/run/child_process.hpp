// A forked copy of this process that sends lines back. The parent must not have started TBB's
// threads or CUDA, since neither survives a fork. Its standard input is empty, and what it prints
// goes to standard error.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

namespace mandelbench {

class ChildProcess {
 public:
  using Send = std::function<void(const std::string& line)>;

  explicit ChildProcess(const std::function<void(const Send&)>& body);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  // Nothing if no whole line came in time, or the child has ended. Time in which either process is
  // stopped does not count.
  std::optional<std::string> read_line(double wait_s);
  // The time that all calls of `read_line` have counted.
  [[nodiscard]] double waited_s() const { return waited_s_; }
  [[nodiscard]] bool ended() const { return ended_; }
  // Waits for the end. Empty for a clean exit, or else what happened.
  std::string fate();

 private:
  [[nodiscard]] bool is_stopped() const;

  double waited_s_ = 0;
  pid_t pid_ = -1;
  int pipe_ = -1;
  std::string received_;
  bool ended_ = false;
};

}  // namespace mandelbench
