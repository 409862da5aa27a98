// Cuts rectangles and lists of pixels into tiles, and puts the results on the canvas.
#pragma once

#include "cpu/vector/long_orbits.hpp"
#include "cpu/vector/pool.hpp"
#include "cpu/vector/short_orbits.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class TileCounter final : public Counter {
 public:
  TileCounter(const Scene<T>& scene, const Settings& settings, const std::atomic<bool>* stop)
      : scene_(scene),
        policy_{.fixed_stretch = settings.check_every,
                .refill = settings.refill,
                .may_defer = !scene.shortcuts.derivative &&
                             (settings.check_every != 1 || scene.shortcuts.cycles),
                .stop = stop},
        pool_(scene_, canvas_, policy_),
        long_orbits_(scene_, policy_, tile_),
        near_bulbs_(may_touch_bulbs({0, 0, scene.width, scene.height})) {}

  void draw_on(const Canvas& canvas) override { canvas_ = canvas; }

  void rectangle(const Rect& rect) override {
    const std::uint32_t tiled_width = rect.width - rect.width % kWidth;
    const std::uint32_t tiled_height = rect.height - rect.height % K;
    const bool near_bulbs = near_bulbs_ && may_touch_bulbs(rect);
    for (std::uint32_t y = 0; y < tiled_height; y += K) {
      for (std::uint32_t x = 0; x < tiled_width; x += kWidth) {
        solve_tile(rect.x + x, rect.y + y, near_bulbs);
      }
    }
    for (std::uint32_t y = 0; y < rect.height; ++y) {
      for (std::uint32_t x = y < tiled_height ? tiled_width : 0; x < rect.width; ++x) {
        add_loose({rect.x + x, rect.y + y});
      }
    }
  }

  void points(std::span<const Point> points) override {
    for (const Point point : points) add_loose(point);
  }

  void drain() override {
    if (loose_size_ > 0) {
      const Point last = loose_[loose_size_ - 1];
      while (loose_size_ != 0) add_loose(last);
    }
    pool_.drain();
  }

 private:
  static constexpr std::uint32_t kWidth = kLanes<T>;
  static constexpr std::size_t kSize = Batch<T, K>::kSize;

  [[nodiscard]] bool may_touch_bulbs(const Rect& rect) const {
    return scene_.shortcuts.bulbs &&
           may_meet_bulbs(
               convert<double>(scene_.point(rect.x, rect.y)),
               convert<double>(scene_.point(rect.x + rect.width - 1, rect.y + rect.height - 1)));
  }

  TileEnd solve(bool near_bulbs) {
    const bool norms = canvas_.norms != nullptr;
    if (!expect_long_ || !long_orbits_.start(near_bulbs)) {
      expect_long_ = false;
      const TileEnd end = solve_short(near_bulbs, norms);
      if (end != TileEnd::all_running) return end;
    }
    const TileEnd end = long_orbits_.finish(norms);
    expect_long_ = tile_.ahead_n > kShortOrbit + 1;
    return end;
  }

  TileEnd solve_short(bool near_bulbs, bool norms) {
    if (scene_.shortcuts.derivative) {
      return test_every_step<Formula, true, true>(scene_, policy_, tile_, near_bulbs);
    }
    return norms ? test_every_step<Formula, false, true>(scene_, policy_, tile_, near_bulbs)
                 : test_every_step<Formula, false, false>(scene_, policy_, tile_, near_bulbs);
  }

  void solve_tile(std::uint32_t x, std::uint32_t y, bool near_bulbs) {
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      tile_.z.store(k * kWidth, {Lanes<T>::load(scene_.re + x), Lanes<T>(scene_.im[y + k])});
    }
    const std::size_t corner = canvas_.index(x, y);
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      __builtin_prefetch(canvas_.counts + corner + k * canvas_.stride + kWidth);
    }
    const TileEnd end = solve(near_bulbs);
    copy_rows(tile_.counts.data(), canvas_.counts + corner);
    if (canvas_.norms != nullptr) copy_rows(tile_.norms.data(), canvas_.norms + corner);
    if (end != TileEnd::stragglers) return;
    pool_stragglers([corner, stride = canvas_.stride](std::size_t slot) {
      return corner + slot / kWidth * stride + slot % kWidth;
    });
  }

  void pool_stragglers(const auto& index_of_slot) {
    for (std::size_t word = 0; word < tile_.running.size(); ++word) {
      for (std::uint64_t bits = tile_.running[word]; bits != 0; bits &= bits - 1) {
        const std::size_t slot = 64 * word + std::countr_zero(bits);
        pool_.add(tile_.ahead.get(slot), tile_.c.get(slot), tile_.ahead_n, index_of_slot(slot));
      }
    }
    pool_.work_off_surplus();
  }

  template <class Value>
  void copy_rows(const Value* from, Value* to) const {
    const hn::Rebind<Value, Tag<T>> tag;
    const std::size_t stride = canvas_.stride;
    MB_UNROLL
    for (int k = 0; k < K; ++k) hn::StoreU(hn::Load(tag, from + k * kWidth), tag, to + k * stride);
  }

  void add_loose(Point point) {
    loose_[loose_size_] = point;
    if (++loose_size_ == kSize) solve_loose();
  }

  __attribute__((noinline)) void solve_loose() {
    for (std::size_t i = 0; i < kSize; ++i) tile_.z.set(i, scene_.point(loose_[i].x, loose_[i].y));
    const TileEnd end = solve(near_bulbs_);
    const auto index_of = [this, canvas = canvas_](std::size_t slot) {
      return canvas.index(loose_[slot].x, loose_[slot].y);
    };
    for (std::size_t i = 0; i < kSize; ++i) canvas_.counts[index_of(i)] = tile_.counts[i];
    if (canvas_.norms != nullptr) {
      for (std::size_t i = 0; i < kSize; ++i) canvas_.norms[index_of(i)] = tile_.norms[i];
    }
    if (end == TileEnd::stragglers) pool_stragglers(index_of);
    loose_size_ = 0;
  }

  Scene<T> scene_;
  Canvas canvas_{};
  TilePolicy policy_;
  Tile<T, K> tile_;
  Pool<Formula, T, K> pool_;
  LongOrbits<Formula, T, K> long_orbits_;
  std::array<Point, kSize> loose_{};  // pixels that belong to no whole tile
  std::size_t loose_size_ = 0;
  bool near_bulbs_;
  bool expect_long_ = false;  // as the last tile's orbits were
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
