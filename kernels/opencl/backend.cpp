// Finds the OpenCL devices, and what each can do.
#include <fmt/format.h>

#include "kernels/opencl/device.hpp"
#include "kernels/opencl/drivers.hpp"
#include "kernels/opencl/opencl.hpp"
#include "support/text.hpp"

namespace mandelbench::opencl {
namespace {

std::string kind_of(const cl::Device& device) {
  // A simulator may claim every kind.
  const cl_device_type type = device.getInfo<CL_DEVICE_TYPE>();
  if ((type & CL_DEVICE_TYPE_CPU) != 0) return "cpu";
  return (type & CL_DEVICE_TYPE_GPU) != 0 ? "gpu" : "other";
}

std::string text_of(const std::string& answer) {
  return std::string(trimmed(answer.substr(0, answer.find('\0'))));
}

std::string why_no_device(const cl::Platform& platform, cl_int error) {
  const std::string name = text_of(platform.getInfo<CL_PLATFORM_NAME>());
  std::string cause = error == CL_DEVICE_NOT_FOUND ? "" : fmt::format(" (error {})", error);
  if (name == "rusticl" && std::getenv("RUSTICL_ENABLE") == nullptr)
    cause += "; it offers only those that RUSTICL_ENABLE names, such as radeonsi, iris or llvmpipe";
  if (name == "Portable Computing Language")
    cause += "; PoCL needs a cache folder that it can write, so check POCL_CACHE_DIR";
  return fmt::format("the OpenCL driver {} has no device{}", name, cause);
}

// A platform that does not answer has none, and costs the others nothing.
std::vector<cl::Device> all_devices(std::vector<std::string>* failures = nullptr) {
  std::vector<cl::Platform> platforms;
  std::vector<cl::Device> all;
  try {
    cl::Platform::get(&platforms);
  } catch (const cl::Error&) {
    return {};
  }
  for (const cl::Platform& platform : platforms) {
    std::vector<cl::Device> devices;
    cl_int status = CL_DEVICE_NOT_FOUND;
    try {
      platform.getDevices(CL_DEVICE_TYPE_ALL, &devices);
    } catch (const cl::Error& error) {
      status = error.err();
    }
    if (devices.empty() && failures != nullptr)
      failures->push_back(why_no_device(platform, status));
    all.insert(all.end(), devices.begin(), devices.end());
  }
  std::stable_partition(all.begin(), all.end(),
                        [](const cl::Device& device) { return kind_of(device) == "gpu"; });
  return all;
}

// AMD's usual answer is its preference. A kernel that names its group's size, as ours do, has more.
std::size_t largest_group(const cl::Device& device) {
  constexpr cl_device_info kLargestGroupOfAmd = 0x4031;
  const std::size_t usual = device.getInfo<CL_DEVICE_MAX_WORK_GROUP_SIZE>();
  std::size_t largest = 0;
  if (device.getInfo<CL_DEVICE_EXTENSIONS>().find("cl_amd_device_attribute_query") !=
      std::string::npos)
    clGetDeviceInfo(device(), kLargestGroupOfAmd, sizeof(largest), &largest, nullptr);
  return std::max(usual, largest);
}

gpu::Accelerator described(const cl::Device& device) {
  const cl_device_fp_config f32 = device.getInfo<CL_DEVICE_SINGLE_FP_CONFIG>();
  const std::vector<std::size_t> sides = device.getInfo<CL_DEVICE_MAX_WORK_ITEM_SIZES>();
  return {
      .name = text_of(device.getInfo<CL_DEVICE_NAME>()),
      .kind = kind_of(device),
      .platform =
          text_of(cl::Platform(device.getInfo<CL_DEVICE_PLATFORM>()).getInfo<CL_PLATFORM_NAME>()),
      .driver = text_of(device.getInfo<CL_DRIVER_VERSION>()),
      .has_f64 = device.getInfo<CL_DEVICE_EXTENSIONS>().find("cl_khr_fp64") != std::string::npos,
      .has_f32_fma = (f32 & CL_FP_FMA) != 0,
      .has_f32_denormals = (f32 & CL_FP_DENORM) != 0,
      .max_block = largest_group(device),
      .max_block_x = sides.at(0),
      .max_block_y = sides.at(1)};
}

gpu::AcceleratorList list_devices() {
  if (!load_library()) return {{}, "no OpenCL device: libOpenCL.so.1 is not installed"};
  gpu::AcceleratorList list{{}, "no OpenCL device: no driver offers one"};
  try {
    checked([&] {
      for (const cl::Device& device : all_devices(&list.failed_drivers))
        list.devices.push_back(described(device));
    });
  } catch (const gpu::DeviceError& error) {
    return {{}, std::string("no OpenCL device: ") + error.what()};
  }
  for (std::string& line : unloadable_drivers()) list.failed_drivers.push_back(std::move(line));
  if (!list.failed_drivers.empty())
    list.why_none = "no OpenCL device: " + joined(list.failed_drivers, ". And ");
  return list;
}

}  // namespace

gpu::Backend backend() {
  return {"opencl", list_devices,
          [](int index) -> std::shared_ptr<gpu::Device> {
            return checked([&] { return std::make_shared<Device>(all_devices().at(index)); });
          },
          adopt_drivers_tbb};
}

}  // namespace mandelbench::opencl
