#include "kernels/device/device_run.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "fractal/layout.hpp"
#include "support/guard_bytes.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench::gpu {

template <class T>
const T* DeviceRun::upload(const std::vector<T>& values) {
  if (values.empty()) return nullptr;
  tables_.push_back(device_->allocate(values.size() * sizeof(T)));
  device_->upload(tables_.back().get(), values.data(), values.size() * sizeof(T));
  return static_cast<const T*>(tables_.back().get());
}

DeviceRun::DeviceRun(std::shared_ptr<Device> device, const Program& program, Job job,
                     const Settings& settings, std::uint32_t max_rows, bool try_anyway,
                     const DeepTables* deep, Values params)
    : device_(std::move(device)),
      program_(program),
      job_(std::move(job)),
      settings_(settings),
      params_(std::move(params)),
      row_bytes_(program.draw_whole ? program.pixel_bytes * job_.view.width : job_.row_bytes()) {
  const std::scoped_lock lock(device_->mutex());
  if (device_->info().watchdog) plan_bands(try_anyway, deep != nullptr);
  // The layers depend on the direction of z, which a mirror image reverses.
  if (detail_of(job_.fitted_paint()) != Detail::sample) mirror_ = find_mirror(job_);
  upload_tables(deep);
  band_rows_ = rows_that_fit(max_rows);
  if (program_.draw_whole && band_rows_ < job_.view.height)
    throw Unsupported("the picture does not fit the device");
  pixels_ = {*device_, band_rows_ * row_bytes_, guard_size(row_bytes_, GuardedBuffer::kAlignment)};
  scratch_ = {*device_, scratch_bytes(band_rows_),
              guard_size(scratch_bytes(1), GuardedBuffer::kAlignment)};
}

void DeviceRun::plan_bands(bool try_anyway, bool perturbation) {
  const DeviceInfo& gpu = device_->info();
  const int blocks_per_sm =
      program_.plan != nullptr
          ? device_->usage(program_.plan(job_, settings_).kernel, settings_.block).blocks_per_sm
          : std::max<int>(gpu.max_warps_per_sm / parts_of(settings_.block, kWarpSize), 1);
  std::uint32_t min_rows =
      wave_rows(std::uint64_t{1} * blocks_per_sm * gpu.sms, job_.view, settings_);
  if (program_.draw_whole) min_rows = job_.view.height;
  const double row_s = worst_row_s(gpu, job_, settings_, perturbation);
  const double wave_s =
      std::max(min_rows * row_s, worst_thread_s(gpu, job_, settings_, perturbation));
  if (wave_s > BandPlanner::kLongestLaunchS) {
    if (!try_anyway)
      watchdog_refusal_ =
          watchdog_refusal(fmt::format("one wave of blocks could take {:.2g} s", wave_s));
    // A picture that is wanted comes slowly sooner than not at all.
    min_rows = static_cast<std::uint32_t>(
        std::clamp<double>(BandPlanner::kLongestLaunchS / row_s, 1, min_rows));
  }
  planner_.emplace(job_.view.height, row_s, min_rows);
}

std::uint32_t DeviceRun::next_band(Rows rows) const {
  if (!band_ends_.empty())
    return std::min(*std::ranges::upper_bound(band_ends_, rows.first) - rows.first, rows.count);
  if (!watchdog_refusal_.empty()) throw Unsupported(watchdog_refusal_);
  return planner_ ? planner_->next(rows) : rows.count;
}

// The timer stops holding the stream if that keeps failing, so this ends.
double DeviceRun::timed(const std::function<void()>& launches) {
  for (;; ++spoilt_times_) {
    const Stopwatch stopwatch;
    device_->start_timer();
    launches();
    const double seconds = device_->stop_timer_s();
    if (device_->timing() != Timing::spoilt) {
      timing_ = std::max(timing_, device_->timing());
      return seconds;
    }
    spoilt_s_ += stopwatch.seconds();
  }
}

// Before the copy, since an idle GPU soon leaves its power cap.
void DeviceRun::read_clock() {
  Telemetry now = device_->telemetry();
  if (!busy_telemetry_ || now.sm_clock_mhz <= busy_telemetry_->sm_clock_mhz)
    busy_telemetry_ = std::move(now);
}

void DeviceRun::upload_tables(const DeepTables* deep) {
  if (deep != nullptr) {
    deep_ = make_deep_scene(job_.view, *deep);
    deep_.dc_re = upload(deep->dc_re);
    deep_.dc_im = upload(deep->dc_im);
    deep_.reference = upload(deep->reference);
    deep_.jumps = upload(deep->jumps);
    deep_.safe_sizes = upload(deep->safe_sizes);
    deep_.narrow_reference = upload(deep->narrow_reference);
    deep_.narrow_safe_sizes = upload(deep->narrow_safe_sizes);
    deep_.scaled.reference = upload(deep->scaled_reference);
    deep_.scaled.jumps = upload(deep->scaled_jumps);
    deep_.scaled.stripe_sums = upload(make_stripe_sums(*deep, job_.paint));
  } else {
    with_any_number_type(job_.precision, job_.arithmetic, [&]<class T, Arithmetic>() {
      const AxisTables<T> tables(job_.view);
      re_ = upload(tables.re);
      im_ = upload(tables.im);
    });
  }
  if (deep != nullptr || !has_color_table(job_)) return;
  const Paint paint = job_.fitted_paint();
  std::vector<std::byte> colors((paint.limit + 1) * bytes_per_pixel(paint.layout));
  for (std::uint32_t n = 0; n <= paint.limit; ++n) store_escape(paint, colors.data(), n, {n, 0});
  colors_ = upload(colors);
}

