// A vector of perturbed orbits, each at its own place in the reference orbit.
#pragma once

#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

struct DeepLanes {
  using V = Lanes<double>;

  Complex<V> dc;
  Complex<V> d;
  Complex<V> reference;
  Counts<double> offset;  // of `reference`, in doubles

  static DeepLanes start(const DeepScene& scene, const Complex<V>& dc) {
    return {dc, dc, convert<V>(scene.reference[1]), Counts<double>::of(2)};
  }

  [[nodiscard]] Complex<V> z() const { return reference + d; }

  // The same operations as DeepOrbit::step.
  void step(const DeepScene& scene) {
    const Mask<double> rebase =
        (Counts<double>::of(2 * std::int64_t{scene.last} - 1) < offset) | must_rebase(reference, d);
    d = perturbed_step(choose_complex(rebase, Complex<V>{V(0), V(0)}, reference),
                       choose_complex(rebase, z(), d), dc);
    offset = offset.where(rebase, Counts<double>::of(0)) + Counts<double>::of(2);
    const auto* parts = reinterpret_cast<const double*>(scene.reference);
    reference = {hn::GatherIndex(Tag<double>(), parts, offset.raw),
                 hn::GatherIndex(Tag<double>(), parts + 1, offset.raw)};
  }
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
