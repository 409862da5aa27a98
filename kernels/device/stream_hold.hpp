// The flags, in mapped host memory, by which the host and the kernel that holds the stream talk.
#pragma once

#include "kernels/device/device.hpp"

namespace mandelbench::gpu {

struct StreamHold {
  volatile std::uint32_t released;
  volatile std::uint32_t timed_out;
};

// Its argument points to a StreamHold. It gives up after about a tenth of a second.
Kernel hold_kernel();

}  // namespace mandelbench::gpu
