#include <csetjmp>

#include "render/image_writer.hpp"

// Needs FILE and size_t first.
#include <jpeglib.h>

namespace mandelbench {
namespace {

class JpegWriter final : public ImageWriter {
 public:
  JpegWriter(const ImageSpec& spec, AtomicFile& file) : row_bytes_(spec.row_bytes()), file_(file) {
    jpeg_compress_struct& info = handle_.info;
    info.err = jpeg_std_error(&errors_);
    info.client_data = this;
    errors_.error_exit = [](j_common_ptr self) {
      std::longjmp(static_cast<JpegWriter*>(self->client_data)->on_error_, 1);
    };
    guarded([&] {
      jpeg_create_compress(&info);
      jpeg_stdio_dest(&info, file.stream());
      info.image_width = spec.width;
      info.image_height = spec.height;
      info.input_components = spec.gray ? 1 : 3;
      info.in_color_space = spec.gray ? JCS_GRAYSCALE : JCS_RGB;
      jpeg_set_defaults(&info);
      jpeg_set_quality(&info, spec.quality, TRUE);
      // Colors change from pixel to pixel here, so a good picture keeps all of its chroma.
      if (spec.quality >= 90) info.comp_info[0].h_samp_factor = info.comp_info[0].v_samp_factor = 1;
      jpeg_start_compress(&info, TRUE);
    });
  }

  void write(Rows rows, const std::uint8_t* bytes) override {
    guarded([&] {
      for (std::size_t y = 0; y < rows.count; ++y) {
        auto* row = const_cast<JSAMPROW>(bytes + y * row_bytes_);  // only read
        jpeg_write_scanlines(&handle_.info, &row, 1);
      }
    });
  }

  void finish() override {
    guarded([&] { jpeg_finish_compress(&handle_.info); });
  }

 private:
  struct Handle {
    jpeg_compress_struct info{};

    ~Handle() { jpeg_destroy_compress(&info); }
  };

  // libjpeg reports errors by longjmp, so `calls` must hold nothing that has a destructor.
  template <class Calls>
  void guarded(const Calls& calls) {
    if (setjmp(on_error_) != 0) file_.fail();
    calls();
  }

  jpeg_error_mgr errors_{};
  Handle handle_;
  std::jmp_buf on_error_{};
  std::size_t row_bytes_;
  AtomicFile& file_;
};

}  // namespace

std::unique_ptr<ImageWriter> jpeg_writer(const ImageSpec& spec, AtomicFile& file) {
  return std::make_unique<JpegWriter>(spec, file);
}

}  // namespace mandelbench
