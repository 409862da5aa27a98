// The arithmetic ceiling: the kernels' own step on registers, with nothing else in the loop.
#include "cpu/vector/entry_points.hpp"
#include "cpu/vector/group.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {
namespace {

template <class T, Arithmetic kArithmetic>
MB_HOT double step_on_registers(std::uint32_t steps) {
  // The shapes that the compiler turns into the fewest register copies. With only sixteen
  // registers, the vectors share one constant.
  constexpr bool kRoomy = HWY_TARGET <= HWY_AVX3 || HWY_ARCH_ARM;
  constexpr int kVectors = kRoomy ? 6 : 5;
  volatile T opaque = 0.125;  // in the cardioid, but the compiler cannot know
  const auto fresh = [&] { return Complex<Lanes<T>>{Lanes<T>(T{opaque}), Lanes<T>(T{opaque})}; };
  Group<T, kVectors> z;
  Group<T, kVectors> c;
  MB_UNROLL
  for (int k = 0; k < kVectors; ++k) {
    z[k] = fresh();
    c[k] = kRoomy || k == 0 ? fresh() : c[0];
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
