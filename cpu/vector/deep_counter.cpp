// Perturbation on the CPU. Plain steps go in vectors. With jumps, every pixel takes its own
// number of steps at a time, so they go one by one.
#include "cpu/vector/deep_group.hpp"
#include "cpu/vector/entry_points.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {
namespace {

class DeepCounter final : public Counter {
 public:
  DeepCounter(const DeepScene& scene, const std::atomic<bool>* stop) : scene_(scene), stop_(stop) {}

  void draw_on(const Canvas& canvas) override { canvas_ = canvas; }

  void rectangle(const Rect& rect) override {
    // Column by column, so that the pixels of a group lie close together.
    for (std::uint32_t x = 0; x < rect.width; ++x) {
      for (std::uint32_t y = 0; y < rect.height; ++y) add({rect.x + x, rect.y + y});
    }
  }

  void points(std::span<const Point> points) override {
    for (const Point point : points) add(point);
  }

  void drain() override {
    while (size_ != 0) add(waiting_[size_ - 1]);
  }

 private:
  static constexpr std::size_t kSize = DeepGroup::kSize;

  [[nodiscard]] bool stopped() const { return stop_ != nullptr && *stop_; }
  [[nodiscard]] Complex<double> offset_of(Point point) const {
    return {scene_.dc_re[point.x], scene_.dc_im[point.y]};
  }

  void put(Point point, Escape escape) const {
    const std::size_t index = canvas_.index(point.x, point.y);
    canvas_.counts[index] = escape.count;
    if (canvas_.norms != nullptr) canvas_.norms[index] = escape.norm;
  }

  void add(Point point) {
    if (scene_.jumps != nullptr) return solve_with_jumps(point);
    waiting_[size_] = point;
    if (++size_ == kSize) solve_group();
  }

  MB_HOT void solve_with_jumps(Point point) {
    if (!stopped()) put(point, deep_escape<true>(scene_, offset_of(point)));
  }

  void solve_group() {
    ComplexArray<double, kSize> offsets;
    for (std::size_t i = 0; i < kSize; ++i) offsets.set(i, offset_of(waiting_[i]));
    DeepGroup group(scene_, offsets);
    while (group.running() && !stopped()) group.advance();
    const std::array<Escape, kSize> escapes = group.escapes();
    for (std::size_t i = 0; i < kSize; ++i) put(waiting_[i], escapes[i]);
    size_ = 0;
  }

  DeepScene scene_;
  const std::atomic<bool>* stop_;
  Canvas canvas_{};
  std::array<Point, kSize> waiting_{};
  std::size_t size_ = 0;
};

}  // namespace
}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();

namespace mandelbench::cpu::MB_ISA {

std::unique_ptr<Counter> make_deep_counter(const Job& job, const DeepScene& scene) {
  return std::make_unique<DeepCounter>(scene, job.stop);
}

}  // namespace mandelbench::cpu::MB_ISA
