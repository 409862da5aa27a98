// How someone else's kernel turns pixels into points, and counts into bytes.
#pragma once

#include <span>

#include "check/fields.hpp"
#include "fractal/escape.hpp"

namespace mandelbench {

// Where in its pixel a point lies. With `both_ends`, the first and the last are on the view's
// edges.
enum class Placing : std::uint8_t { corner, center, far_corner, both_ends };
// From the strongest rule to the weakest. `blended` is several orbits to a pixel.
enum class Content : std::uint8_t { counts, colors, blended, shaded };
// The usual mistakes: first those of the step, and then those of the coordinates.
enum class Slip : std::uint8_t {
  none,
  y_from_new_x,
  x_from_new_y,
  undoubled,
  added_squares,
  rows_by_width,
  columns_by_height
};
inline constexpr std::array kStepSlips{Slip::y_from_new_x, Slip::x_from_new_y, Slip::undoubled,
                                       Slip::added_squares};
const char* in_words(Slip slip);

template <class T>
Complex<T> step_with(Slip slip, const Complex<T>& z, const Complex<T>& c) {
  const T y = (slip == Slip::undoubled ? 1 : 2) * z.re * z.im + c.im;
  const T squared = slip == Slip::x_from_new_y ? y * y : z.im * z.im;
  const T x = z.re * z.re + (slip == Slip::added_squares ? squared : -squared) + c.re;
  return {x, slip == Slip::y_from_new_x ? 2 * x * z.im + c.im : y};
}

struct Convention {
  Placing x = Placing::corner;
  Placing y = Placing::corner;
  bool from_bottom = false;
  bool by_columns = false;
  bool from_right = false;
  double radius2 = 4;
  bool square = false;  // an orbit ends when |x| or |y| passes the radius
  Precision precision = Precision::f64;
  Content content = Content::colors;
  bool shaded_inside = false;
  Slip slip = Slip::none;

  bool operator==(const Convention&) const = default;
  auto fields() {
    return std::tie(x, y, from_bottom, by_columns, from_right, radius2, square, precision, content,
                    shaded_inside, slip);
  }
};

// In f64, and with the shortcuts that change no count.
Escape escape_of(Complex<double> c, const Convention& convention, std::uint32_t limit);

struct ForeignPicture {
  View view;
  std::size_t pixel_bytes;
  std::span<const std::byte> bytes;
  bool limit_known = true;
  std::vector<bool> unwritten = {};  // empty if that is not known
  bool may_be_smooth = false;        // its source calls a function such as log
  bool may_be_f64 = true;
  // Of a sample, where each of its pixels is in the whole.
  std::span<const std::uint64_t> places = {};
  // Its orbits have been watched, so their step is right and their points are known.
  bool is_watched = false;

  [[nodiscard]] std::size_t size() const { return bytes.size() / pixel_bytes; }
  // Equal for pixels with equal bytes.
  [[nodiscard]] std::uint64_t value(std::size_t pixel) const;
  // Kernels count from 0 or 1, start at 0 or c, and test before or after a step.
  static constexpr std::uint32_t kLimitSlack = 4;
  [[nodiscard]] std::uint32_t reference_limit() const {
    return limit_known ? view.iterations + kLimitSlack : 20'000;
  }
};

// Our counts for a picture's pixels, in the order and at the points that a convention gives them.
class ConventionalCounts {
 public:
  ConventionalCounts(const ForeignPicture& picture, const Convention& convention,
                     std::uint32_t limit);

  [[nodiscard]] Escape escape(std::size_t pixel) const {
    return escape_of(point(pixel), convention_, limit_);
  }
  // Whether the count is the same in fused and plain arithmetic, and when the point moves a little.
  [[nodiscard]] bool is_stable(std::size_t pixel, std::uint32_t count, Precision precision) const;
  // Whether it is the same a pixel away, too.
  [[nodiscard]] bool is_flat(std::size_t pixel, std::uint32_t count) const;
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> place(std::size_t pixel) const;
  [[nodiscard]] Complex<double> point(std::size_t pixel) const;

 private:
  Convention convention_;
  std::span<const std::uint64_t> places_;
  std::uint32_t width_, height_, limit_;
  Complex<double> center_, extent_;
};

// Two measures of how far a sample of about so many pixels is from following our orbits, from 0 to
// about 1. The share that differs from the commonest value at its count:
double disagreement(const ForeignPicture& picture, const Convention& convention,
                    std::size_t pixels);
// How much values differ between orbits that escape alike, over how much they differ between any:
double roughness(const ForeignPicture& picture, const Convention& convention, std::size_t pixels);
using Misfit = decltype(&disagreement);

// The one that fits best. Of a watched picture, only the escape test is sought.
Convention nearest_convention(const ForeignPicture& picture, Convention start,
                              Misfit misfit = disagreement, std::size_t pixels = 40'000);

}  // namespace mandelbench
