#include "kernels/device/toolchain.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>
#include <map>
#include <set>

#include "cuda_build.hpp"
#include "support/atomic_file.hpp"
#include "support/digest.hpp"
#include "support/limits.hpp"
#include "support/process.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSeal = "digest";

const fs::path& starting_folder() {
  static const fs::path folder = fs::current_path();
  return folder;
}

std::string digest_of_files(const fs::path& folder) {
  std::set<std::string> digests;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.is_regular_file() && entry.path().filename() != kSeal)
      digests.insert(digest(read_bytes(entry, limits::kResultFileBytes)));
  }
  return joined({digests.begin(), digests.end()}, "\n");
}

// A cleaner of old files, or a full disk, can spoil a part of the cache.
bool is_intact(const fs::path& folder) {
  try {
    return read_bytes(folder / kSeal, limits::kSettingsFileBytes) == digest_of_files(folder);
  } catch (const std::exception&) {
    return false;
  }
}

// A node may have no home that can be written. The fallback must then be this user's alone.
fs::path cache_folder() {
  const std::string chosen = environment_variable("XDG_CACHE_HOME");
  fs::path usual = starting_folder() /
                   (chosen.empty() ? environment_variable("HOME") + "/.cache" : chosen) /
                   "mandelbench";
  std::error_code ignored;
  create_directories(usual, ignored);
  if (access(usual.c_str(), W_OK) == 0) return usual;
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

bool succeeds(const Words& command, std::string* output = nullptr) {
  std::string ignored;
  return run_process(command, nullptr, output != nullptr ? output : &ignored) == 0;
}

// A GCC that is installed beside the system's own, or without it, has only such a name.
Words and_numbered(Words names, const std::string& gcc) {
  for (int version = 16; version >= 11; --version)
    names.push_back(fmt::format("{}-{}", gcc, version));
  return names;
}

std::string first_that_runs(const char* setting, Words names) {
  if (!environment_variable(setting).empty()) names = {environment_variable(setting)};
  for (const std::string& name : names) {
    if (succeeds({name, "--version"})) return name;
  }
  throw InputError(fmt::format(
      "this file needs the compiler {}, which was not found; install it, or name it in {}",
      names[0], setting));
}

// Left alone, nvcc calls gcc, which may be missing or too new for it.
Words with_host_compiler(const std::string& nvcc) {
  const std::string chosen = environment_variable("CUDAHOSTCXX");
  std::string refusal;
  for (const std::string& host : chosen.empty()
                                     ? and_numbered({"", environment_variable("CXX", "g++")}, "g++")
                                     : Words{chosen}) {
    Words command = host.empty() ? Words{nvcc} : Words{nvcc, "-ccbin", host};
    Words probe = command;
    probe.insert(probe.end(), {"-E", "-x", "cu", "/dev/null"});
    std::string output;
    if (succeeds(probe, &output)) return command;
    if (refusal.empty()) refusal = first_errors(output);
  }
  throw InputError(
      "nvcc has no host compiler that it accepts; install g++, or name one in CUDAHOSTCXX:\n" +
      refusal);
}

Words search_for_compiler(Language language) {
  if (language == Language::c)
    return {first_that_runs("CC", and_numbered({"cc", "gcc", "clang"}, "gcc"))};
  if (language == Language::cpp)
    return {first_that_runs("CXX", and_numbered({"c++", "g++", "clang++"}, "g++"))};
  // First the one that the build chose for this machine's card and driver, and last PyPI's beside
  // the Python package.
  std::error_code ignored;
  const fs::path packages = fs::read_symlink("/proc/self/exe", ignored).parent_path() / "../..";
  return with_host_compiler(first_that_runs(
      "CUDACXX", {*gpu::kNvcc != 0 ? gpu::kNvcc : "nvcc", "nvcc",
                  environment_variable("CUDA_HOME") + "/bin/nvcc", "/usr/local/cuda/bin/nvcc",
                  "/opt/cuda/bin/nvcc", packages / "nvidia/cu13/bin/nvcc"}));
}

}  // namespace

CompileError::CompileError(std::string all)
    : InputError("it does not compile:\n" + first_errors(all)), output(std::move(all)) {}

Words find_compiler(Language language) {
  static std::map<Language, Words> found;
  if (!found.contains(language)) found.emplace(language, search_for_compiler(language));
  return found[language];
}

std::string toolkit_program(const std::string& name) {
  // nvcc may be a script or a link, and it knows where it really is.
  static const std::string steps =
      run_compiler({find_compiler(Language::cuda), {"--dryrun", "-E", "-x", "cu", "/dev/null"}});
  const fs::path folder = split(steps.substr(steps.find("_HERE_=") + 7), '\n')[0];
  const fs::path beside_pypis =
      fs::read_symlink("/proc/self/exe").parent_path() / "../../nvidia/cu13/bin";
  for (const std::string& program :
       {(folder / name).string(), name, (beside_pypis / name).string()}) {
    if (succeeds({program, "--version"})) return program;
  }
  return "";
}

int nearest_architecture(int capability) {
  static const std::string codes =
      run_compiler({find_compiler(Language::cuda), {"--list-gpu-code"}});
  std::set<int> known;
  for (const std::string& line : split(codes, '\n')) {
    if (line.starts_with("sm_")) known.insert(std::stoi(line.substr(3)));
  }
  if (known.empty()) throw InputError("nvcc lists no architecture");
  return *std::prev(known.upper_bound(std::max(capability, *known.begin())));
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
  // Flags may have relative paths, and a compiler that is killed leaves its files.
  const ScratchFolder scratch;
  const auto prepare = [&, folder = starting_folder()] {
    if (chdir(folder.c_str()) == 0) setenv("TMPDIR", scratch.path().c_str(), 1);
  };
  if (run_process(words, nullptr, &output, prepare) != 0) throw CompileError(output);
  return output;
}

void enter_scratch_folder() {
  static const ScratchFolder scratch;
  starting_folder();
  current_path(scratch.path());
  setenv("TMPDIR", scratch.path().c_str(), 1);
}

ForeignCode::ForeignCode() : input_(dup(STDIN_FILENO)), output_(dup(STDOUT_FILENO)) {
  enter_scratch_folder();
  detach_standard_streams();
}

ForeignCode::~ForeignCode() {
  std::cout.flush();
  std::fflush(stdout);
  dup2(input_, STDIN_FILENO), close(input_);
  dup2(output_, STDOUT_FILENO), close(output_);
  std::error_code ignored;
  current_path(folder_, ignored);
  // It runs before the destructors that the code has registered.
  std::atexit([] { enter_scratch_folder(), detach_standard_streams(); });
}

fs::path cached(const std::string& key, const std::function<void(const fs::path&)>& make) {
  fs::path folder = cache_folder() / digest(key);
  if (is_intact(folder)) return folder;
  // It gets its name only when it is whole. Of two runs at once, either one's will do.
  const ScratchFolder partial(folder.parent_path());
  make(partial.path());
  write_atomically(partial.path() / kSeal, digest_of_files(partial.path()));
  std::error_code ignored;
  if (!is_intact(folder)) remove_all(folder, ignored);
  rename(partial.path(), folder, ignored);
  return folder;
}

}  // namespace mandelbench::source
