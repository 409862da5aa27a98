// Runs the kernels of programs that were written against a release, which have a copy that is
// compiled as plain C++. The product itself has none, and does not link this.
#include <tbb/parallel_for.h>

#include <algorithm>

#include "kernels/device/virtual/virtual_device.hpp"
#include "released/include/kernels/device/host_block.hpp"

namespace mandelbench::gpu {
namespace {

void check_limits(const LaunchShape& shape) {
  const auto text = [](Dim dim) { return std::to_string(dim.x) + "x" + std::to_string(dim.y); };
  if (shape.block.size() == 0 || shape.block.size() > kMaxThreadsPerBlock) {
    throw DeviceError("invalid launch: a block of " + text(shape.block) + " threads", false);
  }
  if (shape.grid.size() == 0 || shape.grid.x > kLargestGrid.x || shape.grid.y > kLargestGrid.y) {
    throw DeviceError("invalid launch: a grid of " + text(shape.grid) + " blocks", false);
  }
}

void run_block(const Kernel& kernel, const LaunchShape& shape, Dim block, const void* body) {
  thread_local HostBlock fibers;
  const auto threads = static_cast<std::uint32_t>(shape.block.size());
  std::vector<Thread> all(threads);
  for (std::uint32_t i = 0; i < threads; ++i)
    all[i] = {{i % shape.block.x, i / shape.block.x}, block, shape};
  if (kernel.syncs_block) return fibers.run(kernel, body, all);
  for (std::uint32_t first = 0; first < threads; first += kWarpSize) {
    const std::span warp = std::span(all).subspan(first, std::min(kWarpSize, threads - first));
    if (kernel.syncs_warps) {
      fibers.run(kernel, body, warp);
    } else {
      for (const Thread& thread : warp) kernel.host_entry(body, thread);
    }
  }
}

void run_grid(const Kernel& kernel, const LaunchShape& shape, const void* body) {
  check_limits(shape);
  tbb::parallel_for(std::uint64_t{0}, shape.grid.size(), [&](std::uint64_t i) {
    const Dim block{static_cast<std::uint32_t>(i % shape.grid.x),
                    static_cast<std::uint32_t>(i / shape.grid.x)};
    run_block(kernel, shape, block, body);
  });
}

}  // namespace

bool link_host_executor() { return (run_on_host = run_grid) != nullptr; }

std::shared_ptr<Device> open_host_executor() {
  return link_host_executor(), std::make_shared<VirtualDevice>();
}

}  // namespace mandelbench::gpu
