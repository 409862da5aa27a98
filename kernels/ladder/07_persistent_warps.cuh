// Rung 7: persistent threads. Only as many blocks start as the GPU holds, and each warp takes
// tiles of 8×4 pixels from a queue. It wins where one slow warp would keep a whole block's place on
// an SM. It loses an atomic per tile, and the hardware's own scheduler is nearly as good.

template <class T, bool kDefers>
__global__ void persistent_warps(Scene<T> scene, const std::uint32_t* colors, std::uint32_t* image,
                                 std::uint32_t check_every, std::uint32_t* next_tile) {
  const std::uint32_t lane = threadIdx.x % 32;
  const TileMap map{scene.width, scene.height, 1};
  for (;;) {
    const std::uint32_t tile = __shfl_sync(kAllLanes, lane == 0 ? atomicAdd(next_tile, 1U) : 0, 0);
    if (tile >= map.tiles()) return;
    const auto [x, y, exists] = map.pixel(tile, lane, 0);
    if (!exists) continue;
    const std::uint32_t count = deferred_count<kDefers>(scene, scene.point(x, y), check_every);
    image[y * scene.width + x] = colors[count];
  }
}

KernelSpec persistent_warps_spec() {
  const auto instance = []<class T, bool kDefers>() {
    const auto function = Global<persistent_warps<T, kDefers>>(Sync::warp);
    return launched_by(function, [](const auto& kernel, const Band& band) {
      kernel.launch(band, tile_shape(kernel.kernel, band), band.scene<T>(), band.canvas().colors,
                    band.words(), band.settings.check_every, band.counter());
    });
  };
  return {
      .summary = "Persistent warps that take tiles from a queue",
      .variant = "cuda-tuned",
      .rungs =
          {{"persistent warps", "deferred tests", Values(),
            "Warps take tiles from a queue, so a slow one holds no block's place. The hardware's "
            "scheduler leaves little to gain."},
           {"pairs of floats", "persistent warps", Values{{"precision", "f32x2"}},
            "f32x2 has 46 bits for 14 times the operations. It pays only where f64 runs at 1/32 or "
            "1/64 of f32's rate.",
            "full-hd,valley"},
           {"persistent warps alone", "aligned stores", Values(),
            "The same queue with a test at every step, which is what lane refill starts from."}},
      .max_threads = 512,
      .plan = plan_on_tiles,
      .instances = compiled_for<Precisions, OffAndOn<Trait::check_every>>(instance)};
}
