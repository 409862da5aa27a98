#include "check/verdict/lattice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

namespace mandelbench {
namespace {

using Part = double Complex<double>::*;

struct AxisFit {
  std::uint64_t stride;  // in bytes
  double step;
};

// Along one axis, from the points that agree on the other. A few of them may be misplaced.
std::optional<AxisFit> fit_axis(std::vector<PlacedPoint> points, Part along, Part other) {
  std::ranges::sort(points, {},
                    [&](const PlacedPoint& own) { return std::pair(own.c.*other, own.offset); });
  std::vector<std::uint64_t> gaps;
  std::vector<double> slopes;
  for (std::size_t i = 1, first = 0; i < points.size(); ++i) {
    if (points[i].c.*other != points[first].c.*other) first = i;
    if (first == i || points[i].offset == points[i - 1].offset) continue;
    gaps.push_back(points[i].offset - points[i - 1].offset);
    slopes.push_back((points[i].c.*along - points[first].c.*along) /
                     static_cast<double>(points[i].offset - points[first].offset));
  }
  if (gaps.size() < 8) return std::nullopt;
  std::map<std::uint64_t, int> votes;
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    std::uint64_t divisor = 0;
    for (std::size_t k = 0; k < 8; ++k)
      divisor = std::gcd(divisor, gaps[(i + k * gaps.size() / 8 + k) % gaps.size()]);
    ++votes[divisor];
  }
  const std::uint64_t stride =
      std::ranges::max_element(votes, {}, [](const auto& own) { return own.second; })->first;
  std::ranges::nth_element(slopes, slopes.begin() + slopes.size() / 2);
  const double step = slopes[slopes.size() / 2] * static_cast<double>(stride);
  return step != 0 ? std::optional(AxisFit{stride, step}) : std::nullopt;
}

// By least squares, on the points that lie within a pixel of the line. Returns their share.
double refine(const std::vector<PlacedPoint>& points, Part part, const auto& index_of,
              Lattice& lattice) {
  double &origin = lattice.origin.*part, &step = lattice.step.*part, count = 0;
  std::vector<double> origins;
  origins.reserve(points.size());
  for (const PlacedPoint& own : points) origins.push_back(own.c.*part - index_of(own) * step);
  std::ranges::nth_element(origins, origins.begin() + origins.size() / 2);
  origin = origins[origins.size() / 2];
  for (const double tolerance : {8.0, 0.8, 0.8}) {
    double xs = 0, ys = 0, squares = 0, products = 0;
    count = 0;
    for (const PlacedPoint& own : points) {
      const double x = index_of(own), y = own.c.*part - (origin + x * step);
      if (std::abs(y) <= tolerance * std::abs(step))
        ++count, xs += x, ys += y, squares += x * x, products += x * y;
    }
    if (count * squares <= xs * xs) return 0;
    const double slope = (count * products - xs * ys) / (count * squares - xs * xs);
    origin += (ys - slope * xs) / count, step += slope;
  }
  return count / static_cast<double>(points.size());
}

double snapped(double value, double tolerance) {
  for (int digits = 0; digits < 18; ++digits) {
    const double rounded = to_double(fmt::format("{:.{}f}", value, digits));
    if (std::abs(rounded - value) <= tolerance) return rounded + 0.0;
  }
  return value;
}

}  // namespace

std::optional<Lattice> fit_lattice(const std::vector<PlacedPoint>& points, std::uint64_t lowest) {
  const std::optional<AxisFit> x = fit_axis(points, &Complex<double>::re, &Complex<double>::im),
                               y = fit_axis(points, &Complex<double>::im, &Complex<double>::re);
  if (!x || !y) return std::nullopt;
  const auto [pixel, line] = std::minmax(x->stride, y->stride);
  if (pixel > 64 || line < 4 * pixel) return std::nullopt;
  const bool by_columns = x->stride > y->stride;
  // The sample may have only every so many lines.
  for (std::uint64_t every = 1; every < 100'000 && line / every >= 4 * pixel; ++every) {
    for (const std::uint64_t start : {std::uint64_t{0}, lowest}) {
      if (line % every != 0) break;
      Lattice own{start, pixel, line / every, by_columns, {}, {x->step, y->step}};
      (by_columns ? own.step.re : own.step.im) /= static_cast<double>(every);
      const auto index = [&](bool of_line) {
        return [&, of_line](const PlacedPoint& point) {
          const std::uint64_t at = point.offset - start,
                              found = of_line ? at / own.line_bytes
                                              : at % own.line_bytes / own.pixel_bytes;
          return static_cast<double>(found);
        };
      };
      if (refine(points, &Complex<double>::re, index(by_columns), own) > 0.97 &&
          refine(points, &Complex<double>::im, index(!by_columns), own) > 0.97)
        return own;
    }
  }
  return std::nullopt;
}

