#include <fmt/format.h>

#include <bit>

#include "render/image_writer.hpp"

namespace mandelbench {
namespace {

static_assert(std::endian::native == std::endian::little,
              "counts are written as they lie in memory");

std::string little_endian(std::uint64_t value, int bytes) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
  return text;
}

std::string bmp_header(const ImageSpec& spec) {
  constexpr std::uint64_t kHeaderBytes = 54;
  constexpr std::uint64_t kPixelsPerMeter = 2835;
  const std::uint64_t data_bytes = spec.row_bytes() * spec.height;
  std::string header = "BM";
  // The file's size, reserved, the data's offset; then the info header, with 1 plane of 24 bits.
  for (const std::uint64_t field : std::initializer_list<std::uint64_t>{
           kHeaderBytes + data_bytes, 0, kHeaderBytes, 40, spec.width, spec.height, 1 | 24 << 16, 0,
           data_bytes, kPixelsPerMeter, kPixelsPerMeter, 0, 0}) {
    header += little_endian(field, 4);
  }
  return header;
}

std::string npy_header(const ImageSpec& spec) {
  constexpr std::size_t kDictionaryBytes = 118;  // which aligns the data to 64 bytes
  const std::string dictionary = fmt::format(
      "{{'descr': '<u4', 'fortran_order': False, 'shape': ({}, {}), }}", spec.height, spec.width);
  return "\x93NUMPY" + little_endian(1, 2) + little_endian(kDictionaryBytes, 2) +
         fmt::format("{:<{}}\n", dictionary, kDictionaryBytes - 1);
}

class RawWriter final : public ImageWriter {
 public:
  RawWriter(const ImageSpec& spec, AtomicFile& file)
      : spec_(spec), file_(file), header_bytes_(raw_header(spec).size()) {
    file.write(raw_header(spec));
  }

  void write(Rows rows, const std::uint8_t* bytes) override {
    const std::size_t row_bytes = spec_.row_bytes();
    if (spec_.format != Format::bmp) {
      file_.seek(header_bytes_ + rows.first * row_bytes);
      return file_.write(bytes, rows.count * row_bytes);
    }
    // Bottom up, which every reader of the format understands.
    file_.seek(header_bytes_ + (spec_.height - rows.first - rows.count) * row_bytes);
    for (std::size_t y = rows.count; y-- > 0;) file_.write(bytes + y * row_bytes, row_bytes);
  }

  [[nodiscard]] bool seekable() const override { return true; }

 private:
  ImageSpec spec_;
  AtomicFile& file_;
  std::size_t header_bytes_;
};

}  // namespace

std::string raw_header(const ImageSpec& spec) {
  switch (spec.format) {
    case Format::bmp: return bmp_header(spec);
    case Format::npy: return npy_header(spec);
    case Format::pbm: return fmt::format("P4\n{} {}\n", spec.width, spec.height);
    case Format::pgm: return fmt::format("P5\n{} {}\n255\n", spec.width, spec.height);
    default: return fmt::format("P6\n{} {}\n255\n", spec.width, spec.height);
  }
}

std::unique_ptr<ImageWriter> raw_writer(const ImageSpec& spec, AtomicFile& file) {
  return std::make_unique<RawWriter>(spec, file);
}

}  // namespace mandelbench
