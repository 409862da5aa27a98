// Linked into a user's program on a card, with --wrap. It times the launches that drew the judged
// picture, writes their time and the picture to a file, and ends the program.
#include <cuda_runtime_api.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

namespace {

// MB_JUDGED has the numbers of the first and the last launch, the parameter and the byte in it at
// which the last one's pointer lies, that pointer's offset in its buffer, and the buffer's size.
template <class Launch>
cudaError_t timed(void** arguments, cudaStream_t stream, const Launch& launch) {
  static long long number = 0;
  static double seconds = 0;
  long long first = 0, last = 0, parameter = 0, byte = 0, offset = 0, size = 0;
  std::sscanf(std::getenv("MB_JUDGED"), "%lld %lld %lld %lld %lld %lld", &first, &last, &parameter,
              &byte, &offset, &size);
  if (number++ < first) return launch();

  cudaEvent_t start = nullptr, stop = nullptr;
  cudaEventCreate(&start), cudaEventCreate(&stop), cudaDeviceSynchronize();
  cudaEventRecord(start, stream);
  cudaError_t error = launch();
  cudaEventRecord(stop, stream);
  if (error == cudaSuccess) error = cudaDeviceSynchronize();
  float milliseconds = 0;
  if (error == cudaSuccess) error = cudaEventElapsedTime(&milliseconds, start, stop);
  seconds += 1e-3 * milliseconds;
  if (error == cudaSuccess && number <= last) return error;

  const char* pointer = nullptr;
  std::vector<char> picture(error == cudaSuccess ? size : 0);
  if (error == cudaSuccess) {
    std::memcpy(&pointer, static_cast<char*>(arguments[parameter]) + byte, sizeof pointer);
    error = cudaMemcpy(picture.data(), pointer - offset, picture.size(), cudaMemcpyDefault);
  }
  std::FILE* file = std::fopen(std::getenv("MB_PICTURE"), "wb");
  std::fprintf(file, "%d %.9g %s\n", error, seconds, cudaGetErrorString(error));
  std::fwrite(picture.data(), 1, picture.size(), file);
  _exit(std::fclose(file));
}

}  // namespace

// CUDA 13 launches through the second of these, which 12 lacks.
#define MB_WRAP(name)                                                                            \
  extern "C" [[gnu::weak]] cudaError_t __real_##name(const void*, dim3, dim3, void**, size_t,    \
                                                     cudaStream_t);                              \
  extern "C" cudaError_t __wrap_##name(const void* kernel, dim3 grid, dim3 block,                \
                                       void** arguments, size_t shared, cudaStream_t stream) {   \
    return timed(arguments, stream,                                                              \
                 [&] { return __real_##name(kernel, grid, block, arguments, shared, stream); }); \
  }
MB_WRAP(cudaLaunchKernel)
MB_WRAP(__cudaLaunchKernel)
