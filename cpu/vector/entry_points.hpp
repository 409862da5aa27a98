// The functions behind this instruction set's `VectorCode`.
#pragma once

#include "cpu/vector_code.hpp"

namespace mandelbench::cpu::MB_ISA {

std::unique_ptr<Counter> make_deep_counter(const Job& job, const DeepScene& scene);
std::unique_ptr<Counter> make_narrow_counter(const Job& job, const DeepScene& scene);
Tracer make_tracer(const Job& job, const Tables& tables);
Tracer make_deep_tracer(const Job& job, const DeepScene& scene);
void smooth_colors(const Paint& paint, const std::uint32_t* counts, const float* norms,
                   std::size_t size, std::uint32_t* colors);
BlockTracer make_block_tracer(const Job& job, const Tables& tables);
void layered_colors(const Paint& paint, const Sample* samples, std::size_t size,
                    std::uint32_t* colors);
double bare_steps(Precision precision, Arithmetic arithmetic, std::uint32_t steps);
const VectorCode& code();

}  // namespace mandelbench::cpu::MB_ISA
