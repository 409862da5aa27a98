// Prints the toolkit's occupancy limits for each compute capability, as JSON. It needs no GPU.
#include <cuda_occupancy.h>

#include <cstdio>
#include <initializer_list>

int main() {
  const char* separator = "{";
  for (int major = 5; major < 20; ++major) {
    for (const int minor : {0, 1, 2, 3, 5, 6, 7, 8, 9}) {
      cudaOccDeviceProp device;
      device.computeMajor = major;
      device.computeMinor = minor;
      int blocks = 0;
      int schedulers = 0;
      int granule = 0;
      if (cudaOccMaxBlocksPerMultiprocessor(&blocks, &device) != CUDA_OCC_SUCCESS ||
          cudaOccSubPartitionsPerMultiprocessor(&schedulers, &device) != CUDA_OCC_SUCCESS ||
          cudaOccRegAllocationGranularity(&granule, &device) != CUDA_OCC_SUCCESS) {
        continue;
      }
      std::printf(R"(%s"%d.%d": {"blocks": %d, "schedulers": %d, "register_granule": %d})",
                  separator, major, minor, blocks, schedulers, granule);
      separator = ", ";
    }
  }
  std::puts("}");
  return 0;
}
