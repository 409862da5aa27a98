// What the counters of perturbation share: they take pixels one by one, to form their own groups.
#pragma once

#include "cpu/vector/entry_points.hpp"
#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

// `Derived` has `add(Point)`.
template <class Derived>
class PointCounter : public Counter {
 public:
  void draw_on(const Canvas& canvas) final { canvas_ = canvas; }

  void rectangle(const Rect& rect) final {
    // Column by column, so that the pixels of a group lie close together.
    for (std::uint32_t x = 0; x < rect.width; ++x) {
      for (std::uint32_t y = 0; y < rect.height; ++y) derived().add({rect.x + x, rect.y + y});
    }
  }

  void points(std::span<const Point> points) final {
    for (const Point point : points) derived().add(point);
  }

 protected:
  void put(Point at, std::uint32_t count, float norm) const {
    const std::size_t index = canvas_.index(at.x, at.y);
    canvas_.counts[index] = count;
    if (canvas_.norms != nullptr) canvas_.norms[index] = norm;
  }

 private:
  Derived& derived() { return static_cast<Derived&>(*this); }

  Canvas canvas_{};
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
