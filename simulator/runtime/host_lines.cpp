#include "simulator/runtime/host_lines.hpp"

#include <dlfcn.h>
#include <execinfo.h>
#include <fmt/format.h>

#include <filesystem>

#include "simulator/ptx.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {

CallSite CallSite::here() {
  CallSite site;
  site.frames_.resize(24);
  site.frames_.resize(backtrace(site.frames_.data(), static_cast<int>(site.frames_.size())));
  return site;
}

std::string CallSite::line() const {
  std::vector<std::string> command;
  for (const void* frame : frames_) {
    Dl_info object{};
    if (dladdr(frame, &object) == 0 || !std::string_view(object.dli_fname).ends_with("/library.so"))
      continue;
    if (command.empty()) command = {"addr2line", "--inlines", "--exe", object.dli_fname};
    // A frame has the address after its call.
    command.push_back(fmt::format(
        "{:x}", static_cast<const char*>(frame) - 1 - static_cast<const char*>(object.dli_fbase)));
  }
  std::string output;
  if (!command.empty()) run_process(command, nullptr, &output);
  for (const std::string& text : split(output, '\n')) {
    // The files that the build made are gone, or have no folder.
    const std::string file = text.substr(0, text.rfind(':'));
    std::error_code ignored;
    if (file.starts_with('/') && !is_toolkits(file) && std::filesystem::exists(file, ignored) &&
        !text.ends_with('?'))
      return text.substr(0, text.find(' ', file.size()));
  }
  return "the program";
}

}  // namespace mandelbench::sim
