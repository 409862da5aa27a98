// Preloaded in front of an OpenCL driver, it gives it the quirks that MB_OPENCL lists: still-clock,
// no-promises, unfused, watchdog, c-1.1, no-build, gpu, amd.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/opencl.h>
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <string>

#define REAL(name) \
  reinterpret_cast<decltype(name)*>(dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), #name))

static bool has_quirk(const char* quirk) {
  return std::strstr(std::getenv("MB_OPENCL"), quirk) != nullptr;
}

template <class T>
static cl_int answer(const T& value, void* to, std::size_t* size) {
  if (to != nullptr) std::memcpy(to, &value, sizeof(value));
  if (size != nullptr) *size = sizeof(value);
  return CL_SUCCESS;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
cl_int clGetEventProfilingInfo(cl_event event, cl_profiling_info name, std::size_t room, void* to,
                               std::size_t* size) {
  if (has_quirk("still-clock")) return answer(cl_ulong{0}, to, size);
  return REAL(clGetEventProfilingInfo)(event, name, room, to, size);
}

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info name, std::size_t room, void* to,
                       std::size_t* size) {
  if (has_quirk("no-promises") && name == CL_DEVICE_SINGLE_FP_CONFIG)
    return answer(cl_device_fp_config{CL_FP_INF_NAN}, to, size);
  if (has_quirk("gpu") && name == CL_DEVICE_TYPE)
    return answer(cl_device_type{CL_DEVICE_TYPE_GPU}, to, size);
  if (has_quirk("amd")) {
    if (name == CL_DEVICE_EXTENSIONS)
      return answer("cl_khr_fp64 cl_amd_device_attribute_query", to, size);
    if (name == CL_DEVICE_MAX_WORK_GROUP_SIZE) return answer(std::size_t{256}, to, size);
    if (name == CL_DEVICE_MAX_WORK_GROUP_SIZE_AMD) return answer(std::size_t{1024}, to, size);
  }
  if (has_quirk("watchdog")) {
    if (name == CL_DEVICE_EXTENSIONS)
      return answer("cl_khr_fp64 cl_nv_device_attribute_query", to, size);
    if (name == CL_DEVICE_COMPUTE_CAPABILITY_MAJOR_NV) return answer(cl_uint{6}, to, size);
    if (name == CL_DEVICE_COMPUTE_CAPABILITY_MINOR_NV || name == CL_DEVICE_KERNEL_EXEC_TIMEOUT_NV)
      return answer(cl_uint{1}, to, size);
  }
  return REAL(clGetDeviceInfo)(device, name, room, to, size);
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id* devices,
                      const char* options, void (*notify)(cl_program, void*), void* data) {
  std::string changed = options;
  if (has_quirk("c-1.1") && changed.find("CL1.2") != std::string::npos)
    return CL_INVALID_BUILD_OPTIONS;
  if (has_quirk("no-build")) return CL_INVALID_BUILD_OPTIONS;
  if (has_quirk("unfused")) changed.replace(changed.find("FUSED=1"), 7, "FUSED=0");
  return REAL(clBuildProgram)(program, count, devices, changed.c_str(), notify, data);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
