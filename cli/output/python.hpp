// Runs the plots package, which is built into the binary so that it is never missing or stale.
#pragma once

#include <atomic>
#include <filesystem>
#include <string>
#include <vector>

namespace mandelbench::cli {

class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// A Python that has matplotlib. Throws if there is none.
std::string find_python();
// Returns the exit status.
int run_plots(const std::string& python, const ScratchFolder& scratch,
              std::vector<std::string> arguments, const std::atomic<bool>* stop = nullptr);

}  // namespace mandelbench::cli