OwnPicture Lattice::picture(std::uint32_t width, std::uint32_t height,
                            Convention& convention) const {
  convention.by_columns = by_columns,
  convention.from_right = step.re<0, convention.from_bottom = step.im> 0;
  const Complex<double> end{origin.re + width * step.re, origin.im + height * step.im};
  const double size = std::sqrt(std::max(squared_modulus(origin), squared_modulus(end)));
  const double tolerance = std::min(size * (convention.precision == Precision::f64 ? 4e-15 : 3e-7),
                                    1e-3 * std::abs(step.re));
  OwnPicture own{{std::min(origin.re, end.re), std::max(origin.re, end.re),
                  std::min(origin.im, end.im), std::max(origin.im, end.im)},
                 width,
                 height};
  for (double& bound : own.bounds) bound = snapped(bound, tolerance);
  return own;
}

std::uint32_t limit_near(std::uint32_t steps, const std::set<std::uint64_t>& numbers,
                         std::uint32_t overshoot) {
  std::pair<int, std::int64_t> best{-1, 0};
  std::uint64_t found = steps;
  for (std::uint64_t limit = steps - std::min(steps - 1, overshoot + 3); limit <= steps + 3;
       ++limit) {
    // A compiler may turn n < 100 into n <= 99.
    if (!numbers.contains(limit) && !numbers.contains(limit - 1)) continue;
    const int roundness = 2 * numbers.contains(limit) + (limit == steps) + (limit % 10 == 0) +
                          2 * (limit % 50 == 0) + (limit % 1000 == 0) +
                          2 * std::has_single_bit(limit) + std::has_single_bit(limit + 1);
    const std::pair own(roundness, -std::abs(static_cast<std::int64_t>(limit) - steps));
    if (own > best) best = own, found = limit;
  }
  // Each of a pixel's orbits may have the same y.
  for (std::uint32_t orbits = 2; best.first < 0 && orbits <= 8; ++orbits) {
    for (const std::uint32_t limit : {steps / orbits, steps / orbits + 1}) {
      if (numbers.contains(limit) && limit > 16) return limit;
    }
  }
  return found;
}

double plain_steps(const Facts& facts) {
  constexpr int kSide = 400;
  const auto& [left, right, bottom, top] = facts.picture.bounds;
  double steps = 0;
  for (int i = 0; i < kSide * kSide; ++i) {
    const int column = i % kSide, row = i / kSide;
    steps += escape_of({left + (right - left) * (column + 0.37) / kSide,
                        bottom + (top - bottom) * (row + 0.37) / kSide},
                       facts.convention, facts.picture.limit)
                 .count;
  }
  return steps / (kSide * kSide) * facts.picture.width * facts.picture.height;
}

std::string mapping_in_words(const OwnPicture& picture, const Convention& convention) {
  const auto& [left, right, bottom, top] = picture.bounds;
  const auto text = [&](double value) {
    return to_decimal(snapped(value, 0.02 * (right - left) / picture.width));
  };
  return fmt::format("{}x{}, x from {} to {}, y from {} to {}, a limit of {}, row 0 at the {}{}{}",
                     picture.width, picture.height, text(left), text(right), text(bottom),
                     text(top), picture.limit, convention.from_bottom ? "bottom" : "top",
                     convention.from_right ? ", column 0 at the right" : "",
                     convention.by_columns ? ", stored column by column" : "");
}

}  // namespace mandelbench
