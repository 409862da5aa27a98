// A user's program, read into memory: its files with their own headers. All that is built is built
// from these texts, so they may be changed, and the user's files never are.
#pragma once

#include <map>

#include "kernels/device/toolchain.hpp"

namespace mandelbench::source {

struct File {
  std::filesystem::path path;  // absolute; a notebook's cell has a name beside the notebook
  std::string text;            // each #include of another File names its copy
  Language language;
  bool is_unit = false;  // and not a header, or a part of another program
  std::vector<std::size_t> headers = {};
};

struct Source {
  std::vector<File> files;
  std::vector<std::filesystem::path> includes;
  std::filesystem::path folder = {};  // if it was given as one
  Language language = Language::c;
  std::size_t first = 0;  // the unit that has the kernel
  std::string call = {};
  std::map<std::string, std::string> defines = {};

  // What was done to make it build.
  bool is_lenient = false;
  std::vector<std::string> missing_headers = {};
  std::size_t dropped_statements = 0;
  std::string first_error = {};   // for which statements were dropped
  std::string device_error = {};  // for which a kernel or a device function was dropped

  // The unit with the kernel comes first.
  [[nodiscard]] std::vector<std::size_t> units() const;
  // The units, or this one, with all their headers.
  [[nodiscard]] std::vector<std::size_t> used(std::vector<std::size_t> units) const;
  [[nodiscard]] std::vector<std::size_t> used() const { return used(units()); }
  [[nodiscard]] std::string name() const { return files[first].path.filename(); }
};

inline std::string copy_name(std::size_t file) { return "mb-file-" + std::to_string(file) + ".h"; }

// Each path is a file or a folder. Every file that is no header is a unit. Throws InputError if
// one cannot be read.
Source source_from(const std::vector<std::string>& paths, const std::vector<std::string>& includes);

// With the source's files called by their names alone.
std::string shortened(const Source& source, std::string text);

}  // namespace mandelbench::source
