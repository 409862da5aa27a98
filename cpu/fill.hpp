// The `fill` shortcut, by rectangle subdivision: a rectangle whose border has one count is filled,
// and any other is cut in four. A filament thinner than a pixel can slip through a border.
#pragma once

#include "cpu/vector_code.hpp"

namespace mandelbench::cpu {

class Filler {
 public:
  // Without their last row and column, these blocks and their halves are whole tiles.
  static constexpr std::uint32_t kBlockWidth = 128 + 1;
  static constexpr std::uint32_t kBlockHeight = 160 + 1;

  explicit Filler(const View& view);

  // Draws the blocks that `next_block` hands out, until it has none.
  void draw(Counter& counter, const Canvas& canvas,
            const std::function<std::optional<Rect>()>& next_block);

 private:
  struct Border {
    std::uint32_t lowest;
    std::uint32_t highest;
    std::uint64_t mean;
    std::uint32_t changes;  // between neighbors
  };

  void open(const Rect& block);
  void line(Point from, std::uint32_t length, Point direction);
  void visit(const Rect& rect);
  [[nodiscard]] Border border_of(const Rect& rect) const;
  [[nodiscard]] bool may_fill(const Rect& rect, std::uint32_t count) const;

  std::uint32_t limit_;
  Complex<double> origin_;  // in pixels
  Counter* counter_ = nullptr;
  Canvas canvas_{};
  std::vector<Rect> level_;
  std::vector<Rect> next_level_;
  std::vector<Rect> uncut_;
};

}  // namespace mandelbench::cpu
