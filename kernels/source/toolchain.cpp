#include "kernels/source/toolchain.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "support/digest.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

// A node may have no home that can be written. The fallback must then be this user's alone.
fs::path cache_folder() {
  const std::string chosen = environment_variable("XDG_CACHE_HOME");
  const fs::path usual =
      fs::path(chosen.empty() ? environment_variable("HOME") + "/.cache" : chosen) / "mandelbench";
  std::error_code ignored;
  create_directories(usual, ignored);
  if (access(usual.c_str(), W_OK) == 0) return absolute(usual);
  static const ScratchFolder scratch;
  return scratch.path();
}

std::string first_errors(const std::string& output) {
  constexpr std::size_t kMostLines = 4;
  Words errors;
  const Words lines = split(output, '\n');
  for (const std::string& line : lines) {
    const bool telling = line.find("error") != std::string::npos ||
                         line.find("fatal") != std::string::npos ||
                         line.find("undefined reference") != std::string::npos;
    const bool sums_up = line.find("ld returned") != std::string::npos ||
                         line.find("detected in the") != std::string::npos;
    if (telling && !sums_up && errors.size() < kMostLines) errors.push_back(printable(line));
  }
  return errors.empty() ? printable(lines[0]) : joined(errors, "\n");
}

}  // namespace

std::string find_compiler(Language language) {
  const char* setting = language == Language::cuda ? "CUDACXX"
                        : language == Language::c  ? "CC"
                                                   : "CXX";
  Words names = language == Language::cuda
                    ? Words{"nvcc", environment_variable("CUDA_HOME") + "/bin/nvcc",
                            "/usr/local/cuda/bin/nvcc", "/opt/cuda/bin/nvcc"}
                : language == Language::c ? Words{"cc", "gcc", "clang"}
                                          : Words{"c++", "g++", "clang++"};
  if (!environment_variable(setting).empty()) names = {environment_variable(setting)};
  for (const std::string& name : names) {
    std::string ignored;
    if (run_process({name, "--version"}, nullptr, &ignored) == 0) return name;
  }
  throw InputError(fmt::format(
      "this file needs the compiler {}, which was not found; install it, or name it in {}",
      names[0], setting));
}

Words flags_from(const char* name) {
  Words flags = split(environment_variable(name), ' ');
  std::erase(flags, "");
  return flags;
}

std::string run_compiler(const std::vector<Words>& parts) {
  Words words;
  for (const Words& part : parts) words.insert(words.end(), part.begin(), part.end());
  std::string output;
  if (run_process(words, nullptr, &output) != 0)
    throw InputError("it does not compile:\n" + first_errors(output));
  return output;
}

fs::path cached(const std::string& key, const std::function<void(const fs::path&)>& make) {
  fs::path folder = cache_folder() / digest(key);
  if (exists(folder)) return folder;
  // It gets its name only when it is whole. Of two runs at once, either one's will do.
  const ScratchFolder partial(folder.parent_path());
  make(partial.path());
  std::error_code ignored;
  rename(partial.path(), folder, ignored);
  return folder;
}

}  // namespace mandelbench::source
