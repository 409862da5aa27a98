// As a program starts, nvcc's code tells CUDA's runtime where its kernels are. The linker's --wrap
// sends those calls here first, so that the virtual GPU finds the very same code.
#include "simulator/gpu.hpp"

namespace {

std::map<void**, const void*>& fat_binaries() {
  static std::map<void**, const void*> by_handle;
  return by_handle;
}

}  // namespace

extern "C" {

#ifdef MB_WITH_CUDA
void** __real___cudaRegisterFatBinary(void* wrapper);
void __real___cudaRegisterFunction(void**, const char*, char*, const char*, int, void*, void*,
                                   void*, void*, int*);
#else
// This build has no runtime, and launches nothing through one. A program may still bring its own.
[[gnu::weak]] void** __real___cudaRegisterFatBinary(void* wrapper);
[[gnu::weak]] void __real___cudaRegisterFunction(void**, const char*, char*, const char*, int,
                                                 void*, void*, void*, void*, int*);
[[gnu::weak]] void __cudaRegisterFatBinaryEnd() {}
[[gnu::weak]] void __cudaUnregisterFatBinary() {}
[[gnu::weak]] void __cudaInitModule() {}
[[gnu::weak]] void __cudaPopCallConfiguration() {}
[[gnu::weak]] void __cudaGetKernel() {}
[[gnu::weak]] void __cudaLaunchKernel() {}
[[gnu::weak]] void cudaLaunchKernel() {}
#endif

void** __wrap___cudaRegisterFatBinary(void* wrapper) {
  auto* real = __real___cudaRegisterFatBinary;
  void** handle = real != nullptr ? real(wrapper) : static_cast<void**>(wrapper);
  fat_binaries()[handle] = wrapper;
  return handle;
}

void __wrap___cudaRegisterFunction(void** handle, const char* entry, char* symbol, const char* name,
                                   int limit, void* thread, void* block, void* block_size,
                                   void* grid_size, int* warp_size) {
  mandelbench::sim::registered_symbols()[entry] = {fat_binaries()[handle], name};
  if (auto* real = __real___cudaRegisterFunction)
    real(handle, entry, symbol, name, limit, thread, block, block_size, grid_size, warp_size);
}

}  // extern "C"
