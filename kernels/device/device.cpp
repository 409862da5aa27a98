#include "kernels/device/device.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>

#include "cuda_build.hpp"
#include "simulator/gpu.hpp"

namespace mandelbench::gpu {

std::string own_function_name(const std::string& readable) {
  if (!readable.starts_with("mandelbench::gpu::")) return "";
  return readable.substr(readable.rfind("::", readable.find('<')) + 2);
}

std::string Kernel::name() const {
  if (body_type == nullptr && device_entry == nullptr) return kept_name;
  if (body_type == nullptr)
    return own_function_name(sim::readable_name(sim::registered_symbols().at(device_entry).name));
  const std::unique_ptr<char, void (*)(void*)> readable(
      abi::__cxa_demangle(body_type->name(), nullptr, nullptr, nullptr), std::free);
  std::string name = readable ? readable.get() : body_type->name();
  if (!is_function) return name;
  // The function's own name, up to its parameters.
  std::size_t first = name.find("<&") + 2;
  for (const std::string_view lead : {"(", "void ", "mandelbench::gpu::", "host_side::"})
    first += name.compare(first, lead.size(), lead) == 0 ? lead.size() : 0;
  std::size_t end = first;
  for (int depth = 0; end < name.size() && (depth > 0 || (name[end] != '(' && name[end] != '>'));
       ++end) {
    depth += (name[end] == '<' ? 1 : 0) - (name[end] == '>' ? 1 : 0);
  }
  return name.substr(first, end - first);
}

std::string Kernel::short_name() const { return without_own_namespaces(name()); }

std::string without_own_namespaces(std::string name) {
  for (const std::string_view scope : {"mandelbench::", "gpu::", "ladder::"}) {
    for (std::size_t at = 0; (at = name.find(scope, at)) != std::string::npos;)
      name.erase(at, scope.size());
  }
  return name;
}

int f32_lanes_per_sm(const DeviceInfo& gpu) {
  const bool narrow = gpu.major == 7 || (gpu.minor == 0 && (gpu.major == 6 || gpu.major == 8));
  return narrow ? 64 : 128;
}

int f32_per_f64(const DeviceInfo& gpu) {
  const int capability = 10 * gpu.major + gpu.minor;
  const auto among = [&](std::initializer_list<int> known) {
    return std::ranges::count(known, capability) != 0;
  };
  if (among({60, 70, 80, 90, 100})) return 2;
  if (among({50, 52, 61, 75})) return 32;
  return among({86, 89, 120}) ? 64 : std::max(gpu.f32_per_f64, 1);
}

#ifndef MB_WITH_CUDA
GpuList list_gpus() { return {{}, std::string("this build has no CUDA: ") + kWhyNoCuda}; }

std::shared_ptr<Device> open_gpu(int /*index*/) { throw DeviceError(list_gpus().why_none, false); }
#endif

}  // namespace mandelbench::gpu
