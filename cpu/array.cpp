#include "cpu/array.hpp"

#include "cpu/hardware_fma.hpp"
#include "cpu/threads.hpp"
#include "fractal/array_passes.hpp"

namespace mandelbench::cpu {
namespace {

template <class T, Arithmetic kArithmetic>
class WholeArrays {
 public:
  WholeArrays(const Job& job, int threads) : job_(job), tables_(job.view), team_(threads) {}

  void compute(Rows rows, void* pixels) {
    const Scene<T> scene = job_.scene(tables_.re.data(), tables_.im.data()).band(rows);
    const Paint paint = job_.fitted_paint();
    const T radius2 = scene.radius2;
    size_ = std::size_t{scene.width} * scene.height;
    memory_.resize(size_ * Passes::kBytesPerPixel);
    const Passes arrays = Passes::in(memory_.data(), size_);
    pass([&](std::size_t i) {
      arrays.start(i, scene, scene.point(i % scene.width, i / scene.width));
    });
    for (std::uint32_t n = 0; n < scene.limit && !job_.stopped(); ++n) {
      pass([=](std::size_t i) { arrays.tally(i, radius2); });
      pass([=](std::size_t i) { arrays.step(i); });
      pass([=](std::size_t i) { arrays.test(i, radius2); });
    }
    pass([&](std::size_t i) { arrays.store(i, paint, pixels); });
  }

 private:
  using Passes = ArrayPasses<T, kArithmetic>;

  template <class Operation>
  void pass(const Operation& operation) {
    constexpr std::size_t kGrain = 4096;
    const auto part = [&](std::size_t begin, std::size_t end) {
      with_hardware_fma([=] {
        const Operation local = operation;  // which no store can alias, so the loop is vectorized
        for (std::size_t i = begin, last = end; i < last; ++i) local(i);
      });
    };
    team_.for_ranges(size_, std::cref(part), Partitioner::fixed, kGrain);
  }

  Job job_;
  AxisTables<T> tables_;
  Team team_;
  std::vector<std::byte> memory_;
  std::size_t size_ = 0;
};

}  // namespace

Kernel array_kernel(const Job& job, const Settings& settings) {
  return with_number_type(job.precision, job.arithmetic, [&]<class T, Arithmetic kArithmetic>() {
    return Kernel([arrays = std::make_shared<WholeArrays<T, kArithmetic>>(job, settings.threads)](
                      Rows rows, void* pixels) { arrays->compute(rows, pixels); });
  });
}

}  // namespace mandelbench::cpu
