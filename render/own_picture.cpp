#include "render/own_picture.hpp"

#include <cstring>
#include <fstream>

#include "render/image_writer.hpp"
#include "variants/axes/location.hpp"

namespace mandelbench {

bool is_own_picture(const std::filesystem::path& path) {
  using namespace std::string_literals;
  std::string start(256, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  ImageSpec spec{.format = format_of(path)};
  switch (spec.format) {
    case Format::png: return start.find("tEXt"s + kLocationChunk + '\0') != std::string::npos;
    // libjpeg's default JFIF segment, and then no metadata.
    case Format::jpeg:
      return start.starts_with("\xFF\xD8\xFF\xE0\0\x10JFIF\0\1\1\0\0\1\0\1\0\0\xFF\xDB"s);
    case Format::bmp:
      std::memcpy(&spec.width, &start[18], sizeof(spec.width));
      std::memcpy(&spec.height, &start[22], sizeof(spec.height));
      break;
    case Format::npy: std::sscanf(&start[10], "%*[^(](%u, %u", &spec.height, &spec.width); break;
    default: std::sscanf(start.c_str(), "P%*c %u %u", &spec.width, &spec.height);
  }
  return start.starts_with(raw_header(spec));
}

}  // namespace mandelbench
