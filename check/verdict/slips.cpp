#include "check/verdict/slips.hpp"

#include <fmt/format.h>

namespace mandelbench {
namespace {

constexpr std::size_t kSample = 4000;

// The share of a sample of the pixels for which this holds.
double share_where(const ForeignPicture& picture, const auto& holds) {
  double taken = 0, found = 0;
  for (std::size_t i = 0; i < picture.size(); i += picture.size() / 20'011 * 2 + 1)
    ++taken, found += holds(i) ? 1 : 0;
  return found / taken;
}

// The picture has the same value wherever `source` gives the same pixel, and the true one has not.
std::optional<double> repeats(const ForeignPicture& picture, const Convention& convention,
                              const auto& source) {
  const ConventionalCounts ours(picture, convention, picture.reference_limit());
  const double theirs = share_where(
      picture, [&](std::size_t i) { return picture.value(i) != picture.value(source(i)); });
  const double true_ones = share_where(
      picture, [&](std::size_t i) { return ours.escape(i).count != ours.escape(source(i)).count; });
  return theirs < 0.02 * true_ones && true_ones > 0.01 ? std::optional(true_ones) : std::nullopt;
}

}  // namespace

double share_changed(const ForeignPicture& picture, const Convention& slipping) {
  Convention right = slipping;
  right.slip = Slip::none;
  const std::uint32_t limit = std::min(picture.view.iterations, 5000U);
  const ConventionalCounts theirs(picture, slipping, limit), ours(picture, right, limit);
  return share_where(picture,
                     [&](std::size_t i) { return theirs.escape(i).count != ours.escape(i).count; });
}

std::optional<Explanation> explain(ForeignPicture picture, const Convention& nearest) {
  // A slip shows in the short orbits.
  if (!picture.limit_known) picture.limit_known = true, picture.view.iterations = 300;
  if (picture.is_watched) return std::nullopt;
  const std::size_t width = picture.view.width;
  if (picture.places.empty()) {
    if (const auto share = repeats(picture, nearest, [&](std::size_t i) { return i % width; }))
      return Explanation{"every row is the same, as when an integer division gives y", *share};
    if (const auto share = repeats(picture, nearest, [&](std::size_t i) { return i - i % width; }))
      return Explanation{"every column is the same, as when an integer division gives x", *share};
    for (const std::size_t lanes : {32, 16, 8, 4, 2}) {
      if (const auto share =
              repeats(picture, nearest, [&](std::size_t i) { return i - i % width % lanes; }))
        return Explanation{fmt::format("the {} lanes of a vector stop together", lanes), *share};
    }
  }
  const double unexplained = disagreement(picture, nearest, kSample);
  for (int slip = 1; slip <= static_cast<int>(Slip::columns_by_height); ++slip) {
    const Convention own =
        nearest_convention(picture, {.slip = static_cast<Slip>(slip)}, disagreement, kSample);
    if (disagreement(picture, own, kSample) < std::min(0.02, unexplained / 5))
      return Explanation{in_words(own.slip), share_changed(picture, own)};
  }
  return std::nullopt;
}

}  // namespace mandelbench