std::size_t DeviceRun::scratch_bytes(std::uint32_t rows) const {
  return std::max(
      sizeof(std::uint32_t),
      program_.extra_scratch_bytes + program_.scratch_bytes_per_pixel * job_.view.width * rows);
}

void DeviceRun::poison_band(std::uint32_t rows) {
  // A fill may return before it is done. The timer waits for it.
  device_->start_timer();
  device_->fill(pixels_.get(), *poison_, rows * row_bytes_);
  pixels_.set_guards(rows * row_bytes_, *poison_);
  scratch_.set_guards(scratch_bytes(band_rows_), *poison_);
  device_->stop_timer_s();
}

void DeviceRun::check_guards() {
  if (stray_store_.empty()) stray_store_ = pixels_.stray_store("the picture on the device");
  if (stray_store_.empty()) stray_store_ = scratch_.stray_store("the scratch memory");
}

std::uint32_t DeviceRun::rows_that_fit(std::uint32_t max_rows) const {
  const std::uint64_t width = job_.view.width;
  const std::uint64_t row_bytes = row_bytes_ + program_.scratch_bytes_per_pixel * width;
  std::uint64_t rows = std::min({std::uint64_t{max_rows}, kMaxPixelsPerLaunch / width,
                                 device_->free_bytes() / 8 * 7 / row_bytes});
  if (settings_.indexing == Indexing::planar) {
    rows =
        std::min(rows, std::uint64_t{kLargestGrid.y} * (settings_.block / settings_.block_width));
  }
  return std::max<std::uint64_t>(rows, 1);
}

double DeviceRun::launch_on(Rows rows, std::byte* pixels) {
  if (rows.count == 0) return 0;
  if (program_.draw_whole) return timed([&] { program_.draw_whole(pixels); });
  return timed([&] {
    program_.launch({*device_, job_, settings_, rows, re_, im_, deep_, pixels, scratch_.get(),
                     launched_, &params_, colors_});
  });
}

double DeviceRun::draw_band(Rows band) {
  const Mirror mirror = mirror_.within(band);
  if (mirror.copies.count == 0) return launch_on(band, pixels_.get());
  const std::uint32_t above = mirror.copies.first - band.first;
  const std::uint32_t through = above + mirror.copies.count;
  double seconds = launch_on({band.first, above}, pixels_.get());
  seconds +=
      launch_on({band.first + through, band.count - through}, pixels_.get() + through * row_bytes_);
  return seconds + timed([&] { launch_mirror(*device_, mirror, band, row_bytes_, pixels_.get()); });
}

DeviceTimes DeviceRun::compute(Rows rows, void* pixels) {
  DeviceTimes times;
  bands_ = 0;
  cut_for_watchdog_ = false;
  for (std::uint32_t done = 0; done < rows.count && !job_.stopped(); ++bands_) {
    const std::scoped_lock lock(device_->mutex());
    const Rows fitting{rows.first + done, std::min(band_rows_, rows.count - done)};
    const Rows band{fitting.first, next_band(fitting)};
    cut_for_watchdog_ = cut_for_watchdog_ || band.count < fitting.count;
    const std::size_t bytes = band.count * row_bytes_;
    const Stopwatch poisoning;
    if (poison_) poison_band(band.count);
    times.checks_s += poisoning.seconds();

    const double kernel_s = draw_band(band);
    const Stopwatch reading;
    if (poison_) read_clock();
    times.checks_s += reading.seconds() + std::exchange(spoilt_s_, 0);
    times.kernel_s += kernel_s;
    if (planner_) planner_->note(band, kernel_s);

    if (pixels != nullptr) {
      device_->start_timer();
      device_->download(static_cast<std::byte*>(pixels) + done * row_bytes_, pixels_.get(), bytes);
      times.copy_s += device_->stop_timer_s();
    }
    const Stopwatch checking;
    if (poison_) check_guards();
    times.checks_s += checking.seconds();
    done += band.count;
  }
  return times;
}

double DeviceRun::ceiling_per_s(double steps) {
  const std::scoped_lock lock(device_->mutex());
  const auto launch = program_.bare_steps != nullptr ? program_.bare_steps : launch_bare_steps;
  // A launch of one step loads the kernel, and tells how many orbits it runs at once.
  const double orbits = launch(*device_, job_, 1, scratch_.get());
  const auto each = static_cast<std::uint32_t>(std::clamp(steps / orbits, 256.0, 1e7));
  double taken = 0;
  const double seconds = timed([&] { taken = launch(*device_, job_, each, scratch_.get()); });
  spoilt_s_ = 0;
  return taken / seconds;
}

}  // namespace mandelbench::gpu
