// In a portable x86 binary std::fma is a library call, which would handicap the scalar code.
#pragma once

namespace mandelbench::cpu {

#ifdef __x86_64__
template <class Body>
__attribute__((target("avx2,fma"), flatten)) auto call_with_fma(const Body& body) {
  return body();
}
#endif

// Runs `body`, compiled for the FMA instruction where the CPU has it.
template <class Body>
auto with_hardware_fma(const Body& body) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return call_with_fma(body);
#endif
  return body();
}

}  // namespace mandelbench::cpu
