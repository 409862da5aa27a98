// The arithmetic ceiling: the kernels' own step on registers, with nothing else in the loop.
#include "cpu/vector/entry_points.hpp"
#include "cpu/vector/group.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {
namespace {

template <class T, Arithmetic kArithmetic>
MB_HOT double step_on_registers(std::uint32_t steps) {
  constexpr int kVectors = kMostInterleave;
  // One constant for all, so that everything fits sixteen registers. It lies in the cardioid.
  volatile T opaque = 0.125;
  Group<T, kVectors> z;
  Group<T, kVectors> c;
  const Lanes<T> constant(T{opaque});
  MB_UNROLL
  for (int k = 0; k < kVectors; ++k) {
    z[k] = {Lanes<T>(T{opaque}), Lanes<T>(T{opaque})};
    c[k] = {constant, constant};
  }
  advance(Quadratic<kArithmetic>(), z, c, steps);
  MB_UNROLL
  for (int k = 0; k < kVectors; ++k) opaque = hn::GetLane((z[k].re + z[k].im).raw);
  return static_cast<double>(steps) * kVectors * kLanes<T>;
}

}  // namespace
}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();

namespace mandelbench::cpu::MB_ISA {

double bare_steps(Precision precision, Arithmetic arithmetic, std::uint32_t steps) {
  return with_number_type(precision, arithmetic, [&]<class T, Arithmetic kArithmetic>() {
    return step_on_registers<T, kArithmetic>(steps);
  });
}

}  // namespace mandelbench::cpu::MB_ISA
