// How someone else's kernel turns pixels into points, and counts into bytes.
#pragma once

#include <span>

#include "fractal/view.hpp"
#include "support/json.hpp"

namespace mandelbench {

// Where in its pixel a point lies. With `both_ends`, the first and the last are on the view's
// edges.
enum class Placing : std::uint8_t { corner, center, far_corner, both_ends };
// From the strongest rule to the weakest.
enum class Content : std::uint8_t { counts, colors, shaded };

struct Convention {
  Placing x = Placing::corner;
  Placing y = Placing::corner;
  bool from_bottom = false;
  bool by_columns = false;
  double radius2 = 4;
  Precision precision = Precision::f64;
  Content content = Content::colors;
  bool shaded_inside = false;
  bool from_right = false;
};

Json to_json(const Convention& own);
Convention convention_from_json(const Json& json);

struct ForeignPicture {
  View view;
  std::size_t pixel_bytes;
  std::span<const std::byte> bytes;
  bool limit_known = true;
  std::vector<bool> unwritten = {};  // empty if that is not known
  bool may_be_smooth = false;        // its source takes a logarithm
  bool may_be_f64 = true;

  // Equal for pixels with equal bytes.
  [[nodiscard]] std::uint64_t value(std::size_t pixel) const;
  // Kernels count from 0 or 1, start at 0 or c, and test before or after a step.
  static constexpr std::uint32_t kLimitSlack = 4;
  [[nodiscard]] std::uint32_t reference_limit() const {
    return limit_known ? view.iterations + kLimitSlack : 20'000;
  }
};

// Our counts for a view's pixels, in the order and at the points that a convention gives them.
class ConventionalCounts {
 public:
  ConventionalCounts(const View& view, const Convention& convention, std::uint32_t limit);

  [[nodiscard]] std::uint32_t count(std::size_t pixel) const;
  // Whether the count is the same in fused and plain arithmetic, and when the point moves a little.
  [[nodiscard]] bool is_stable(std::size_t pixel, std::uint32_t count, Precision precision) const;
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> place(std::size_t pixel) const;

 private:
  [[nodiscard]] Complex<double> point(std::size_t pixel) const;

  Convention convention_;
  std::uint32_t width_, height_, limit_;
  Complex<double> center_, extent_;
};

// The one under which the picture comes nearest to being a function of the count.
Convention nearest_convention(const ForeignPicture& picture, Convention start);

}  // namespace mandelbench
