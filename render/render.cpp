#include "render/render.hpp"

#include <tbb/concurrent_queue.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "cpu/threads.hpp"
#include "fractal/mirror.hpp"
#include "render/picture_case.hpp"
#include "render/rows.hpp"
#include "support/input_error.hpp"
#include "variants/axes/location.hpp"
#include "variants/prepared_case.hpp"

namespace mandelbench {
namespace {

// In rows of the file.
std::uint32_t default_band_rows(const Case& fine, int factor) {
  // A CPU's band stays in its cache, and a GPU's fills the device.
  const std::uint32_t pixels = fine.variant->uses_gpu() ? 1U << 23 : 1U << 17;
  // `fill` computes a band's edges, so its bands are tall.
  constexpr std::uint32_t kFillRows = 120;
  const std::uint32_t tile_rows = fine.job.shortcuts.fill ? kFillRows : fine.cpu.interleave;
  const std::uint32_t unit = std::lcm(tile_rows, factor) / factor;
  const std::uint32_t rows = pixels / fine.job.view.width / factor;
  // A small picture is still cut up, so that all threads have work.
  const std::uint32_t share = fine.variant->uses_gpu() ? rows : fine.job.view.height / factor / 64;
  return std::max(std::min(rows, share) / unit, 1U) * unit;
}

struct Band {
  Rows rows;
  std::vector<std::uint8_t> pixels;
  std::vector<std::uint8_t> converted;
  std::uint8_t* finished = nullptr;
  EncodedBand encoded;
  bool is_encoded = false;
};

class Pipeline {
 public:
  Pipeline(const Case& item, Devices& devices, const ImageSpec& spec, ImageWriter& writer,
           const RenderOptions& options)
      : factor_(item.supersample),
        prepared_(supersampled(item)),
        spec_(spec),
        writer_(writer),
        options_(options) {
    Case& fine = prepared_.item;
    band_rows_ = std::min(
        spec.height, options.band_rows != 0 ? options.band_rows : default_band_rows(fine, factor_));
    // Whole bands go to the threads, each with a runner of its own.
    workers_ = std::min<int>(std::exchange(fine.cpu.threads, 1),
                             static_cast<int>(gpu::parts_of(spec.height, band_rows_)));
    for (int i = 0; i < workers_; ++i) {
      idle_runners_.push(
          runners_.emplace_back(prepared_.runner(devices, band_rows_ * factor_, true)).get());
    }
    bands_.resize(2 * workers_ + 1);
    // Where rows can be written in any order, each band also serves as its mirror image.
    if (writer.seekable() && factor_ == 1 && detail_of(fine.job.paint) != Detail::sample) {
      mirror_ = find_mirror(fine.job);
    }
  }

  void run() {
    const auto compute_mode =
        workers_ > 1 ? tbb::filter_mode::parallel : tbb::filter_mode::serial_in_order;
    const auto stages =
        tbb::make_filter<void, Band*>(tbb::filter_mode::serial_in_order,
                                      [this](tbb::flow_control& flow) { return next_band(flow); }) &
        tbb::make_filter<Band*, Band*>(compute_mode, [this](Band* band) { return compute(band); }) &
        tbb::make_filter<Band*, Band*>(tbb::filter_mode::parallel,
                                       [this](Band* band) { return encode(band); }) &
        tbb::make_filter<Band*, void>(tbb::filter_mode::serial_in_order,
                                      [this](Band* band) { write(*band); });
    // The virtual GPU spreads over the machine by itself.
    const int threads = prepared_.item.variant->uses_gpu() ? cpu::usable_threads() : workers_;
    // A second thread encodes while one computes.
    cpu::Team(std::max(threads, 2)).execute([&] { tbb::parallel_pipeline(bands_.size(), stages); });
  }

 private:
  Band* next_band(tbb::flow_control& flow) {
    const Rows copies = mirror_.copies;
    if (next_row_ == copies.first) next_row_ += copies.count;
    if (next_row_ == spec_.height || prepared_.item.job.stopped()) {
      flow.stop();
      return nullptr;
    }
    const std::uint32_t end =
        next_row_ < copies.first && copies.count > 0 ? copies.first : spec_.height;
    // Bands leave in order, so the one that is reused has been written.
    Band& band = bands_[started_++ % bands_.size()];
    band.rows = {next_row_, std::min(band_rows_, end - next_row_)};
    next_row_ += band.rows.count;
    return &band;
  }

