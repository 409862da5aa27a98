// What cudart.cpp asks of the virtual GPU. The two are compiled apart, and perhaps by different
// compilers, so only plain types pass. An `int` result is one of CUDA's error numbers.
#ifndef MB_DRIVER_HPP
#define MB_DRIVER_HPP

#include <cstddef>

namespace mandelbench {  // NOLINT(modernize-concat-nested-namespaces): it may be compiled as C++11
namespace sim {

// The environment variable through which a program finds its driver, as it is loaded.
constexpr const char* kDriverVariable = "MANDELBENCH_DRIVER";

struct CardFigures {
  int major = 7, minor = 5;
  int sms = 4;
  int max_warps_per_sm = 32;
  int max_blocks_per_sm = 16;
  int clock_mhz = 1000;
  int memory_gb_per_s = 100;
  int f32_per_f64 = 32;
  int shared_bytes_per_sm = 64 << 10;
  int max_shared_bytes = 64 << 10;  // of a block that asks for more than 48 KiB
  std::size_t memory_bytes = std::size_t{16} << 30;
};

struct KernelFigures {
  int registers, max_threads, blocks_per_sm, architecture;
  std::size_t shared_bytes, local_bytes, max_dynamic_shared_bytes;
};

class Driver {
 public:
  // As cudaMemoryType has them.
  enum Side { unknown, pinned, device, managed };

  virtual void add_kernel(const void* fat_binary, const void* handle, const char* name) = 0;
  virtual void add_variable(const void* fat_binary, void* handle, const char* name,
                            bool is_managed) = 0;
  virtual void load(const void* fat_binary) = 0;

  virtual const CardFigures& figures() = 0;
  virtual const char* name() = 0;
  virtual std::size_t used_bytes() = 0;

  virtual int allocate(void** memory, std::size_t bytes, Side side) = 0;
  virtual int share(void* memory, std::size_t bytes) = 0;
  virtual int release(void* memory, Side side) = 0;
  virtual Side side_of(const void* memory) = 0;
  virtual int find_variable(const void* handle, void** address, std::size_t* bytes) = 0;
  // `direction` is a cudaMemcpyKind.
  virtual int copy(void* to, const void* from, std::size_t bytes, int direction) = 0;
  virtual int fill(void* to, int value, std::size_t bytes) = 0;

  virtual int describe(const void* handle, int threads, std::size_t shared_bytes,
                       KernelFigures* figures) = 0;
  virtual int allow_shared_bytes(const void* handle, std::size_t bytes) = 0;
  // The next launch is from this line of the program.
  virtual void note_launch_site() = 0;
  // `shape` has the grid's x, y and z, and then the block's.
  virtual int launch(const void* handle, const unsigned* shape, void** arguments,
                     std::size_t shared_bytes, bool cooperative) = 0;
  // What kernels printed appears now, and their faults become sticky errors.
  virtual int synchronize() = 0;
  virtual int sticky_error() = 0;
  virtual double modelled_ms() = 0;

  // Of every call. `error_name` is null for success.
  virtual void returned(const char* call, int error, const char* error_name) = 0;
  // The program has asked for this error, or for its text.
  virtual void noticed(int error) = 0;

 protected:
  ~Driver() = default;
};

}  // namespace sim
}  // namespace mandelbench

#endif
