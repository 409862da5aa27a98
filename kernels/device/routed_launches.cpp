// Lets a kernel's file launch with <<<>>>, on whatever device its band is on.
#include "kernels/device/program.hpp"

namespace mandelbench::gpu {
namespace {

struct CudaDim {
  unsigned x, y, z;
};

// nvcc's code has no place to pass these.
thread_local const Band* routed_band = nullptr;
thread_local std::pair<CudaDim, CudaDim> pushed_shape;

Kernel kernel_at(const void* entry) { return {nullptr, entry, nullptr, false, false, true}; }

}  // namespace

RoutedLaunches::RoutedLaunches(const Band& band) { routed_band = &band; }
RoutedLaunches::~RoutedLaunches() { routed_band = nullptr; }

// Each has the signature of the function that kernels/prelude.hpp sends here. Errors are thrown.
extern "C" {

int mb_push_shape(CudaDim grid, CudaDim block, std::size_t shared_bytes, void* stream) {
  if (grid.z != 1 || block.z != 1 || shared_bytes != 0 || stream != nullptr)
    throw Unsupported("a launch here has two dimensions, no dynamic shared memory and no stream");
  return pushed_shape = {grid, block}, 0;
}

int mb_pop_shape(CudaDim* grid, CudaDim* block, std::size_t* shared_bytes, void** stream) {
  return std::tie(*grid, *block) = pushed_shape, *shared_bytes = 0, *stream = nullptr, 0;
}

int mb_get_kernel(const void** handle, const void* entry) { return *handle = entry, 0; }

int mb_launch(const void* entry, CudaDim grid, CudaDim block, void** arguments) {
  const Launched& launch = routed_band->launched.emplace(
      Launched{kernel_at(entry), {{grid.x, grid.y}, {block.x, block.y}}});
  return routed_band->device.launch(launch.kernel, launch.shape, arguments), 0;
}

int mb_fill(void* to, int value, std::size_t bytes) {
  return routed_band->device.fill(to, value, bytes), 0;
}

int mb_blocks_per_sm(int* blocks, const void* entry, int threads) {
  return *blocks = routed_band->device.usage(kernel_at(entry), threads).blocks_per_sm, 0;
}

}  // extern "C"
}  // namespace mandelbench::gpu
