// A kernel as commit 8fb1c61 had them written: a functor, here with a queue and a warp primitive.
#include "cli/program.hpp"
#include "fractal/layout.hpp"
#include "kernels/device/launch.hpp"

namespace mandelbench::gpu {

template <class T, Arithmetic kArithmetic>
struct QueueKernel {
  static constexpr bool kSyncsWarps = true;
  static constexpr std::uint32_t kMaxThreads = kMaxTunedThreads;

  Scene<T> scene;
  Paint paint;
  TileMap map;
  std::uint32_t* next_tile;
  void* pixels;

  MB_INLINE void operator()(const Thread& thread) const {
    for (;;) {
      const std::uint32_t tile =
          thread.from_first_lane(thread.lane() == 0 ? Thread::fetch_add(*next_tile, 1) : 0);
      if (tile >= map.tiles()) return;
      const Pixel at = map.pixel(tile, thread.lane(), 0);
      if (at.exists) {
        const Escape escape = plain_escape<Quadratic<kArithmetic>>(scene, scene.point(at.x, at.y));
        store_escape(paint, pixels, std::uint64_t{at.y} * scene.width + at.x, escape);
      }
      thread.sync_warp();
    }
  }
};

static void launch_queue(const Band& band) {
  const Job& job = band.job;
  with_number_type(job.precision, job.arithmetic, [&]<class T, Arithmetic kArithmetic>() {
    band.device.fill(band.scratch, 0, 4);
    launch(band, {{2}, {64}},
           QueueKernel<T, kArithmetic>{band.scene<T>(), job.fitted_paint(),
                                       {job.view.width, band.rows.count, 1},
                                       static_cast<std::uint32_t*>(band.scratch), band.pixels});
  });
}

}  // namespace mandelbench::gpu

int main(int argc, char** argv) {
  using namespace mandelbench;
  Catalog catalog = builtin_catalog();
  catalog.push_back(on_gpu({.name = "cuda-functor",
                            .summary = "A functor",
                            .axes = {"precision", "arithmetic"},
                            .unsupported = [](const Case& item) { return item.job.view.power == 2 ? "" : "only squares"; }},
                           {.launch = gpu::launch_queue}));
  return run_program(argc, argv, catalog);
}
