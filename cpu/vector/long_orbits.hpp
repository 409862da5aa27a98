// A tile with an escape test now and then. Each lane keeps its last z known to be inside, and one
// replay from there finds the exact counts. It wins on long orbits of about the same length.
#pragma once

#include "cpu/vector/tile.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class LongOrbits {
 public:
  LongOrbits(const Scene<T>& scene, const TilePolicy& policy, Tile<T, K>& tile)
      : scene_(scene), policy_(policy), tile_(tile) {}

  // Sets the whole tile running from the points in tile.z, if every one of them allows it.
  MB_HOT bool start(bool near_bulbs) {
    const V bound(std::min(scene_.radius2, scene_.final_escape_norm));
    if (scene_.julia && !(Formula::norm(scene_.julia_c) <= scene_.final_escape_norm)) return false;
    Mask<T> fit = V(0) <= bound;
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      const Complex<V> z = tile_.z.load(tile_.slot(k));
      fit = fit & (Formula::norm(z) <= bound);
      if (near_bulbs) fit = fit.except(in_bulbs<T>(z));
      tile_.ahead.store(tile_.slot(k), z);
      tile_.c.store(tile_.slot(k), scene_.constant(z));
    }
    tile_.ahead_n = scene_.first_count();
    return fit.all();
  }

  // Takes a tile that is all running, and leaves the results of the finished pixels in it.
  TileEnd finish(bool norms) {
    live_ = kSize;
    wasted_ = 0;
    longest_ = 1;
    next_save_ = 0;
    const std::uint32_t review_every = scene_.shortcuts.cycles ? 96 : 256;
    bool pool = false;
    if (policy_.fixed_stretch == 0) take_lead();
    while (live_ > 0 && tile_.ahead_n < scene_.limit && !pool && !policy_.stopped()) {
      const std::uint32_t n = tile_.ahead_n;
      const std::uint32_t left = scene_.limit - n;
      const std::uint32_t stretch = std::min(stretch_at(n), left);
      const std::uint32_t review_after = std::min(std::max(review_every, stretch), left);
      coast(stretch, n + review_after - stretch);
      if (scene_.shortcuts.cycles && live_ > 0) end_cycles();
      pool = policy_.worth_pooling(wasted_, live_);
    }
    // The lead follows the shortest recent orbits: down at once, and up slowly.
    lead_ = std::min({calm_ - calm_ / 8, lead_ + 2, kLongestLead});
    replay<Formula>(scene_, static_cast<Batch<T, K>&>(tile_), longest_, norms);
    return live_ > 0 && tile_.ahead_n < scene_.limit ? TileEnd::stragglers : TileEnd::finished;
  }

 private:
  using V = Lanes<T>;
  static constexpr std::uint32_t kSize = Tile<T, K>::kSize;
  static constexpr std::uint32_t kLongestLead = 256;

  // Overshoot and replay stay a small part of an orbit's length.
  [[nodiscard]] std::uint32_t stretch_at(std::uint32_t n) const {
    if (policy_.fixed_stretch != 0) return policy_.fixed_stretch;
    return std::clamp<std::uint32_t>(std::bit_floor(n / 8), 8, 256);
  }

  // The first steps of a tile rarely see an escape if those of its neighbors did not, so they are
  // taken as one stretch.
  void take_lead() {
    const std::uint32_t end = std::min(lead_, scene_.limit);
    if (end >= tile_.ahead_n + kShortOrbit) coast((end - tile_.ahead_n) / 4 * 4, 0);
  }

  // Takes stretches until one starts past `last_start`, or the tile should end.
  MB_HOT void coast(std::uint32_t stretch, std::uint32_t last_start) {
    const Formula formula(scene_.power);
    const V radius2(scene_.radius2);
    Tile<T, K>& tile = tile_;
    const Group<T, K> c = load_group<T, K>(tile.c);
    Group<T, K> z = load_group<T, K>(tile.ahead);
    std::array<Mask<T>, K> alive;
    std::uint32_t n = tile.ahead_n;
    std::uint32_t live = live_;
    std::uint64_t wasted = wasted_;
    do {
      if (live == kSize) {
        calm_ = n;
        MB_UNROLL
        for (int k = 0; k < K; ++k) {
          tile.z.store(tile.slot(k), z[k]);
          Counts<T>::of(n).store(&tile.n[tile.slot(k)]);
        }
      }
      advance(formula, z, c, stretch);
      n += stretch;
      Mask<T> all = alive[0] = formula.norm(z[0]) <= radius2;
      MB_UNROLL
      for (int k = 1; k < K; ++k) all = all & (alive[k] = formula.norm(z[k]) <= radius2);
      if (all.all() && n < scene_.limit) continue;
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        const std::size_t at = tile.slot(k);
        tile.z.store(at, choose_complex(alive[k], z[k], tile.z.load(at)));
        set_count(at, alive[k], n);
      }
      live = tile.count_of(alive);
      wasted += std::uint64_t{kSize - live} * stretch;
      if (live == 0 || policy_.worth_pooling(wasted, live)) break;
    } while (n <= last_start);
    if (live < live_) longest_ = std::max(longest_, stretch);
    live_ = live;
    wasted_ = wasted;
    tile.set_running(alive, z, n);
  }

  // Brent's method, with a copy of z that is renewed at ever longer intervals.
  MB_HOT void end_cycles() {
    if (next_save_ != 0) {
      Mask<T> suspects = Mask<T>::none();
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        const std::size_t at = tile_.slot(k);
        suspects = suspects | tile_.ahead.load(at).re.equals(saved_.load(at).re);
      }
      if (suspects.any()) end_repeating_lanes();
    }
    if (tile_.ahead_n < next_save_) return;
    next_save_ = tile_.ahead_n + tile_.ahead_n / 2;
    MB_UNROLL
    for (int k = 0; k < K; ++k) saved_.store(tile_.slot(k), tile_.ahead.load(tile_.slot(k)));
  }

  void end_repeating_lanes() {
    const V radius2(scene_.radius2);
    const V gone(std::numeric_limits<T>::quiet_NaN());
    Group<T, K> z = load_group<T, K>(tile_.ahead);
    std::array<Mask<T>, K> alive;
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      const std::size_t at = tile_.slot(k);
      const Complex<V> saved = saved_.load(at);
      alive[k] = Formula::norm(z[k]) <= radius2;
      if (live_ == kSize) {  // `coast` keeps no checkpoint up to date while all lanes run
        tile_.z.store(at, z[k]);
        Counts<T>::of(tile_.ahead_n).store(&tile_.n[at]);
      }
      const Mask<T> repeats = alive[k] & z[k].re.equals(saved.re) & z[k].im.equals(saved.im);
      set_count(at, repeats, scene_.limit);
      alive[k] = alive[k].except(repeats);
      z[k].re = choose(repeats, gone, z[k].re);  // fails every later test
    }
    live_ = tile_.count_of(alive);
    tile_.set_running(alive, z, tile_.ahead_n);
  }

  void set_count(std::size_t at, const Mask<T>& lanes, std::uint32_t n) {
    Counts<T>::load(&tile_.n[at]).where(lanes, Counts<T>::of(n)).store(&tile_.n[at]);
  }

  ComplexArray<T, kSize> saved_;
  const Scene<T>& scene_;
  const TilePolicy& policy_;
  Tile<T, K>& tile_;
  std::uint64_t wasted_ = 0;
  std::uint32_t live_ = 0;
  std::uint32_t longest_ = 0;  // of the stretches in which a lane may have escaped
  std::uint32_t next_save_ = 0;
  std::uint32_t calm_ = 0;  // the last count at which the whole tile was running
  std::uint32_t lead_ = 0;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
