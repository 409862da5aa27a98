#include "check/verdict/convention.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>

#include "cpu/hardware_fma.hpp"

namespace mandelbench {
namespace {

double fraction(std::uint32_t index, std::uint32_t size, Placing placing) {
  if (placing == Placing::both_ends) return index / std::max(size - 1.0, 1.0);
  return (index + 0.5 * static_cast<int>(placing)) / size;
}

template <class T, Arithmetic kArithmetic>
Escape escape_in(Complex<double> point, const Convention& convention, std::uint32_t limit) {
  using Formula = Quadratic<kArithmetic>;
  const Complex<T> c = convert<T>(point);
  const bool slips = std::ranges::count(kStepSlips, convention.slip) != 0,
             square = convention.square;
  if (!slips && convention.radius2 >= 4 && in_bulbs<T>(c)) return {limit, 0};
  const auto radius2 = static_cast<T>(convention.radius2);
  return cpu::with_hardware_fma([&]() -> Escape {
    Complex<T> z = step_with<T>(convention.slip, {0, 0}, c);
    InteriorWatch<T, kCyclesLoop> watch{z};
    std::uint32_t n = 1;
    while (n < limit &&
           (square ? maximum(z.re * z.re, z.im * z.im) : Formula::norm(z)) <= radius2) {
      z = slips ? step_with(convention.slip, z, c) : Formula::step(z, c);
      if (watch.repeats(z, ++n)) return {limit, 0};
    }
    return {n, static_cast<float>(Formula::norm(z))};
  });
}

struct Sampled {
  Escape escape;
  std::size_t pixel;
};

// In the order of their escapes. Returns the count of the inside.
std::uint32_t take_sample(const ForeignPicture& picture, const Convention& convention,
                          std::size_t wanted, std::vector<Sampled>& sample) {
  const std::uint32_t limit =
      picture.limit_known ? std::min(picture.reference_limit(), 5000U) : 400;
  const std::size_t pixels = picture.size();
  std::size_t stride =
      1 + pixels / std::min<std::size_t>(wanted, std::max(500 * wanted / limit, wanted / 10));
  while (std::gcd(stride, pixels) != 1) ++stride;
  const ConventionalCounts reference(picture, convention, limit);
  sample.resize(pixels / stride);
  tbb::parallel_for(std::size_t{0}, sample.size(), [&](std::size_t i) {
    sample[i] = {reference.escape(i * stride), i * stride};
  });
  std::ranges::sort(
      sample, {}, [](const Sampled& own) { return std::pair(own.escape.count, -own.escape.norm); });
  return limit;
}

// Between two pixels, whose bytes are read as numbers of this type.
template <class T>
double distance(const ForeignPicture& picture, std::size_t first, std::size_t second) {
  double sum = 0;
  for (std::size_t at = 0; at + sizeof(T) <= picture.pixel_bytes; at += sizeof(T)) {
    T one, other;
    std::memcpy(&one, &picture.bytes[first * picture.pixel_bytes + at], sizeof one);
    std::memcpy(&other, &picture.bytes[second * picture.pixel_bytes + at], sizeof other);
    sum += std::abs(static_cast<double>(one) - static_cast<double>(other));
  }
  return std::isfinite(sum) ? sum : 1e300;
}

}  // namespace

const char* in_words(Slip slip) {
  return std::array{
      "",
      "y is computed from the new x",
      "x is computed from the new y",
      "x times y is not doubled",
      "the squares of x and y are added",
      "the row is divided by the width and not the height",
      "the column is divided by the height and not the width"}[static_cast<int>(slip)];
}

Escape escape_of(Complex<double> c, const Convention& convention, std::uint32_t limit) {
  return escape_in<double, Arithmetic::fused>(c, convention, limit);
}

double disagreement(const ForeignPicture& picture, const Convention& convention,
                    std::size_t pixels) {
  std::vector<Sampled> taken;
  take_sample(picture, convention, pixels, taken);
  std::vector<std::pair<std::uint32_t, std::uint64_t>> sample;
  sample.reserve(taken.size());
  for (const auto& [escape, pixel] : taken) sample.emplace_back(escape.count, picture.value(pixel));
  std::ranges::sort(sample);
  std::size_t agreeing = 0;
  for (std::size_t i = 0, run = 0, longest = 0; i < sample.size(); ++i) {
    if (i > 0 && sample[i].first != sample[i - 1].first) longest = 0;
    run = i > 0 && sample[i] == sample[i - 1] ? run + 1 : 1;
    if (run > longest) ++longest, ++agreeing;
  }
  return static_cast<double>(sample.size() - agreeing) / std::max<double>(sample.size(), 1);
}

double roughness(const ForeignPicture& picture, const Convention& convention, std::size_t pixels) {
  std::vector<Sampled> sample;
  const std::uint32_t limit = take_sample(picture, convention, pixels, sample);
  std::erase_if(sample, [&](const Sampled& own) { return own.escape.count == limit; });
  if (sample.size() < 50) return 1;
  double lowest = 1;
  for (const auto measure : {distance<std::uint8_t>, distance<std::uint16_t>,
                             distance<std::int32_t>, distance<float>, distance<double>}) {
    // The far pairs are a third of the sample apart. A few huge distances must not decide.
    std::vector<double> near, far;
    for (std::size_t i = 0; i + 1 < sample.size(); ++i) {
      near.push_back(measure(picture, sample[i].pixel, sample[i + 1].pixel));
      far.push_back(
          measure(picture, sample[i].pixel, sample[(i + sample.size() / 3) % sample.size()].pixel));
    }
    std::ranges::nth_element(far, far.begin() + far.size() * 3 / 4);
    const double most =
        far[far.size() * 3 / 4] > 0 ? far[far.size() * 3 / 4] : std::ranges::max(far);
    const auto sum = [&](const std::vector<double>& all) {
      return std::accumulate(all.begin(), all.end(), 0.0, [&](double total, double own) {
        return total + std::min(own / most, 1.0);
      });
    };
    if (most > 0) lowest = std::min(lowest, sum(near) / sum(far));
  }
  return lowest;
}

std::uint64_t ForeignPicture::value(std::size_t pixel) const {
  const std::string_view own(reinterpret_cast<const char*>(&bytes[pixel * pixel_bytes]),
                             pixel_bytes);
  std::uint64_t word = 0;
  if (pixel_bytes > sizeof word) return std::hash<std::string_view>()(own);
  std::memcpy(&word, own.data(), pixel_bytes);
  return word;
}

ConventionalCounts::ConventionalCounts(const ForeignPicture& picture, const Convention& convention,
                                       std::uint32_t limit)
    : convention_(convention),
      places_(picture.places),
      width_(picture.view.width),
      height_(picture.view.height),
      limit_(limit),
      center_{to_double(picture.view.center_re), to_double(picture.view.center_im)},
      extent_{picture.view.span, picture.view.spacing_y() * height_} {}

std::pair<std::uint32_t, std::uint32_t> ConventionalCounts::place(std::size_t pixel) const {
  if (!places_.empty()) pixel = places_[pixel];
  if (convention_.by_columns) return {pixel / height_, pixel % height_};
  return {pixel % width_, pixel / width_};
}

Complex<double> ConventionalCounts::point(std::size_t pixel) const {
  const auto [x, y] = place(pixel);
  const double up =
      fraction(y, convention_.slip == Slip::rows_by_width ? width_ : height_, convention_.y) - 0.5;
  const double across =
      fraction(x, convention_.slip == Slip::columns_by_height ? height_ : width_, convention_.x) -
      0.5;
  return {center_.re + (convention_.from_right ? -across : across) * extent_.re,
          center_.im + (convention_.from_bottom ? up : -up) * extent_.im};
}

bool ConventionalCounts::is_flat(std::size_t pixel, std::uint32_t count) const {
  for (int i = 0; i < 9; ++i) {
    const int across = i % 3 - 1, down = i / 3 - 1;
    const Complex<double> away{across * extent_.re / width_, down * extent_.im / height_};
    if (escape_of(point(pixel) + away, convention_, limit_).count != count) return false;
  }
  return true;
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
            return escape_in<T, kArithmetic>(moved, convention_, limit_).count;
          });
      if (other != count) return false;
    }
  }
  return true;
}

