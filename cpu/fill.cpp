#include "cpu/fill.hpp"

#include <algorithm>
#include <array>

namespace mandelbench::cpu {

namespace {

constexpr int kBlocksARound = 2;
// The steps that a rectangle must hold for a cut to be worth its bookkeeping. Parts come out even
// far more often where the border touches the inside.
constexpr std::uint64_t kDearSteps = 250'000;
constexpr std::uint64_t kDearStepsAtInside = 32'000;

}  // namespace

Filler::Filler(const View& view)
    : limit_(view.iterations),
      origin_{view.width / 2.0 - to_double(view.center_re) / view.spacing(),
              view.height / 2.0 + to_double(view.center_im) / view.spacing_y()} {
  constexpr std::size_t kRoom = 1U << 13;
  level_.reserve(kRoom);
  next_level_.reserve(kRoom);
  uncut_.reserve(kRoom);
}

// A round must wait for its slowest orbit before the next can look at the borders. So new blocks
// join at every round, while older ones are at deeper levels, and the rounds stay few and full.
void Filler::draw(Counter& counter, const Canvas& canvas,
                  const std::function<std::optional<Rect>()>& next_block) {
  counter_ = &counter;
  canvas_ = canvas;
  for (bool more = true; more || !next_level_.empty();) {
    for (int i = 0; i < kBlocksARound && more; ++i) {
      const std::optional<Rect> block = next_block();
      more = block.has_value();
      if (block) open(*block);
    }
    counter.drain();
    level_.swap(next_level_);
    next_level_.clear();
    for (const Rect& rect : level_) visit(rect);
    // Last, because they may redraw borders that their neighbors had to read.
    for (const Rect& rect : uncut_) counter.rectangle(rect);
    uncut_.clear();
  }
}

void Filler::open(const Rect& block) {
  if (block.width <= 2 || block.height <= 2) return counter_->rectangle(block);
  line({block.x, block.y}, block.width, {1, 0});
  line({block.x + block.width - 1, block.y + 1}, block.height - 2, {0, 1});
  line({block.x, block.y + block.height - 1}, block.width, {1, 0});
  line({block.x, block.y + 1}, block.height - 2, {0, 1});
  next_level_.push_back(block);
}

void Filler::line(Point from, std::uint32_t length, Point direction) {
  std::array<Point, std::max(kBlockWidth, kBlockHeight)> points;
  for (std::uint32_t i = 0; i < length; ++i) {
    points[i] = {from.x + i * direction.x, from.y + i * direction.y};
  }
  counter_->points({points.data(), length});
}

Filler::Border Filler::border_of(const Rect& rect) const {
  const std::uint32_t* corner = canvas_.counts + canvas_.index(rect.x, rect.y);
  Border border{*corner, *corner, 0, 0};
  const auto side = [&](const std::uint32_t* counts, std::uint32_t length, std::size_t stride) {
    std::uint32_t before = *counts;
    for (std::uint32_t i = 1; i < length; ++i) {
      const std::uint32_t count = counts[i * stride];
      border.lowest = std::min(border.lowest, count);
      border.highest = std::max(border.highest, count);
      border.mean += count;
      border.changes += count != before ? 1 : 0;
      before = count;
    }
  };
  side(corner, rect.width, 1);
  side(corner + (rect.height - 1) * canvas_.stride, rect.width, 1);
  side(corner, rect.height, canvas_.stride);
  side(corner + rect.width - 1, rect.height, canvas_.stride);
  border.mean /= 2 * (rect.width + rect.height - 2);
  return border;
}

bool Filler::may_fill(const Rect& rect, std::uint32_t count) const {
  if (count >= limit_) return true;
  // A smooth coloring needs each pixel's own z. And a border around the origin may hold the
  // whole set.
  const bool around_origin = rect.x <= origin_.re && origin_.re <= rect.x + rect.width &&
                             rect.y <= origin_.im && origin_.im <= rect.y + rect.height;
  return canvas_.norms == nullptr && !around_origin;
}

void Filler::visit(const Rect& rect) {
  const Rect inner{rect.x + 1, rect.y + 1, rect.width - 2, rect.height - 2};
  const Border border = border_of(rect);
  if (border.lowest == border.highest && may_fill(rect, border.lowest)) {
    for (std::uint32_t y = 0; y < inner.height; ++y) {
      std::fill_n(canvas_.counts + canvas_.index(inner.x, inner.y + y), inner.width, border.lowest);
    }
    return;
  }
  // A pixel on a cut costs some steps more than one in a tile. Cutting pays while the parts are
  // large, or their pixels dear, and the border is calm enough for a part to come out even.
  const std::uint32_t side = std::min(inner.width, inner.height);
  const std::uint32_t perimeter = 2 * (rect.width + rect.height);
  const bool at_inside = border.highest >= limit_;
  const bool dear = border.mean * side * side > (at_inside ? kDearStepsAtInside : kDearSteps);
  const bool calm = border.changes * side < 2 * perimeter || at_inside;
  if (side < 3 || !dear || !calm) {
    // Where pixels are cheap, whole tiles are worth drawing two sides of the border again.
    const bool cheap = border.mean < std::uint64_t{16} * side;
    return uncut_.push_back(cheap ? Rect{rect.x, rect.y, rect.width - 1, rect.height - 1} : inner);
  }

  const std::uint32_t left = rect.width / 2;
  const std::uint32_t top = rect.height / 2;
  line({inner.x, rect.y + top}, inner.width, {1, 0});
  line({rect.x + left, inner.y}, top - 1, {0, 1});
  line({rect.x + left, rect.y + top + 1}, rect.height - top - 2, {0, 1});
  next_level_.push_back({rect.x, rect.y, left + 1, top + 1});
  next_level_.push_back({rect.x + left, rect.y, rect.width - left, top + 1});
  next_level_.push_back({rect.x, rect.y + top, left + 1, rect.height - top});
  next_level_.push_back({rect.x + left, rect.y + top, rect.width - left, rect.height - top});
}

}  // namespace mandelbench::cpu
