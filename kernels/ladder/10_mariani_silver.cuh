// Rung 10, `cuda-fill`: Mariani-Silver subdivision. A block computes a rectangle's border. If that
// has one count, it fills the inside; if not, it puts the four quarters on the next launch's work
// list. It wins on large areas of one count. It is approximate: a filament can slip between border
// pixels.

template <class T, class Step>
__global__ void __launch_bounds__(512)
    mariani_silver(Scene<T> scene, Canvas canvas, WorkList work, WorkList next) {
  __shared__ std::uint32_t lowest, highest;
  const auto draw = [&](Pixel at) {
    const Escape escape = follow_orbit<Step, 0>(scene, scene.point(at.x, at.y)).escape;
    canvas.store(at.y * scene.width + at.x, escape);
    return escape.count;
  };
  for (std::uint32_t item = blockIdx.x; item < work.size(scene); item += gridDim.x) {
    const Rectangle outer = work.at(scene, item);
    if (threadIdx.x == 0) lowest = scene.limit, highest = 0;
    __syncthreads();
    for (std::uint32_t i = threadIdx.x; i < outer.border_size(); i += blockDim.x) {
      const std::uint32_t count = draw(outer.border_pixel(i));
      atomicMin(&lowest, count);
      atomicMax(&highest, count);
    }
    __syncthreads();
    const std::uint32_t count = lowest;
    const bool uniform = count == highest && may_fill(scene, canvas.paint, outer, count);
    __syncthreads();  // before the next rectangle resets them

    const Rectangle inner = outer.inside();
    if (uniform || outer.is_leaf()) {
      for (std::uint32_t i = threadIdx.x; i < inner.width * inner.height; i += blockDim.x) {
        const Pixel at = inner.pixel(i);
        uniform ? canvas.store(at.y * scene.width + at.x, {count, 0}) : void(draw(at));
      }
    } else if (threadIdx.x == 0) {
      const std::uint32_t first = atomicAdd(next.length, 4U);
      for (std::uint32_t k = 0; k < 4; ++k) next.items[first + k] = inner.quarter(k);
    }
  }
}

// The scratch memory has each level's length, then each level's list.
template <class T>
void launch_levels(const auto& kernel, const Band& band) {
  constexpr std::uint32_t kSmallestQuarter = (kFillLeaf - 1) / 2 * ((kFillLeaf - 1) / 2);
  static_assert((kFillLevels - 1) * sizeof(Rectangle) <= kSmallestQuarter, "a byte per pixel");
  auto* lengths = static_cast<std::uint32_t*>(band.scratch);
  auto* items = reinterpret_cast<Rectangle*>(lengths + kFillLevels);
  const Capacity capacity = band.capacity(kernel.kernel);
  band.device.fill(lengths, 0, kFillLevels * sizeof(std::uint32_t));
  WorkList work;
  // The host never reads a length, so the grids are as large as the longest list could need.
  std::uint64_t longest = work.size(band.scene<T>());
  for (int level = 0; level < kFillLevels; ++level, longest *= 4) {
    const WorkList next{lengths + level, items + level * (band.pixel_count() / kSmallestQuarter)};
    kernel.launch(band, {{fill_blocks(longest, capacity)}, {band.settings.block}}, band.scene<T>(),
                  band.canvas(), work, next);
    work = next;
  }
}

KernelSpec mariani_silver_spec() {
  const auto instance = []<class T, Arithmetic kArithmetic>() {
    const auto function = Global<mariani_silver<T, Quadratic<kArithmetic>>>(Sync::block);
    return launched_by(
        function, [](const auto& kernel, const Band& band) { launch_levels<T>(kernel, band); });
  };
  return {
      .summary = "Subdivision from a work list, with shared memory and barriers",
      .variant = "cuda-fill",
      .rungs = {{"Mariani-Silver", "aligned stores", Values{{"shortcuts", "fill"}},
                 "Rectangles whose border has one count are filled. Borders make thin, divergent "
                 "warps, so it needs large even areas. It may get a few pixels wrong."}},
      .at_run_time = {Trait::bulbs},
      .colors = Colors::computed,
      .max_threads = 512,
      .scratch_bytes_per_pixel = 1,
      .extra_scratch_bytes = kFillLevels * sizeof(std::uint32_t),
      .plan = fill_plan,
      .instances = compiled_for<Precisions, Arithmetics>(instance)};
}
