// This process's environment and standard streams, other programs that it runs, and scratch folders
// for them.
#pragma once

#include <atomic>
#include <filesystem>
#include <string>
#include <vector>

namespace mandelbench {

// A new folder that only this user can enter. It goes with all that is in it.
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
};

// An empty variable counts as unset.
std::string environment_variable(const std::string& name, const std::string& if_unset = "");

// Fills any of the three that is closed with one that fails, so that no file takes its number.
void reserve_standard_streams();
// Throws if anything that was printed, at any time, was not written.
void finish_standard_output();

// No shell is involved, so every word stays text. The program ends with this process, or once
// `stop` is set. Returns its exit status: 127 if it did not start, and 128 plus any signal.
// With `output`, all that it prints goes there.
int run_process(std::vector<std::string> words, const std::atomic<bool>* stop = nullptr,
                std::string* output = nullptr);
// Returns only if the program could not take this process's place.
void become_process(std::vector<std::string> words);

}  // namespace mandelbench
