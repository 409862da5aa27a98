#include <cstring>
#include <filesystem>

#include "cli/command.hpp"
#include "render/picture_case.hpp"
#include "support/process.hpp"

namespace mandelbench::cli {
namespace {

int start_explorer(const Arguments& arguments, const Environment& environment) {
  const Selection selection = arguments.selection();
  Devices devices(environment.devices);
  picture_case(environment.catalog, selection, devices);  // refuses bad input before a window opens

  const auto program =
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("mandelbench-explorer");
  if (!exists(program)) {
    throw std::runtime_error(
        "the explorer was not built, because Qt 6 Widgets was not found; install it "
        "(qt6-base-dev on Debian) and build again");
  }
  if (environment_variable("DISPLAY").empty() && environment_variable("WAYLAND_DISPLAY").empty() &&
      environment_variable("QT_QPA_PLATFORM").empty()) {
    throw std::runtime_error(
        "the explorer needs a display, and neither DISPLAY nor WAYLAND_DISPLAY is set");
  }
  std::vector<std::string> words{program};
  for (const std::string& variant : selection.variants) words.push_back("variant=" + variant);
  for (const auto& [name, values] : selection.axes)
    words.push_back(name + "=" + to_text(values[0]));
  if (arguments.has("gpu")) words.push_back("gpu=" + arguments.text("gpu"));
  become_process(words);
  throw std::runtime_error("cannot start " + program.string() + ": " + std::strerror(errno));
}

}  // namespace

Command explore_command() {
  return {"explore",     "Open a window to pan and zoom in", "", 0, 0, {virtual_gpu_flag()}, true,
          start_explorer};
}

}  // namespace mandelbench::cli
