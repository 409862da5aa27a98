// Builds and launches a user's OpenCL kernel.
#include "kernels/opencl/device.hpp"
#include "kernels/opencl/opencl.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::opencl {

template <class T>
static void enqueue(Device& device, cl::Kernel& kernel, const MbCall& call, const T* re,
                    const T* im) {
  const Device::Place image = device.place_of(call.mb_out);
  set_arguments(kernel, image.buffer, image.offset, device.place_of(re).buffer,
                device.place_of(im).buffer, call.mb_width, call.mb_height, call.mb_limit,
                T(call.mb_radius), T(call.mb_xmin), T(call.mb_xmax), T(call.mb_ymin),
                T(call.mb_ymax), T(call.mb_cx), T(call.mb_cy), T(call.mb_span), T(call.mb_step));
  const std::size_t across = std::max(call.mb_block[0], 1U);
  const std::size_t down = call.mb_block[1];
  if (across * down > device.max_block_of(kernel))
    throw gpu::Unsupported("the device has no group of that size for this kernel");
  device.enqueue(kernel, {call.mb_grid[0] * across, call.mb_grid[1] * down},
                 call.mb_block[0] == 0 ? cl::NullRange : cl::NDRange(across, down));
}

std::function<void(MbCall&)> users_kernel(gpu::Device& any_device, const std::string& text,
                                          const std::vector<std::filesystem::path>& includes,
                                          bool wide) {
  auto& device = dynamic_cast<Device&>(any_device);
  // Drivers differ on paths with spaces, so each folder gets a plain name.
  const ScratchFolder links;
  std::string options = "-w";
  for (const std::filesystem::path& folder : includes) {
    const std::filesystem::path link = links.path() / std::to_string(options.size());
    create_directory_symlink(folder, link);
    options += " -I" + link.string();
  }
  cl::Kernel kernel;
  try {
    kernel = checked([&] { return device.built(text, "mb_entry", options); });
  } catch (const gpu::DeviceError& error) {
    if (error.sticky()) throw;
    throw InputError(std::string("it does not compile:\n") + error.what());
  }
  return [&device, kernel, wide](MbCall& call) mutable {
    checked([&] {
      wide ? enqueue(device, kernel, call, call.mb_re, call.mb_im)
           : enqueue(device, kernel, call, call.mb_re32, call.mb_im32);
    });
  };
}

}  // namespace mandelbench::opencl
