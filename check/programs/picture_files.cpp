#include "check/programs/picture_files.hpp"

#include <png.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <iterator>
#include <map>
#include <sstream>

#include "support/text.hpp"

namespace mandelbench {
namespace {

constexpr std::uint64_t kMostPixels = 1 << 28;

std::uint32_t packed(std::string_view bytes) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value ^= std::uint32_t{static_cast<unsigned char>(bytes[i])} << (8 * i % 32);
  return value;
}

// Rows of `row_bytes`, from `start` on.
WrittenPicture from_bytes(std::string_view bytes, std::size_t start, std::uint32_t width,
                          std::uint32_t height, std::size_t pixel_bytes, std::size_t row_bytes) {
  WrittenPicture picture{width, height};
  if (pixel_bytes == 0 || std::uint64_t{width} * height > kMostPixels ||
      start + height * row_bytes > bytes.size())
    return {};
  for (std::size_t i = 0; i < std::size_t{width} * height; ++i)
    picture.values.push_back(
        packed(bytes.substr(start + i / width * row_bytes + i % width * pixel_bytes, pixel_bytes)));
  return picture;
}

WrittenPicture from_pnm(const std::string& bytes) {
  const char kind = bytes[1];
  std::istringstream text(bytes);
  text.ignore(2);
  const auto number = [&] {
    while ((text >> std::ws).peek() == '#') text.ignore(1 << 16, '\n');
    std::uint32_t value = 0;
    return text >> value, value;
  };
  const std::uint32_t width = number(), height = number(),
                      highest = kind == '1' || kind == '4' ? 1 : number();
  const std::size_t channels = kind == '3' || kind == '6' ? 3 : 1,
                    start = static_cast<std::size_t>(text.tellg()) + 1;
  if (!text || std::uint64_t{width} * height > kMostPixels) return {};
  if (const std::size_t size = channels * (highest > 255 ? 2 : 1); kind > '4')
    return from_bytes(bytes, start, width, height, size, size * width);
  WrittenPicture picture{width, height};
  for (std::size_t i = 0; i < std::size_t{width} * height; ++i) {
    std::uint32_t value = 0;
    if (kind == '4') {
      const std::size_t at = start + i / width * ((width + 7) / 8) + i % width / 8;
      if (at >= bytes.size()) return {};
      value = static_cast<unsigned char>(bytes[at]) >> (7 - i % width % 8) & 1;
    }
    for (std::size_t k = 0; k < channels && kind != '4'; ++k)
      value = 1031 * value + (kind == '1' ? (text >> std::ws).get() : number());
    if (!text) return {};
    picture.values.push_back(value);
  }
  return picture;
}

WrittenPicture from_bmp(std::string_view bytes) {
  const std::uint32_t width = packed(bytes.substr(18, 4)),
                      height = std::abs(static_cast<std::int32_t>(packed(bytes.substr(22, 4))));
  const std::size_t size = packed(bytes.substr(28, 2)) / 8;
  return from_bytes(bytes, packed(bytes.substr(10, 4)), width, height, size,
                    (size * width + 3) / 4 * 4);
}

WrittenPicture from_png(std::string_view bytes) {
  png_image image{.version = PNG_IMAGE_VERSION};
  if (png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()) == 0) return {};
  if (std::uint64_t{image.width} * image.height > kMostPixels)
    return png_image_free(&image), WrittenPicture();
  image.format = PNG_FORMAT_RGBA;
  WrittenPicture picture{image.width, image.height,
                         std::vector<std::uint32_t>(std::size_t{image.width} * image.height)};
  return png_image_finish_read(&image, nullptr, picture.values.data(), 0, nullptr) != 0
             ? picture
             : WrittenPicture();
}

// The lines that have the commonest number of values.
WrittenPicture from_text(const std::string& bytes) {
  std::map<std::size_t, WrittenPicture> by_width;
  for (std::string line : split(bytes, '\n')) {
    std::vector<std::uint32_t> row(line.begin(), line.end());
    std::ranges::replace_if(
        line, [](char own) { return own == ',' || own == ';'; }, ' ');
    std::istringstream text(line);
    const std::vector<std::int64_t> numbers{std::istream_iterator<std::int64_t>(text), {}};
    if (text.eof() && numbers.size() >= 16) row.assign(numbers.begin(), numbers.end());
    WrittenPicture& own = by_width[row.size()];
    own.width = row.size(), ++own.height,
    own.values.insert(own.values.end(), row.begin(), row.end());
  }
  return std::ranges::max_element(by_width, {},
                                  [](const auto& own) { return own.second.values.size(); })
      ->second;
}

}  // namespace

std::optional<WrittenPicture> picture_in(const std::filesystem::path& folder) {
  std::optional<WrittenPicture> largest;
  for (const std::filesystem::path& path : std::filesystem::recursive_directory_iterator(folder)) {
    if (!is_regular_file(path) || file_size(path) < 256) continue;
    std::string bytes(file_size(path), 0);
    std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
    WrittenPicture own = bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6' ? from_pnm(bytes)
                         : bytes.starts_with("BM")                             ? from_bmp(bytes)
                         : bytes.starts_with("\x89PNG")                        ? from_png(bytes)
                                                                               : from_text(bytes);
    own.file = path;
    if (std::min(own.width, own.height) >= 16 &&
        (!largest || own.values.size() > largest->values.size()))
      largest = std::move(own);
  }
  return largest;
}

}  // namespace mandelbench
