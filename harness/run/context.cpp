#include "harness/run/context.hpp"

#include <fmt/chrono.h>
#include <oneapi/tbb/version.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <fstream>

#include "cpu/threads.hpp"
#include "harness/run/warnings.hpp"
#include "support/digest.hpp"
#include "support/limits.hpp"
#include "support/resources.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench {
namespace {

Json first_line_of(const char* path) {
  std::string line;
  return std::getline(std::ifstream(path), line) ? Json(line) : Json();
}

Json machine() {
  utsname system{};
  uname(&system);
  return {{"hostname", system.nodename},
          {"cpu", cpu_name()},
          {"logical_cpus", sysconf(_SC_NPROCESSORS_ONLN)},
          {"memory_bytes", sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)},
          {"architecture", system.machine},
          {"system", fmt::format("{} {}", system.sysname, system.release)}};
}

}  // namespace

Json to_json(const gpu::DeviceInfo& gpu) {
  Json json{{"name", gpu.name},
            {"compute_capability", fmt::format("{}.{}", gpu.major, gpu.minor)},
            {"sms", gpu.sms},
            {"max_warps_per_sm", gpu.max_warps_per_sm},
            {"clock_mhz", gpu.clock_mhz},
            {"memory_gb_per_s", gpu.memory_gb_per_s},
            {"f32_per_f64", gpu.f32_per_f64},
            {"memory_bytes", gpu.memory_bytes},
            {"driver_version", gpu.driver_version},
            {"runtime_version", gpu.runtime_version},
            {"watchdog", gpu.watchdog}};
  if (!gpu.unusable.empty()) json["unusable"] = gpu.unusable;
  return json;
}

gpu::DeviceInfo gpu_from_json(const Json& json) {
  const std::vector<std::string> capability = split(plain_text(json.at("compute_capability")), '.');
  return {.name = json.at("name"),
          .major = std::stoi(capability.at(0)),
          .minor = std::stoi(capability.at(1)),
          .sms = json.at("sms"),
          .max_warps_per_sm = json.at("max_warps_per_sm"),
          .clock_mhz = json.at("clock_mhz"),
          .memory_gb_per_s = json.at("memory_gb_per_s"),
          .f32_per_f64 = json.at("f32_per_f64"),
          .memory_bytes = json.at("memory_bytes"),
          .driver_version = json.at("driver_version"),
          .runtime_version = json.at("runtime_version"),
          .watchdog = json.at("watchdog"),
          .unusable = json.value("unusable", "")};
}

Json to_json(const gpu::Accelerator& device) {
  return {{"name", device.name},
          {"kind", device.kind},
          {"platform", device.platform},
          {"driver", device.driver},
          {"has_f64", device.has_f64},
          {"has_f32_fma", device.has_f32_fma},
          {"has_f32_denormals", device.has_f32_denormals},
          {"max_block", device.max_block},
          {"max_block_x", device.max_block_x},
          {"max_block_y", device.max_block_y}};
}

gpu::Accelerator accelerator_from_json(const Json& json) {
  return {.name = json.at("name"),
          .kind = json.at("kind"),
          .platform = json.at("platform"),
          .driver = json.at("driver"),
          .has_f64 = json.at("has_f64"),
          .has_f32_fma = json.at("has_f32_fma"),
          .has_f32_denormals = json.at("has_f32_denormals"),
          .max_block = json.at("max_block"),
          .max_block_x = json.at("max_block_x"),
          .max_block_y = json.at("max_block_y")};
}

static const char* callers_build_type = nullptr;

bool note_callers_build(const char* build_type) {
  callers_build_type = *build_type != 0 ? build_type : "None";
  return true;
}

Json build_info() {
  Json build = Json::parse(resource_text("build.json"));
  const std::string own = build["build_type"];
  if (callers_build_type == nullptr || lowercase(own) == lowercase(callers_build_type))
    return build;
  build["flags"] = fmt::format("{} in the libraries, and those of a {} build in the program",
                               plain_text(build["flags"]), callers_build_type);
  if (is_fit_for_timing(own)) build["build_type"] = callers_build_type;
  return build;
}

Json current_context(const gpu::GpuList& gpus, const std::string& command) {
  Json context{{"machine", machine()}, {"devices", Json::array()}};
  for (const gpu::DeviceInfo& gpu : gpus.gpus) context["devices"].push_back(to_json(gpu));
  context.update(build_info());
  double load = 0;
  const std::optional<double> quota = cpu::cpu_quota();
  context.update(
      {{"build_id", digest(read_bytes("/proc/self/exe", limits::kResultFileBytes))},
       {"date", fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)))},
       {"command", command},
       {"tbb", TBB_runtime_version()},
       {"allowed_cpus", cpu::allowed_cpus()},
       {"cpu_quota", quota ? Json(*quota) : Json()},
       {"load", getloadavg(&load, 1) == 1 ? Json(load) : Json()},
       {"governor", first_line_of("/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor")}});
  return context;
}

std::string context_difference(const Json& before, const Json& now) {
  const auto differ = [&](const char* pointer) {
    const Json::json_pointer field(pointer);
    return !before.contains(field) || before[field] != now[field];
  };
  for (const char* field : {"/machine/hostname", "/machine/cpu", "/machine/logical_cpus",
                            "/devices", "/allowed_cpus", "/cpu_quota"}) {
    if (differ(field)) return fmt::format("another machine ({} differs)", field + 1);
  }
  return differ("/build_id") ? "another build of mandelbench" : "";
}

}  // namespace mandelbench
