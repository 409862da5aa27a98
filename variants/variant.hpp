// A variant: its name, its axes, its constraints, and how to run it.
#pragma once

#include "variants/devices.hpp"
#include "variants/runner.hpp"

namespace mandelbench {

struct AxisUse {
  std::string name;
  std::string usual;  // this variant's default, if it differs from the axis's

  AxisUse(const char* name, const char* usual = "") : name(name), usual(usual) {}
};

struct RunnerRequest {
  const Case& item;
  Devices& devices;
  std::uint32_t most_rows;  // of any one call to `compute`
  bool spare_display;       // keep launches short on a GPU with a watchdog
  std::shared_ptr<const DeepTables> deep;
};

struct Variant {
  std::string name;
  std::string summary;
  std::vector<AxisUse> axes;  // with `coloring` come the layers' axes
  Shortcuts shortcuts = {};
  // Why it cannot run a case, or nothing.
  std::function<std::string(const Case&)> objection = nullptr;
  // A rough time a step on one thread. It only feeds estimates and the cutting of shards.
  double nominal_step_ns = 3;
  bool perturbation = false;

  // Filled in by `on_cpu` and `on_gpu`.
  std::function<std::unique_ptr<Runner>(const RunnerRequest&)> prepare = nullptr;
  std::optional<gpu::Program> program = std::nullopt;

  [[nodiscard]] const AxisUse* axis(std::string_view axis_name) const;
};

using CpuKernelMaker = std::function<cpu::Kernel(const Job&, const cpu::Settings&)>;

Variant on_cpu(Variant variant, CpuKernelMaker make_kernel);
Variant on_gpu(Variant variant, const gpu::Program& program);
// For a CPU variant whose `prepare` needs more of the request than `on_cpu` passes on.
std::unique_ptr<Runner> cpu_runner(const Case& item, cpu::Kernel kernel);

// Why the variant cannot run this case on any machine, or nothing.
std::string objection_to(const Case& item);
// The same, or else what this machine lacks.
std::string why_skipped(const Case& item, Devices& devices);

}  // namespace mandelbench
