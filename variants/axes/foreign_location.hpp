// The view in other deep-zoom programs' files.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace mandelbench {

// All as text. The view's height is 4 / zoom.
struct ForeignLocation {
  std::string re;
  std::string im;
  std::string zoom;
  std::string iterations;  // this and the next four may be empty
  std::string radius = {};
  std::string power = {};
  std::string width = {};
  std::string height = {};
  bool imag_points_down = false;
  std::vector<std::string> ignored_keys = {};  // that change the picture in their own program
  std::vector<std::string> empty_keys = {};
};

ForeignLocation read_kalles_fraktaler(const std::filesystem::path& path);
// Also rust-fractal's TOML, which has its keys at the top level.
ForeignLocation parse_fraktaler_3(const std::string& text);

}  // namespace mandelbench
