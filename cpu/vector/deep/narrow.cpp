// Perturbation in f32. Neighbors share each load from the reference orbit until the first of them
// rebases alone, and gather from then on. Each lane takes the operations of `NarrowOrbit`.
#include "cpu/vector/deep/point_counter.hpp"
#include "cpu/vector/entry_points.hpp"
#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {
namespace {

class NarrowGroup {
 public:
  static constexpr int kVectors = 3;
  static constexpr std::size_t kSize = kVectors * kLanes<float>;

  std::array<std::int32_t, kSize> counts{};
  std::array<float, kSize> norms{};

  // Missing pixels repeat the last one.
  MB_HOT NarrowGroup(const DeepScene& scene, std::span<const Point> points,
                     const std::atomic<bool>* stop)
      : scene_(scene) {
    ComplexArray<float, kSize> offsets;
    for (std::size_t i = 0; i < kSize; ++i) {
      const Point at = points[std::min(i, points.size() - 1)];
      offsets.set(i, convert<float>(Complex<double>{scene.dc_re[at.x], scene.dc_im[at.y]}));
    }
    for (int k = 0; k < kVectors; ++k)
      d_[k] = dc_[k] = offsets.load(k * kLanes<float>), running_[k] = V(0) < V(1);
    const auto goes_on = [&] { return stop == nullptr || !*stop; };
    std::uint32_t index = 1;
    while (goes_on() && step_together(index)) continue;
    std::array<Counts<float>, kVectors> places;
    places.fill(Counts<float>::of(2 * std::int64_t{index}));
    while (goes_on() && step_apart(places)) continue;
  }

 private:
  using V = Lanes<float>;

  // Returns false, with no step taken, once the lanes part or have all ended.
  bool step_together(std::uint32_t& index) {
    if (starts_segment(index) && n_ + kSegmentSteps <= scene_.limit) {
      const float safe = scene_.narrow_safe_sizes[(index - 1) / kSegmentSteps];
      Mask<float> unsafe = Mask<float>::none();
      MB_UNROLL
      for (int k = 0; k < kVectors; ++k)
        unsafe = unsafe | running_[k].except(size_of(d_[k]) < V(safe));
      if (safe > 0 && !unsafe.any()) {
        for (std::uint32_t i = 0; i < kSegmentSteps; ++i)
          step_all(convert<V>(scene_.narrow_reference[index++]));
        return true;
      }
    }
    Complex<V> reference = convert<V>(scene_.narrow_reference[index]);
    std::uint32_t running = 0, rebasing = 0;
    MB_UNROLL
    for (int k = 0; k < kVectors; ++k) {
      test(k, reference);
      running += running_[k].count();
      rebasing += (running_[k] & must_rebase(reference, d_[k])).count();
    }
    if (index == scene_.last) rebasing = running;
    if (running == 0 || (rebasing != 0 && rebasing != running)) return false;
    if (rebasing != 0) {
      for (Complex<V>& d : d_) d = reference + d;
      reference = {V(0), V(0)};
      index = 0;
    }
    step_all(reference);
    ++index;
    return true;
  }

  // `places` are in floats. Returns whether any lane runs.
  bool step_apart(std::array<Counts<float>, kVectors>& places) {
    const auto* parts = reinterpret_cast<const float*>(scene_.narrow_reference);
    bool any = false;
    MB_UNROLL
    for (int k = 0; k < kVectors; ++k) {
      if (!running_[k].any()) continue;
      any = true;
      const Complex<V> reference{hn::GatherIndex(Tag<float>(), parts, places[k].raw),
                                 hn::GatherIndex(Tag<float>(), parts + 1, places[k].raw)};
      test(k, reference);
      const Mask<float> rebase =
          (Counts<float>::of(2 * std::int64_t{scene_.last} - 1) < places[k]) |
          must_rebase(reference, d_[k]);
      d_[k] = perturbed_step(choose_complex(rebase, Complex<V>{V(0), V(0)}, reference),
                             choose_complex(rebase, reference + d_[k], d_[k]), dc_[k]);
      places[k] = places[k].where(rebase, Counts<float>::of(0)) + Counts<float>::of(2);
    }
    ++n_;
    return any;
  }

  void step_all(const Complex<V>& reference) {
    MB_UNROLL
    for (int k = 0; k < kVectors; ++k) d_[k] = perturbed_step(reference, d_[k], dc_[k]);
    ++n_;
  }

  void test(int k, const Complex<V>& reference) {
    const V norm = DeepFormula::norm(reference + d_[k]);
    const Mask<float> ended =
        n_ >= scene_.limit ? running_[k] : running_[k].except(norm <= V(scene_.radius2));
    if (!ended.any()) return;
    const std::size_t first = k * kLanes<float>;
    Counts<float>::load(&counts[first]).where(ended, Counts<float>::of(n_)).store(&counts[first]);
    choose(ended, norm, V::load(&norms[first])).store(&norms[first]);
    running_[k] = running_[k].except(ended);
  }

  const DeepScene& scene_;
  std::array<Complex<V>, kVectors> dc_, d_;
  std::array<Mask<float>, kVectors> running_;
  std::uint32_t n_ = 1;
};

class NarrowCounter final : public PointCounter<NarrowCounter> {
 public:
  NarrowCounter(const Job& job, const DeepScene& scene) : scene_(scene), stop_(job.stop) {}

  void drain() override {
    if (waiting_.empty()) return;
    const NarrowGroup group(scene_, waiting_, stop_);
    for (std::size_t i = 0; i < waiting_.size(); ++i)
      put(waiting_[i], group.counts[i], group.norms[i]);
    waiting_.clear();
  }

 private:
  friend PointCounter;

  void add(Point point) {
    waiting_.push_back(point);
    if (waiting_.size() == NarrowGroup::kSize) drain();
  }

  DeepScene scene_;
  const std::atomic<bool>* stop_;
  std::vector<Point> waiting_;
};

}  // namespace
}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();

namespace mandelbench::cpu::MB_ISA {

std::unique_ptr<Counter> make_narrow_counter(const Job& job, const DeepScene& scene) {
  return std::make_unique<NarrowCounter>(job, scene);
}

}  // namespace mandelbench::cpu::MB_ISA
