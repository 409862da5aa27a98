// This process's environment and standard streams, other programs that it runs, and scratch folders
// for them.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace mandelbench {

// A new folder that only this user can enter. It goes with all that is in it, even if this process
// is killed.
class ScratchFolder {
 public:
  explicit ScratchFolder(
      const std::filesystem::path& within = std::filesystem::temp_directory_path());
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  pid_t owner_;
  pid_t sweeper_ = -1;
  int in_use_ = -1;
};

// An empty variable counts as unset.
std::string environment_variable(const std::string& name, const std::string& if_unset = "");

// Fills any of the three that is closed with one that fails, so that no file takes its number.
void reserve_standard_streams();
// For running kernels: they find standard input empty, and what they print goes to standard error.
void detach_standard_streams();
// Throws if anything that was printed, at any time, was not written.
void finish_standard_output();

// No shell is involved, so every word stays text. The program ends with this process, or once
// `stop` is set. Returns its exit status: 127 if it did not start, and 128 plus any signal.
// With `output`, all that it prints goes there. `prepare` runs in the new process first.
int run_process(std::vector<std::string> words, const std::atomic<bool>* stop = nullptr,
                std::string* output = nullptr, const std::function<void()>& prepare = nullptr);
// Returns only if the program could not take this process's place.
void become_process(std::vector<std::string> words);

}  // namespace mandelbench
