#include "kernels/opencl/drivers.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <oneapi/tbb/version.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::opencl {
namespace {

namespace fs = std::filesystem;

// As ocl-icd and the Khronos loader find them.
std::vector<std::string> driver_libraries() {
  std::vector<std::string> libraries = split(environment_variable("OCL_ICD_FILENAMES"), ':');
  std::string vendors = environment_variable("OCL_ICD_VENDORS");
  if (vendors.empty()) vendors = environment_variable("OPENCL_VENDOR_PATH");
  std::vector<fs::path> files{vendors};
  std::error_code absent;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(vendors.empty() ? "/etc/OpenCL/vendors" : vendors, absent))
    files.push_back(entry);
  std::ranges::sort(files);
  for (const fs::path& file : files) {
    std::string line;
    if (file.extension() == ".icd" && std::getline(std::ifstream(file), line))
      libraries.emplace_back(trimmed(line));
  }
  std::erase(libraries, "");
  return libraries;
}

// Empty unless the driver has a libtbb beside it or one folder up that is newer than ours.
std::string newer_tbb_of(const fs::path& driver) {
  for (const fs::path& folder : {driver.parent_path(), driver.parent_path().parent_path()}) {
    std::error_code absent;
    const fs::path library = canonical(folder / "libtbb.so.12", absent);
    // libtbb.so.12.N has the interface version 12000 + 10 N.
    int minor = 0;
    if (driver.is_absolute() &&
        std::sscanf(library.filename().c_str(), "libtbb.so.12.%d", &minor) == 1 &&
        12000 + 10 * minor > TBB_runtime_interface_version())
      return library;
  }
  return "";
}

}  // namespace

std::vector<std::string> unloadable_drivers() {
  std::vector<std::string> lines;
  for (const std::string& library : driver_libraries()) {
    if (dlopen(library.c_str(), RTLD_LAZY) != nullptr) continue;
    const std::string error = dlerror();
    lines.push_back(
        fmt::format("the OpenCL driver {} did not load: {}{}", library, error,
                    error.find("tbb") == std::string::npos
                        ? ""
                        : "; it needs a newer oneTBB, so name its libtbb.so.12 in LD_PRELOAD"));
  }
  return lines;
}

void adopt_drivers_tbb() {
  const std::string preloaded = environment_variable("LD_PRELOAD");
  if (preloaded.find("libtbb") != std::string::npos) return;
  std::vector<std::string> words;
  std::ifstream command("/proc/self/cmdline");
  for (std::string word; std::getline(command, word, '\0');) words.push_back(word);
  words.at(0) = fs::read_symlink("/proc/self/exe");
  for (const std::string& driver : driver_libraries()) {
    const fs::path tbb = newer_tbb_of(driver);
    if (tbb.empty()) continue;
    // It may in turn need the C++ runtime beside it.
    for (const fs::path& runtime : {fs::path(), tbb.parent_path() / "libstdc++.so.6"}) {
      const std::string libraries = joined({preloaded, runtime, tbb}, " ");
      std::string said;
      if (run_process({"env", "LD_PRELOAD=" + libraries, words[0], "--version"}, nullptr, &said) !=
          0)
        continue;
      setenv("LD_PRELOAD", libraries.c_str(), 1);
      return become_process(words);
    }
  }
}

}  // namespace mandelbench::opencl
