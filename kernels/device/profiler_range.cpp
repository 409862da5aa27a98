#include "kernels/device/profiler_range.hpp"

#include <memory>

#if defined(MB_WITH_CUDA) && __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
#endif

namespace mandelbench::gpu {

bool in_profiler_range([[maybe_unused]] const std::string& name,
                       const std::function<void()>& work) {
#ifdef NVTX_VERSION
  nvtxRangePushA(name.c_str());
  const std::shared_ptr<void> pop(nullptr, [](void* /*none*/) { nvtxRangePop(); });
  work();
  return true;
#else
  work();
  return false;
#endif
}

}  // namespace mandelbench::gpu
