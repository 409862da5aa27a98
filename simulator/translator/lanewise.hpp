// Turns a function of one lane into a handler for a warp, in the host's vector instructions.
#pragma once

#include <utility>

#include "simulator/warp.hpp"

// A result may take the place of an input, but only lane for lane.
#ifdef __clang__
#define MB_EACH_LANE(lane) for (u32 lane = 0; lane < kLanes; ++lane)
#else
#define MB_EACH_LANE(lane) _Pragma("GCC ivdep") for (u32 lane = 0; lane < kLanes; ++lane)
#endif

namespace mandelbench::sim {

#define MB_HANDLER(name, ...)                                                 \
  template <class Loop>                                                       \
  [[__VA_ARGS__]] void name(const Op& op, std::byte* registers, Warp& warp) { \
    Loop::run(op, registers, warp);                                           \
  }

#ifdef __x86_64__
MB_HANDLER(run_with_avx512, gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten)
MB_HANDLER(run_with_avx2, gnu::target("avx2,fma"), gnu::flatten)
MB_HANDLER(run_portably, gnu::cold)
#else
MB_HANDLER(run_portably)
#endif

template <class Loop>
Handler handler_of() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
    return run_with_avx512<Loop>;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return run_with_avx2<Loop>;
#endif
  return run_portably<Loop>;
}

// It also runs on what inactive lanes hold, so it must take any value.
template <class Function, class Signature>
struct Lanewise;

template <class Function, class Result, class... Inputs>
struct Lanewise<Function, Result (Function::*)(Inputs...) const> {
  static constexpr bool kWide = sizeof(Result) == sizeof(u64);
  using Stored = std::conditional_t<std::is_same_v<Result, bool>, u32, Result>;

  template <std::size_t... kIndex>
  [[gnu::always_inline]] static void each(const Op& op, std::byte* registers,
                                          std::index_sequence<kIndex...> /*indices*/) {
    Stored* out = lanes_of<Stored>(registers, op.out);
    const std::byte* const in[] = {registers + op.in[kIndex]...};
    MB_EACH_LANE(lane) {
      const Result result = Function()(reinterpret_cast<const Inputs*>(in[kIndex])[lane]...);
      if constexpr (std::is_same_v<Result, bool>) {
        out[lane] = result ? ~0U : 0;
      } else {
        out[lane] = result;
      }
    }
  }

  [[gnu::always_inline]] static void run(const Op& op, std::byte* registers, Warp& /*warp*/) {
    each(op, registers, std::index_sequence_for<Inputs...>());
  }
};

}  // namespace mandelbench::sim
