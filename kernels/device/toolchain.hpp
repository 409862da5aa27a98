// The machine's compilers, and a cache of what they made.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <vector>

#include "support/input_error.hpp"

namespace mandelbench::source {

using Words = std::vector<std::string>;
enum class Language : std::uint8_t { c, cpp, opencl, cuda };

// Its message has the compiler's lines about the first errors.
struct CompileError : InputError {
  explicit CompileError(std::string all);
  std::string output;
};

// The first words of a command. Throws InputError, which names what is missing.
Words find_compiler(Language language);
// The path of a program such as ptxas: beside nvcc, or on the PATH. Empty if it is not there.
std::string toolkit_program(const std::string& name);
// The newest that nvcc builds for, up to this compute capability, or else its oldest.
int nearest_architecture(int capability);
// The words of an environment variable such as CXXFLAGS.
Words flags_from(const char* name);
// Returns what it printed. Throws CompileError.
std::string run_compiler(const std::vector<Words>& parts);

// For the rest of this process, so that a user's code writes no file among the user's own.
void enter_scratch_folder();

// The same for as long as it lives, and again as the process exits. Meanwhile standard input is
// empty, and standard output is standard error.
class ForeignCode {
 public:
  ForeignCode();
  ForeignCode(const ForeignCode&) = delete;
  ForeignCode& operator=(const ForeignCode&) = delete;
  ~ForeignCode();

 private:
  std::filesystem::path folder_ = std::filesystem::current_path();
  int input_, output_;
};

// The folder that `make` has filled for this key, now or in an earlier run.
std::filesystem::path cached(const std::string& key,
                             const std::function<void(const std::filesystem::path&)>& make);

}  // namespace mandelbench::source
