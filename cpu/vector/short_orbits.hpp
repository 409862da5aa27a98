// A tile with an escape test after every step. It wins on short orbits, and it alone is right
// for the orbits that can come back from past the radius.
#pragma once

#include "cpu/vector/tile.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
bool escapes_are_final(const Scene<T>& scene, const std::array<Mask<T>, K>& alive,
                       const Group<T, K>& c) {
  Mask<T> doubtful = Mask<T>::none();
  MB_UNROLL
  for (int k = 0; k < K; ++k) {
    doubtful = doubtful | alive[k].except(Formula::norm(c[k]) <= Lanes<T>(scene.final_escape_norm));
  }
  return !doubtful.any();
}

// Starts from the points in tile.z. Unless the whole tile is still running at the end, it leaves
// the results of the finished pixels in the tile.
template <class Formula, bool kDerivative, bool kNorms, class T, int K>
MB_HOT TileEnd test_every_step(const Scene<T>& scene, const TilePolicy& policy, Tile<T, K>& tile,
                               bool near_bulbs) {
  using V = Lanes<T>;
  constexpr std::uint32_t kSize = Tile<T, K>::kSize;
  constexpr std::uint32_t kReviewEvery = 8;
  const Formula formula(scene.power);
  const V radius2(scene.radius2);
  const std::uint32_t limit = scene.limit;
  std::uint32_t n = scene.first_count();
  Group<T, K> z = load_group<T, K>(tile.z);
  Group<T, K> c;
  std::array<Mask<T>, K> alive;
  std::array<Counts<T>, K> counts;
  std::array<V, K> last_norm;
  std::array<V, K> derivative2;
  MB_UNROLL
  for (int k = 0; k < K; ++k) {
    c[k] = scene.constant(z[k]);
    last_norm[k] = formula.norm(z[k]);
    alive[k] = last_norm[k] <= radius2;
    counts[k] = Counts<T>::of(n);
    derivative2[k] = V(1);
  }
  if (near_bulbs) {
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      const Mask<T> inside = in_bulbs<T>(z[k]);
      alive[k] = alive[k].except(inside);
      counts[k] = counts[k].where(inside, Counts<T>::of(limit));
    }
  }

  TileEnd end = TileEnd::finished;
  std::uint64_t wasted = 0;
  std::uint32_t next_review = kShortOrbit;
  while (n < limit && tile.any_of(alive)) {
    if (n >= next_review) {
      if (policy.stopped()) break;
      next_review = n + kReviewEvery;
      const std::uint32_t live = tile.count_of(alive);
      wasted += kReviewEvery * (2 * kSize - live);  // a tested step costs two bare ones
      // This loop looks for no cycles, so with that shortcut long orbits leave it regardless.
      const bool leave = live == kSize || policy.worth_pooling(wasted, live) ||
                         (scene.shortcuts.cycles && n > 16 * kShortOrbit);
      if (leave && policy.may_defer && escapes_are_final<Formula, T, K>(scene, alive, c)) {
        tile.set_running(alive, z, n);
        MB_UNROLL
        for (int k = 0; k < K; ++k) tile.c.store(tile.slot(k), c[k]);
        end = live == kSize ? TileEnd::all_running : TileEnd::stragglers;
        break;
      }
    }
    // Two steps between looks. One past the limit is harmless: the counts are cut to it.
    for (const std::uint32_t look = n + 2; n < look; ++n) {
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        if constexpr (kDerivative) {
          // Finished lanes are reset, because they would sink to denormal numbers, which are slow.
          derivative2[k] =
              choose(alive[k], derivative2[k] * formula.squared_slope(last_norm[k]), V(1));
          const Mask<T> attracted = alive[k] & (derivative2[k] < V(scene.epsilon2));
          counts[k] = counts[k].where(attracted, Counts<T>::of(limit));
          alive[k] = alive[k].except(attracted);
        }
        z[k] = formula.step(z[k], c[k]);
        counts[k] = counts[k].plus_where(alive[k], Counts<T>::of(1));
        const V norm = formula.norm(z[k]);
        if constexpr (kNorms) last_norm[k] = choose(alive[k], norm, last_norm[k]);
        alive[k] = alive[k] & (norm <= radius2);
      }
    }
  }
  MB_UNROLL
  for (int k = 0; k < K; ++k) {
    counts[k].store_clamped(limit, &tile.counts[tile.slot(k)]);
    if constexpr (kNorms) store_floats(last_norm[k], &tile.norms[tile.slot(k)]);
  }
  return end;
}

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
