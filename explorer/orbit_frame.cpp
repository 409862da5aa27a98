#include "explorer/orbit_frame.hpp"

#include <cstring>

#include "cpu/painter.hpp"
#include "cpu/threads.hpp"
#include "harness/warp_work.hpp"
#include "render/rows.hpp"
#include "variants/exact_image.hpp"
#include "variants/input_error.hpp"
#include "variants/selection.hpp"

namespace mandelbench::explorer {
namespace {

Layout kept_layout(const Case& item) {
  return detail_of(item.job.fitted_paint()) == Detail::sample ? Layout::samples : Layout::escapes;
}

Values iteration_params(const Case& item) {
  Values params = item.params;
  std::erase_if(params, [](const auto& param) {
    const AxisGroup group = find_axis(param.first).group;
    return group == AxisGroup::color || group == AxisGroup::layer;
  });
  return params;
}

}  // namespace

OrbitFrame::OrbitFrame(Case item, Devices& devices, std::shared_ptr<const DeepTables> reference)
    : item_(std::move(item)) {
  constexpr std::uint64_t kMostBytes = std::uint64_t{2} << 30;
  Job& job = item_.job;
  job.paint.layout = kept_layout(item_);
  const std::uint64_t bytes = job.row_bytes() * job.view.height;
  if (bytes > kMostBytes) throw InputError("the frame would take over 2 GB; lower supersample");
  data_.reset(operator new(bytes), [](void* memory) { operator delete(memory); });
  if (reference) {
    reference = std::make_shared<DeepTables>(DeepTables{
        column_offsets(job.view), row_offsets(job.view), reference->reference, reference->jumps});
  }
  item_.variant->prepare({item_, devices, job.view.height, true, reference})
      ->compute({0, job.view.height}, data_.get());
}

bool OrbitFrame::serves(const Case& item) const {
  const OrbitLayers own = traced_layers(item_.job.paint);
  const OrbitLayers wanted = traced_layers(item.job.paint);
  const bool same_stripes = own.stripes && own.stripe_density == wanted.stripe_density &&
                            own.stripe_skip == wanted.stripe_skip;
  const bool traced = (!wanted.stripes || same_stripes) && own.normal >= wanted.normal &&
                      own.border >= wanted.border && own.interior >= wanted.interior;
  return traced && kept_layout(item) <= item_.job.paint.layout && item.variant == item_.variant &&
         select_view(item.job.view).axes == select_view(item_.job.view).axes &&
         iteration_params(item) == iteration_params(item_);
}

QImage OrbitFrame::colored(const Paint& paint, int supersample) const {
  const Job& job = item_.job;
  Paint fitted = fitted_to(paint, job.view);
  fitted.layout = Layout::rgba4;
  if (paint.coloring == Coloring::log) {
    clear_count_range(fitted);
    widen_count_range(fitted, counts());
  }
  const cpu::Painter painter(fitted, cpu::supported_isas().front());
  const std::size_t factor = supersample;
  QImage image(static_cast<int>(job.view.width / factor),
               static_cast<int>(job.view.height / factor), QImage::Format_RGBX8888);
  std::uint8_t* const bits = image.bits();
  cpu::Team(cpu::usable_threads())
      .for_ranges(image.height(), [&](std::size_t begin, std::size_t end) {
        std::vector<std::uint8_t> fine(factor > 1 ? 4 * factor * job.view.width : 0);
        for (std::size_t y = begin; y < end; ++y) {
          std::uint8_t* row = bits + y * image.bytesPerLine();
          painter.repaint(job.paint.layout,
                          static_cast<std::byte*>(data_.get()) + y * factor * job.row_bytes(),
                          factor * job.view.width, factor > 1 ? fine.data() : row);
          if (factor > 1) downsample(fine.data(), 4, supersample, image.width(), 1, row);
        }
      });
  return image;
}

std::uint32_t OrbitFrame::count_at(std::size_t pixel) const {
  return item_.job.paint.layout == Layout::samples
             ? static_cast<const Sample*>(data_.get())[pixel].count
             : static_cast<const Escape*>(data_.get())[pixel].count;
}

std::vector<std::uint32_t> OrbitFrame::counts() const {
  std::vector<std::uint32_t> counts(item_.job.view.pixels());
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] = count_at(i);
  return counts;
}

std::uint64_t OrbitFrame::total_iterations() const {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < item_.job.view.pixels(); ++i) sum += count_at(i);
  return sum;
}

QImage idle_overlay(const Case& launch, std::vector<std::uint32_t> counts, double& efficiency) {
  const PixelWork work(std::move(counts));
  std::vector<std::uint32_t> idle;
  efficiency = warp_work(launch, work, &idle).efficiency();
  const View& view = launch.job.view;
  QImage overlay(static_cast<int>(view.width), static_cast<int>(view.height),
                 QImage::Format_ARGB32);
  auto* pixels = reinterpret_cast<QRgb*>(overlay.bits());
  for (std::size_t i = 0; i < idle.size(); ++i) {
    // A wait of a few steps is nothing beside a pixel's fixed cost.
    constexpr double kFixedSteps = 16;
    const double share = idle[i] / (idle[i] + kFixedSteps + work.counts[i]);
    pixels[i] = qRgba(255, 170, 0, static_cast<int>(220 * share));
  }
  return overlay;
}

}  // namespace mandelbench::explorer
