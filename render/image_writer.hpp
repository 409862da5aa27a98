// Image files written a band at a time, from the top.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "fractal/view.hpp"
#include "support/atomic_file.hpp"

namespace mandelbench {

enum class Format : std::uint8_t { png, jpeg, bmp, ppm, pgm, pbm, npy };

// How a writer wants its rows.
enum class RowFormat : std::uint8_t { counts, bits, gray, rgb, bgr_padded };

struct ImageSpec {
  Format format;
  std::uint32_t width;
  std::uint32_t height;
  bool gray;  // the picture has no color
  int quality = 90;
  std::string location;  // for a PNG's text chunk
  bool flat_colors =
      false;  // each color comes from a count, so the picture has runs and no gradients

  [[nodiscard]] RowFormat row_format() const;
  [[nodiscard]] std::size_t row_bytes() const;
};

// By the extension, in any letter case.
Format format_of(const std::filesystem::path& path);
// Throws InputError if the format cannot hold an image of this size.
void check_size(const ImageSpec& spec);

// A band that was compressed apart from the others.
struct EncodedBand {
  std::vector<std::uint8_t> bytes;
  std::uint32_t checksum = 0;
  std::uint64_t raw_size = 0;
};

class ImageWriter {
 public:
  virtual ~ImageWriter() = default;
  virtual void write(Rows rows, const std::uint8_t* bytes) = 0;
  // `write` in two parts, of which many threads may run the first. False if the format has no such
  // part.
  virtual bool encode(Rows /*rows*/, const std::uint8_t* /*bytes*/, EncodedBand& /*band*/) const {
    return false;
  }
  virtual void write_encoded(const EncodedBand& /*band*/) {}
  virtual void finish() {}
  // Whether bands may come in any order.
  [[nodiscard]] virtual bool seekable() const { return false; }
};

std::unique_ptr<ImageWriter> png_writer(const ImageSpec& spec, AtomicFile& file);
std::unique_ptr<ImageWriter> jpeg_writer(const ImageSpec& spec, AtomicFile& file);
// BMP, the Netpbm formats and NPY: a header, then the rows as they are.
std::unique_ptr<ImageWriter> raw_writer(const ImageSpec& spec, AtomicFile& file);
std::string raw_header(const ImageSpec& spec);
std::unique_ptr<ImageWriter> make_writer(const ImageSpec& spec, AtomicFile& file);

}  // namespace mandelbench
