// Rung 11: rung 6 with the length of a stretch known at compile time, so that it has no loop and no
// dispatch. It wins where instructions are issued as fast as they are computed: in f32, and in f64
// on data-center GPUs. It changes nothing where one slow f64 unit is the limit.

// Leaves z as it was if the stretch ends outside.
template <int kSteps, class Step, int kLoop = 0, class T>
__device__ bool take_stretch(const Scene<T>& scene, Complex<T>& z, const Complex<T>& c) {
  Complex<T> ahead = z;
#pragma unroll
  for (int i = 0; i < kSteps; ++i) {
    mark_step<kFixedLoop | kLoop>();
    ahead = Step::step(ahead, c);
  }
  if (!(Formula::norm(ahead) <= scene.radius2)) return false;
  z = ahead;
  return true;
}

// The last stretch may pass the limit, so an orbit inside the set needs no replay.
template <int kSteps, class Step, class T>
__device__ std::uint32_t count_in_stretches(const Scene<T>& scene, Complex<T> z, bool may_defer) {
  const Complex<T> c = scene.constant(z);
  std::uint32_t n = scene.first_count();
  if (may_defer && Formula::norm(c) <= scene.final_escape_norm) {
    while (n < scene.limit && take_stretch<kSteps, Step>(scene, z, c)) n += kSteps;
  }
  return minimum(finish_orbit<0>(scene, Formula(), z, c, n, {z}).escape.count, scene.limit);
}

template <class T, int kSteps>
__global__ void fixed_stretches(Scene<T> scene, const std::uint32_t* colors, std::uint32_t* image) {
  const Pixel at = this_threads_pixel<2>(scene);
  if (!at.exists) return;
  image[at.y * scene.width + at.x] =
      colors[count_in_stretches<kSteps, Formula>(scene, scene.point(at.x, at.y), true)];
}

using Planar = Among<Trait::indexing, 2>;
using Stretches = Among<Trait::check_every, 8, 16, 32>;

KernelSpec fixed_stretches_spec() {
  const auto instance = []<class T, int, int kSteps>() {
    return on_grid(Global<fixed_stretches<T, kSteps>>());
  };
  return {.summary = "Stretches whose length is known at compile time",
          .rungs = {{"fixed stretches", "deferred tests", Values(),
                     "A stretch of a constant length has no loop and no dispatch. That counts only "
                     "where issue slots are the limit."}},
          .plan = plan_with_loop<kFixedLoop>,
          .instances = compiled_for<Floats, Planar, Stretches>(instance)};
}