// One choice at a time, for as long as one of them helps. Ties keep the earlier choice.
Convention nearest_convention(const ForeignPicture& picture, Convention start, Misfit misfit,
                              std::size_t pixels) {
  Convention best = start;
  double fewest = misfit(picture, best, pixels);
  const auto try_with = [&](const std::function<void(Convention&)>& change) {
    Convention other = best;
    change(other);
    const double own = fewest == 0 || other == best ? fewest : misfit(picture, other, pixels);
    if (own < fewest) best = other, fewest = own;
  };
  const int choices = picture.is_watched ? 0 : 8;
  for (double before = fewest + 1; fewest < before;) {
    before = fewest;
    for (int i = 0; i < choices; ++i)
      try_with([i](Convention& own) {
        own.from_bottom = (i & 1) != 0, own.by_columns = (i & 2) != 0,
        own.from_right = (i & 4) != 0;
      });
    for (int i = 0; i < choices / 2; ++i)
      try_with([i](Convention& own) { own.x = own.y = static_cast<Placing>(i); });
    for (int i = 0; i < choices; ++i)
      try_with([i](Convention& own) { (i < 4 ? own.x : own.y) = static_cast<Placing>(i % 4); });
    for (const double radius2 :
         {4.,    2.,    5.,  6.,     6.25,   8.,   9.,   10.,    12.,  16.,    20.,  25., 32.,
          36.,   40.,   50., 64.,    100.,   128., 200., 256.,   400., 500.,   512., 1e3, 1024.,
          2500., 4096., 1e4, 16384., 65536., 1e5,  1e6,  0x1p20, 1e8,  0x1p32, 1e10})
      try_with([radius2](Convention& own) { own.radius2 = radius2, own.square = false; });
    for (const double side : {2, 4, 8, 10, 16})
      try_with([side](Convention& own) { own.radius2 = side * side, own.square = true; });
  }
  return best;
}

}  // namespace mandelbench
