// The picture that a program has written: PNM, BMP, PNG, or lines of numbers or characters.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

namespace mandelbench {

struct WrittenPicture {
  std::uint32_t width = 0, height = 0;
  std::vector<std::uint32_t> values = {};  // row by row; equal for pixels that look the same
  std::filesystem::path file = {};
};

// The largest among the folder's files.
std::optional<WrittenPicture> picture_in(const std::filesystem::path& folder);

}  // namespace mandelbench
