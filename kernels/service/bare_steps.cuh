// The GPU's arithmetic ceiling: the cheapest orbit step that we know, on registers, with no test,
// on every SM.

inline constexpr int kChains = 4;

template <class T, class Step>
__global__ void bare_steps(std::uint32_t steps, Complex<T> c, std::uint32_t* never_written) {
  Complex<T> z[kChains];
#pragma unroll
  for (int i = 0; i < kChains; ++i) {
    const float seed = static_cast<float>(threadIdx.x % 32 + i) / 16;
    if constexpr (kIsFloatPair<T>) z[i] = {c.re * T{seed, 0}, c.im};
    if constexpr (!kIsFloatPair<T>) z[i] = {c.re * seed, c.im};
  }
  for (std::uint32_t n = 0; n < steps; ++n) {
#pragma unroll
    for (Complex<T>& chain : z) chain = Step::step(chain, c);
  }
  // The orbits stay small, but the compiler cannot know, so it keeps the loop.
#pragma unroll
  for (const Complex<T>& chain : z) {
    if (T(2) < chain.re) *never_written = 1;
  }
}

double launch_bare_steps(Device& device, const Job& job, std::uint32_t steps, void* scratch) {
  return with_any_number_type(
      job.precision, job.arithmetic, [&]<class T, Arithmetic kArithmetic>() {
        constexpr std::uint32_t kBlock = 256;
        using Step = std::conditional_t<kArithmetic == Arithmetic::fused, IntegerDoubling,
                                        Quadratic<kArithmetic>>;
        const auto kernel = Global<bare_steps<T, Step>>();
        const std::uint32_t blocks =
            device.usage(kernel.kernel, kBlock).blocks_per_sm * device.info().sms;
        kernel.launch(device, {{blocks}, {kBlock}}, steps, {0.125, 0.125},
                      static_cast<std::uint32_t*>(scratch));
        return static_cast<double>(steps) * kChains * kBlock * blocks;
      });
}
