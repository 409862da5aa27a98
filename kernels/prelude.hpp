// All that a kernel's file may use, since it includes nothing itself: the mathematics, and the
// means to list its instantiations.
#pragma once

#include "fractal/array_passes.hpp"
#include "fractal/deep/scaled_orbit.hpp"
#include "fractal/pixel.hpp"
#include "kernels/device/global_function.hpp"
#include "kernels/device/stream_hold.hpp"
#include "kernels/kernel_spec.hpp"
#include "kernels/ladder/simulation.hpp"
#include "kernels/ladder/subdivision.hpp"

#ifdef __CUDACC__
#pragma nv_diag_suppress 445  // about lambdas whose template parameters cannot be deduced
#endif

namespace mandelbench::gpu {

__device__ inline Thread this_thread() {
  return {{threadIdx.x, threadIdx.y},
          {blockIdx.x, blockIdx.y},
          {{gridDim.x, gridDim.y}, {blockDim.x, blockDim.y}}};
}

template <Trait kTrait, auto... kValues>
struct Among {};
using Floats = Among<Trait::precision, Precision::f64, Precision::f32>;
using Precisions = Among<Trait::precision, Precision::f64, Precision::f32, Precision::f32x2>;
using Arithmetics = Among<Trait::arithmetic, Arithmetic::fused, Arithmetic::plain>;
using Dimensions = Among<Trait::indexing, 1, 2>;
template <Trait kTrait>
using OffAndOn = Among<kTrait, false, true>;

// The types that those values stand for. A count and an RGBA4 color are both one 32-bit word.
template <Precision kPrecision>
using Number =
    std::tuple_element_t<static_cast<int>(kPrecision), std::tuple<double, float, FloatPair>>;
template <Layout kLayout>
using ColorOf =
    std::tuple_element_t<static_cast<int>(kLayout), std::tuple<std::uint32_t, std::uint8_t, Rgb>>;

constexpr bool is_plain(auto /*value*/) { return false; }
constexpr bool is_plain(Arithmetic value) { return value == Arithmetic::plain; }

template <class Make, Precision kPrecision, auto... kChosen>
void add_instances(std::vector<Instance>& all, [[maybe_unused]] const Traits& traits) {
  if constexpr (kPrecision != Precision::f32x2 ||
                !(is_plain(kChosen) || ...))  // it is always fused
    all.emplace_back(Make().template operator()<Number<kPrecision>, kChosen...>()).traits = traits;
}

template <class Make, auto... kChosen, Trait kTrait, auto... kValues, class... Rest>
void add_instances(std::vector<Instance>& all, Traits traits, Among<kTrait, kValues...> /*next*/,
                   Rest... rest) {
  ((traits[static_cast<int>(kTrait)] = static_cast<int>(kValues),
    add_instances<Make, kChosen..., kValues>(all, traits, rest...)),
   ...);
}

// An instance for each combination. `make` has a template parameter for each list, and the first is
// the number type.
template <class... Lists, class Make>
std::vector<Instance> compiled_for(Make /*make*/) {
  std::vector<Instance> all;
  add_instances<Make>(all, traits_of({}, {}), Lists()...);
  return all;
}

// `launch` is called with the function and a band.
template <auto kFunction, class Launch>
Instance launched_by(const Global<kFunction>& function, Launch /*launch*/) {
  return {function.kernel, [](const Kernel& kernel, const Band& band) {
            Launch()(Global<kFunction>(kernel), band);
          }};
}

// For a function of the scene, each count's color and the picture, on a grid that covers it.
template <class T, class Color, void (*kFunction)(Scene<T>, const Color*, Color*)>
Instance on_grid(const Global<kFunction>& function) {
  return launched_by(function, [](const auto& kernel, const Band& band) {
    kernel.launch(band, band.grid_map().shape(), band.scene<T>(),
                  static_cast<const Color*>(band.colors), static_cast<Color*>(band.pixels));
  });
}

// The same for one that computes its colors, and follows any GridMap.
template <class T, void (*kFunction)(Scene<T>, GridMap, Paint, void*)>
Instance on_grid(const Global<kFunction>& function) {
  return launched_by(function, [](const auto& kernel, const Band& band) {
    kernel.launch(band, band.grid_map().shape(), band.scene<T>(), band.grid_map(),
                  band.job.fitted_paint(), band.pixels);
  });
}

}  // namespace mandelbench::gpu
