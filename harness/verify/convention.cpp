#include "harness/verify/convention.hpp"

#include <tbb/parallel_for.h>

#include <cstring>
#include <limits>
#include <numeric>

#include "cpu/hardware_fma.hpp"
#include "fractal/escape.hpp"

namespace mandelbench {
namespace {

double fraction(std::uint32_t index, std::uint32_t size, Placing placing) {
  if (placing == Placing::both_ends) return index / std::max(size - 1.0, 1.0);
  return (index + 0.5 * static_cast<int>(placing)) / size;
}

template <class T, Arithmetic kArithmetic>
std::uint32_t count_at(Complex<double> c, double radius2, std::uint32_t limit) {
  const Scene<T> scene{.limit = limit,
                       .radius2 = static_cast<T>(radius2),
                       .power = 2,
                       .shortcuts = {.bulbs = radius2 >= 4}};
  return cpu::with_hardware_fma([&] {
    return follow_orbit<Quadratic<kArithmetic>, kCyclesLoop>(scene, convert<T>(c)).escape.count;
  });
}

// The pixels of a sample that differ from the commonest value at their count.
std::size_t disagreement(const ForeignPicture& picture, const Convention& convention) {
  constexpr double kSteps = 2e7;
  const std::uint32_t limit = picture.limit_known ? picture.reference_limit() : 400;
  const std::size_t pixels = picture.view.pixels();
  std::size_t stride = 1 + pixels / static_cast<std::size_t>(std::clamp(kSteps / limit, 4e3, 4e4));
  while (std::gcd(stride, pixels) != 1) ++stride;
  const ConventionalCounts reference(picture.view, convention, limit);
  std::vector<std::pair<std::uint32_t, std::uint64_t>> sample(pixels / stride);
  tbb::parallel_for(std::size_t{0}, sample.size(), [&](std::size_t i) {
    sample[i] = {reference.count(i * stride), picture.value(i * stride)};
  });
  std::ranges::sort(sample);
  std::size_t agreeing = 0;
  for (std::size_t i = 0, run = 0, longest = 0; i < sample.size(); ++i) {
    if (i > 0 && sample[i].first != sample[i - 1].first) longest = 0;
    run = i > 0 && sample[i] == sample[i - 1] ? run + 1 : 1;
    if (run > longest) ++longest, ++agreeing;
  }
  return sample.size() - agreeing;
}

}  // namespace

Json to_json(const Convention& own) {
  return {own.x,         own.y,       own.from_bottom,   own.by_columns, own.radius2,
          own.precision, own.content, own.shaded_inside, own.from_right};
}

Convention convention_from_json(const Json& json) {
  return {json[0], json[1], json[2], json[3], json[4], json[5], json[6], json[7], json[8]};
}

std::uint64_t ForeignPicture::value(std::size_t pixel) const {
  const std::string_view own(reinterpret_cast<const char*>(&bytes[pixel * pixel_bytes]),
                             pixel_bytes);
  std::uint64_t word = 0;
  if (pixel_bytes > sizeof word) return std::hash<std::string_view>()(own);
  std::memcpy(&word, own.data(), pixel_bytes);
  return word;
}

ConventionalCounts::ConventionalCounts(const View& view, const Convention& convention,
                                       std::uint32_t limit)
    : convention_(convention),
      width_(view.width),
      height_(view.height),
      limit_(limit),
      center_{to_double(view.center_re), to_double(view.center_im)},
      extent_{view.span, view.spacing_y() * view.height} {}

std::pair<std::uint32_t, std::uint32_t> ConventionalCounts::place(std::size_t pixel) const {
  if (convention_.by_columns) return {pixel / height_, pixel % height_};
  return {pixel % width_, pixel / width_};
}

Complex<double> ConventionalCounts::point(std::size_t pixel) const {
  const auto [x, y] = place(pixel);
  const double up =
      (fraction(y, height_, convention_.y) - 0.5) * (convention_.from_bottom ? 1 : -1);
  const double across =
      (fraction(x, width_, convention_.x) - 0.5) * (convention_.from_right ? -1 : 1);
  return {center_.re + across * extent_.re, center_.im + up * extent_.im};
}

std::uint32_t ConventionalCounts::count(std::size_t pixel) const {
  return count_at<double, Arithmetic::fused>(point(pixel), convention_.radius2, limit_);
}

bool ConventionalCounts::is_stable(std::size_t pixel, std::uint32_t count,
                                   Precision precision) const {
  // A kernel's coordinates are rounded at the size of the view's edges, and some add up a step.
  const double size =
      std::max(std::abs(center_.re) + extent_.re / 2, std::abs(center_.im) + extent_.im / 2);
  const double unit = size * (precision == Precision::f64 ? std::numeric_limits<double>::epsilon()
                                                          : std::numeric_limits<float>::epsilon());
  const Complex<double> c = point(pixel);
  for (const double units : {256, 16, 2, 0}) {
    for (int corner = 0; corner < (units > 0 ? 4 : 2); ++corner) {
      const Complex<double> moved{c.re + (corner % 2 == 0 ? units : -units) * unit,
                                  c.im + (corner < 2 ? units : -units) * unit};
      const std::uint32_t other = with_number_type(
          precision, static_cast<Arithmetic>(corner % 2), [&]<class T, Arithmetic kArithmetic>() {
            return count_at<T, kArithmetic>(moved, convention_.radius2, limit_);
          });
      if (other != count) return false;
    }
  }
  return true;
}

// One choice at a time, for as long as one of them helps. Ties keep the earlier choice.
Convention nearest_convention(const ForeignPicture& picture, Convention start) {
  Convention best = start;
  std::size_t fewest = disagreement(picture, best);
  const auto try_with = [&](const std::function<void(Convention&)>& change) {
    Convention other = best;
    change(other);
    const std::size_t count =
        fewest == 0 || to_json(other) == to_json(best) ? fewest : disagreement(picture, other);
    if (count < fewest) best = other, fewest = count;
  };
  for (std::size_t before = fewest + 1; fewest < before;) {
    before = fewest;
    for (int i = 0; i < 8; ++i)
      try_with([i](Convention& own) {
        own.from_bottom = (i & 1) != 0, own.by_columns = (i & 2) != 0,
        own.from_right = (i & 4) != 0;
      });
    for (int i = 0; i < 4; ++i)
      try_with([i](Convention& own) { own.x = own.y = static_cast<Placing>(i); });
    for (int i = 0; i < 8; ++i)
      try_with([i](Convention& own) { (i < 4 ? own.x : own.y) = static_cast<Placing>(i % 4); });
    for (const double radius2 :
         {4.,    2.,    5.,  6.,     6.25,   8.,   9.,   10.,    12.,  16.,    20.,  25., 32.,
          36.,   40.,   50., 64.,    100.,   128., 200., 256.,   400., 500.,   512., 1e3, 1024.,
          2500., 4096., 1e4, 16384., 65536., 1e5,  1e6,  0x1p20, 1e8,  0x1p32, 1e10})
      try_with([radius2](Convention& own) { own.radius2 = radius2; });
  }
  return best;
}

}  // namespace mandelbench
