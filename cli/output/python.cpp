#include "cli/output/python.hpp"

#include <unistd.h>

#include <cstdio>
#include <stdexcept>

#include "support/atomic_file.hpp"
#include "support/process.hpp"
#include "support/resources.hpp"

namespace mandelbench::cli {
namespace {

// The environment that `./run` makes in the build folder.
std::string local_python() {
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown)
      .replace_filename("python/bin/python3");
}

}  // namespace

std::string find_python(bool with_matplotlib) {
  const std::string chosen = environment_variable("MANDELBENCH_PYTHON");
  // The first python3 on the path is often a version manager's, without the system's packages.
  const std::vector<std::string> candidates =
      !chosen.empty() ? std::vector<std::string>{chosen}
                      : std::vector<std::string>{local_python(), "python3", "/usr/bin/python3"};
  for (const std::string& python : candidates) {
    const char* probe =
        "import sys; del sys.path[0]\n"
        "try: import matplotlib; sys.exit(sys.version_info < (3, 10) or "
        "matplotlib.__version_info__ < (3, 6))\n"
        "except Exception: sys.exit(1)";
    const char* bare = "import sys; sys.exit(sys.version_info < (3, 10))";
    if (run_process({python, "-c", with_matplotlib ? probe : bare}) == 0) return python;
  }
  if (!with_matplotlib)
    throw std::runtime_error(
        "this needs Python 3.10 or later; install it, or name it in MANDELBENCH_PYTHON");
  throw std::runtime_error(
      "the report needs Python 3.10 with matplotlib 3.6, or later; pip install matplotlib, or set "
      "MANDELBENCH_PYTHON to an interpreter that has it");
}

int run_plots(const std::string& python, const ScratchFolder& scratch,
              std::vector<std::string> arguments, const std::atomic<bool>* stop,
              const std::string& module) {
  for (const Resource& resource : resources_under("mandelbench_plots/")) {
    const std::filesystem::path path = scratch.path() / resource.path;
    create_directories(path.parent_path());
    write_atomically(path, resource.text);
  }
  const std::filesystem::path script = scratch.path() / "main.py";
  write_atomically(
      script, "import mandelbench_plots." + module + " as plots\nraise SystemExit(plots.main())\n");
  arguments.insert(arguments.begin(), {python, script});
  return run_process(arguments, stop);
}

}  // namespace mandelbench::cli
