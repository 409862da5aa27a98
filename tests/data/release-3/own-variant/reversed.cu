#define MB_CUDA_SOURCE "reversed.cuh"
#include "kernels/device/both_sides.hpp"

using namespace mandelbench::gpu;

void launch_reversed(const Band& band) {
  MB_FUNCTION(Sync::none, reversed)
      .launch(band, band.grid_map().shape(), band.scene<double>(), band.words());
}
