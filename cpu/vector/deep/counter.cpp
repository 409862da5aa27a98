// Perturbation on the CPU. Every rebase leads back to the start of the reference orbit, so pixels
// with a small d queue there to form groups. The others go to the pool.
#include "cpu/vector/deep/group.hpp"
#include "cpu/vector/deep/point_counter.hpp"
#include "cpu/vector/deep/pool.hpp"
#include "cpu/vector/entry_points.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {
namespace {

// No jump reaches to this size, and no d above it needs an exponent.
double least_pool_size(const Job& job, const DeepScene& scene) {
  return std::max(scene.has_jumps() ? 8 * job.tolerance : 0,
                  scene.is_scaled() ? kSmallestPlainSize : 0);
}

template <class Orbit>
class DeepCounter final : public PointCounter<DeepCounter<Orbit>> {
 public:
  DeepCounter(const Job& job, const DeepScene& scene)
      : scene_(scene),
        stop_(job.stop),
        least_pool_size_(least_pool_size(job, scene)),
        pool_(scene, kRegroupSize, least_pool_size_) {}

  void drain() override {
    if (!fresh_.empty()) run_group(fresh_);
    for (run_full_vectors(); !stopped(); run_full_vectors()) {
      if (!rebased_.empty()) {
        run_group(rebased_);
      } else if (!pool_.empty()) {
        pool_.advance(leavers_);
      } else {
        break;
      }
    }
  }

 private:
  friend PointCounter<DeepCounter>;
  using Pixel = DeepPixel<Orbit>;
  using Group = DeepGroup<Orbit>;

  [[nodiscard]] bool stopped() const { return stop_ != nullptr && *stop_; }

  void add(Point point) {
    fresh_.push_back(
        {Orbit::start(scene_, {scene_.dc_re[point.x], scene_.dc_im[point.y]}), 1, point});
    if (fresh_.size() < Group::kSize) return;
    run_group(fresh_);
    run_full_vectors();
  }

  void run_group(std::vector<Pixel>& queue) {
    const std::size_t size = std::min(queue.size(), Group::kSize);
    Group group(scene_, std::span(queue).last(size), leavers_);
    queue.resize(queue.size() - size);
    while (group.running() && !stopped()) group.advance();
  }

  // Leaves no pixel outside the queue and the pool, and neither of them full.
  MB_HOT void run_full_vectors() {
    while (!stopped()) {
      if (pool_.full()) {
        pool_.advance(leavers_);
      } else if (!leavers_.empty()) {
        route(leavers_.back());
        leavers_.pop_back();
      } else if (rebased_.size() >= Group::kSize) {
        run_group(rebased_);
      } else {
        break;
      }
    }
  }

  // Takes the pixel on by itself, until it ends or fits into the queue or the pool.
  void route(Pixel& pixel) {
    Orbit& orbit = pixel.orbit;
    while (!stopped()) {
      const double norm = DeepFormula::norm(orbit.z(scene_));
      if (pixel.n == scene_.limit || !(norm <= scene_.radius2))
        return this->put(pixel.at, pixel.n, static_cast<float>(norm));
      const std::uint32_t steps_left = scene_.limit - pixel.n;
      pixel.n += scene_.has_jumps() ? orbit.template advance<true>(scene_, steps_left)
                                    : orbit.template advance<false>(scene_, steps_left);
      const double size = size_of(as_plain(orbit.d));
      if (orbit.index == 1 && size < kRegroupSize) return rebased_.push_back(pixel);
      if (size >= least_pool_size_) return pool_.add(pixel);
    }
  }

  DeepScene scene_;
  const std::atomic<bool>* stop_;
  double least_pool_size_;
  std::vector<Pixel> fresh_;
  std::vector<Pixel> rebased_;
  std::vector<Pixel> leavers_;
  DeepPool<Orbit> pool_;
};

}  // namespace
}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();

namespace mandelbench::cpu::MB_ISA {

std::unique_ptr<Counter> make_deep_counter(const Job& job, const DeepScene& scene) {
  if (scene.narrow_reference != nullptr) return make_narrow_counter(job, scene);
  if (scene.is_scaled()) return std::make_unique<DeepCounter<ScaledOrbit>>(job, scene);
  return std::make_unique<DeepCounter<DeepOrbit>>(job, scene);
}

}  // namespace mandelbench::cpu::MB_ISA
