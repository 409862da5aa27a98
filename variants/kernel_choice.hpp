// Which kernel runs a case of a CUDA variant.
#pragma once

#include <algorithm>

#include "variants/variant.hpp"

namespace mandelbench {

template <std::size_t kSize>
struct VariantName {
  char text[kSize];
  constexpr VariantName(const char (&name)[kSize]) { std::copy_n(name, kSize, text); }
};

// The settings are those for the device, from `on_gpu_with`.
void launch_chosen(std::string_view variant, const gpu::Band& band);
gpu::WarpPlan plan_chosen(std::string_view variant, const Job& job, const gpu::Settings& settings);
Variant with_kernels(Variant variant, gpu::Program program);

// A program is plain functions, so the name has to be a part of them.
template <VariantName kName>
Variant from_kernels(Variant variant) {
  variant.name = kName.text;
  return with_kernels(std::move(variant),
                      {.launch = [](const gpu::Band& band) { launch_chosen(kName.text, band); },
                       .plan =
                           [](const Job& job, const gpu::Settings& settings) {
                             return plan_chosen(kName.text, job, settings);
                           }});
}

}  // namespace mandelbench
