// Orbits that are known to escape within a stretch. They wait here until they fill a group, and one
// bisection finds all their counts.
#pragma once

#include "cpu/vector/loose_output.hpp"
#include "cpu/vector/orbits.hpp"
#include "cpu/vector/search.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
struct Escapes {
  static constexpr std::size_t kGroup = K * kLanes<T>;
  static constexpr std::size_t kTop = pass_size(kGroup) + kGroup + kLanes<T>;

  // Filled downward from kTop, because a Partition leaves such lanes at the back.
  Orbits<T, kTop + kGroup> waiting;
  std::size_t newest = kTop;
  // Of the last group resolved.
  ComplexArray<T, kGroup> last_inside;
  LooseOutput<T, K> results;

  [[nodiscard]] std::size_t size() const { return kTop - newest; }

  // Draws the newest orbits, at most a group of them. `last_inside` holds only with `keep_z`.
  MB_HOT void resolve(const Scene<T>& scene, const Canvas& canvas, std::uint32_t stretch,
                      bool keep_z) {
    const std::size_t first = newest;
    const std::size_t count = std::min(size(), kGroup);
    newest += count;
    Search<Formula, T, K> search(scene, load_group<T, K>(waiting.z, first),
                                 load_group<T, K>(waiting.c, first), last_inside, 0);
    search.bisect(stretch, keep_z || canvas.norms != nullptr);
    MB_UNROLL
    for (int k = 0; k < K; ++k)
      search.add_counts(k, Counts<T>::load(&waiting.n[first + k * kLanes<T>]));
    search.draw(scene.limit, results.for_canvas(canvas));
    results.scatter(&waiting.pixel[first], count, canvas);
  }
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