  Band* compute(Band* band) {
    const Job& job = prepared_.item.job;
    const Rows rows = band->rows;
    const auto factor = static_cast<std::uint32_t>(factor_);
    band->pixels.resize(job.row_bytes() * rows.count * factor);
    Runner* runner = nullptr;
    idle_runners_.pop(runner);
    const auto give_back = [this](Runner* used) { idle_runners_.push(used); };
    const std::unique_ptr<Runner, decltype(give_back)> lent(runner, give_back);
    tbb::this_task_arena::isolate([&] {
      runner->compute({rows.first * factor, rows.count * factor}, band->pixels.data());
    });

    const Layout layout = job.paint.layout;
    const std::size_t channels = bytes_per_pixel(layout);
    std::uint8_t* pixels = band->finished = band->pixels.data();
    if (factor_ > 1) downsample(pixels, channels, factor_, spec_.width, rows.count, pixels);
    if (same_rows(layout, spec_.row_format())) return band;
    band->converted.resize(spec_.row_bytes() * rows.count);
    band->finished = band->converted.data();
    for (std::size_t y = 0; y < rows.count; ++y) {
      convert_row(pixels + y * spec_.width * channels, layout, spec_,
                  band->finished + y * spec_.row_bytes());
    }
    return band;
  }

  Band* encode(Band* band) const {
    band->is_encoded = writer_.encode(band->rows, band->finished, band->encoded);
    return band;
  }

  void write(Band& band) {
    band.is_encoded ? writer_.write_encoded(band.encoded) : writer_.write(band.rows, band.finished);
    written_ += band.rows.count;
    write_mirrored(band);
    if (options_.progress) options_.progress(static_cast<double>(written_) / spec_.height);
  }

  void write_mirrored(Band& band) {
    const Rows copies = mirror_.copies;
    if (copies.count == 0) return;
    // The band's rows that are some copy's source.
    const std::uint32_t first =
        std::max(band.rows.first, mirror_.source_of(copies.first + copies.count - 1));
    const std::uint32_t end =
        std::min(band.rows.first + band.rows.count, mirror_.source_of(copies.first) + 1);
    if (first >= end) return;
    const std::size_t row_bytes = spec_.row_bytes();
    std::uint8_t* rows = band.finished + (first - band.rows.first) * row_bytes;
    for (std::size_t top = 0, bottom = end - first - 1; top < bottom; ++top, --bottom) {
      std::swap_ranges(rows + top * row_bytes, rows + (top + 1) * row_bytes,
                       rows + bottom * row_bytes);
    }
    writer_.write({mirror_.sum - (end - 1), end - first}, rows);
    written_ += end - first;
  }

  int factor_;
  PreparedCase prepared_;
  const ImageSpec& spec_;
  ImageWriter& writer_;
  const RenderOptions& options_;
  std::uint32_t band_rows_;
  int workers_;
  std::vector<std::unique_ptr<Runner>> runners_;
  tbb::concurrent_bounded_queue<Runner*> idle_runners_;
  std::vector<Band> bands_;
  Mirror mirror_;
  std::uint32_t next_row_ = 0;
  std::uint32_t written_ = 0;
  std::size_t started_ = 0;
};

}  // namespace

Selection for_format(Selection selection, Format format) {
  const auto chosen = [&](const char* axis) {
    return selection.has(axis) ? to_text(selection.axes.at(axis)[0]) : "";
  };
  const std::string layout = chosen("layout");
  if (format == Format::npy) {
    if (!layout.empty() && layout != "counts")
      throw InputError("an .npy file holds the layout counts");
    if (selection.has("supersample") && chosen("supersample") != "1") {
      throw InputError("an .npy file holds counts, which cannot be supersampled");
    }
    return selection.set("layout", "counts");
  }
  if (layout == "counts") throw InputError("the layout counts needs an .npy file");
  if (format == Format::pbm) return selection.set("coloring", "bw").set("layout", "gray1");
  const bool gray =
      format == Format::pgm || chosen("coloring") == "bw" || chosen("coloring") == "gray";
  return layout.empty() ? selection.set("layout", gray ? "gray1" : "rgb3") : selection;
}

bool render_file(const Case& item, Devices& devices, const std::filesystem::path& path,
                 const RenderOptions& options) {
  const View& view = item.job.view;
  const Layout layout = item.job.paint.layout;
  const ImageSpec spec{
      format_of(path),
      view.width,
      view.height,
      layout == Layout::gray1,
      options.quality,
      location_json(item),
      detail_of(item.job.fitted_paint()) == Detail::count && item.supersample == 1};
  if ((spec.format == Format::npy) != (layout == Layout::counts)) {
    throw InputError(item.variant->name + " gives only counts, which need an .npy file");
  }
  check_size(spec);
  AtomicFile file(path);
  const std::unique_ptr<ImageWriter> writer = make_writer(spec, file);
  Pipeline(item, devices, spec, *writer, options).run();
  if (item.job.stopped()) return false;
  writer->finish();
  file.commit();
  return true;
}

}  // namespace mandelbench
