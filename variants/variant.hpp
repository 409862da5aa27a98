// A variant: its name, its axes, its roles, its constraints, and how to run it.
#pragma once

#include "kernels/kernel_spec.hpp"
#include "released/variant_check.hpp"
#include "variants/axes/axis.hpp"
#include "variants/devices.hpp"
#include "variants/runner.hpp"

namespace mandelbench {

// An axis that a variant has: a built-in one by its name, or a declaration of its own.
struct AxisUse {
  std::string name;
  std::string usual;  // this variant's default, or empty if it is the axis's, or "unset" for none
  std::shared_ptr<const Axis> declaration;

  AxisUse(const char* name, const char* default_value = "") : name(name), usual(default_value) {}
  AxisUse(const Axis& own) : name(own.name), declaration(std::make_shared<Axis>(own)) {}
};

struct RunnerRequest {
  const Case& item;
  Devices& devices;
  std::uint32_t most_rows;  // of any one call to `compute`
  bool spare_display;       // the picture is wanted, even at the risk of a GPU's watchdog
  std::shared_ptr<const DeepTables> deep;
};

enum class DeviceKind : std::uint8_t {
  cpu,
  gpu,
  any
};  // `any` is for another back end, whose devices say

// One step of an optimisation ladder, which the report compares with the step that it builds on.
struct Rung {
  std::string ladder;  // the study that climbs it
  int position;
  std::string name;
  Values params;  // what a case of the variant must have to be this rung
  std::string why;
  std::string over;  // the rung that it builds on
};

struct Role {
  bool baseline = false;    // other cases get a speed-up over it
  bool by_default = false;  // it runs where no variant is named
  int render_rank = 0;      // `render` and the explorer prefer the highest, and never choose 0
  std::vector<Rung> rungs = {};
};

// Why a variant cannot run a case. Empty if it can.
using CaseCheck = std::function<std::string(const Case&)>;

struct UsersKernel;

struct Variant {
  std::string name;
  std::string summary;
  std::vector<AxisUse> axes;  // with `coloring` come the layers' axes
  Shortcuts shortcuts = {};
  MB_RELEASED_VARIANT_FIELD
  // A rough time per step on one thread. It only feeds estimates and the cutting of shards.
  double nominal_step_ns = 3;
  bool perturbation = false;

  // Filled in by `on_cpu` and `on_gpu`.
  std::function<std::unique_ptr<Runner>(const RunnerRequest&)> prepare = nullptr;
  std::optional<gpu::Program> program = std::nullopt;
  std::string backend = "cpu";
  DeviceKind device_kind = DeviceKind::cpu;

  CaseCheck unsupported = nullptr;
  Role role = {};
  bool float_pairs = false;  // it has the precision f32x2
  // The values that `tune` searches where none are given, by axis, as they would be typed.
  std::map<std::string, std::string> tuning = {};
  std::optional<gpu::Backend> other_backend = std::nullopt;  // filled in by `on_backend`
  std::vector<const gpu::KernelSpec*> kernels = {};
  std::shared_ptr<const UsersKernel> users_kernel = nullptr;

  [[nodiscard]] const AxisUse* axis(std::string_view axis_name) const;
  [[nodiscard]] bool uses_gpu() const { return device_kind == DeviceKind::gpu; }
  // Whether the GPU model knows how its threads map to pixels.
  [[nodiscard]] bool has_warp_plan() const { return program && program->plan != nullptr; }
};

using CpuKernelMaker = std::function<cpu::Kernel(const Job&, const cpu::Settings&)>;

Variant on_cpu(Variant variant, CpuKernelMaker make_kernel);
// For a kernel that reads axes of its own from the case.
Variant on_cpu(Variant variant, std::function<cpu::Kernel(const Case&)> make_kernel);
Variant on_gpu(Variant variant, const gpu::Program& program);
Variant on_backend(Variant variant, const gpu::Backend& backend, const gpu::Program& program);

// For a CPU variant whose `prepare` needs more of the request than `on_cpu` passes on.
std::unique_ptr<Runner> cpu_runner(const Case& item, cpu::Kernel kernel);

// The same for a device variant whose program depends on the case.
std::unique_ptr<Runner> gpu_runner(const RunnerRequest& request,
                                   const std::shared_ptr<gpu::Device>& device,
                                   const gpu::Program& program);

// Why the variant cannot run this case on any machine, or nothing.
std::string unsupported_reason(const Case& item);
// The same, or else what this machine lacks.
std::string why_skipped(const Case& item, Devices& devices);

// Null unless it is one of the kernels that describe themselves.
const gpu::KernelSpec* chosen_kernel(const Case& item);

// With what its automatic axes come to on a GPU with this ratio of peak rates. That chooses the
// kernel, so validation, the model and the launch all start from it.
Case on_gpu_with(Case item, int f32_per_f64);
// The same for the device that the case names, which must be there.
Case on_its_gpu(const Case& item, Devices& devices);

// What the case would run on, as a record names it.
std::string device_name(const Case& item, Devices& devices);

// The device of a case of another back end. Null for other cases, and if it is not there.
const gpu::Accelerator* accelerator_of(const Case& item, Devices& devices);
// What the device lacks to run the case, or nothing.
std::string lacking(const gpu::Accelerator& device, const Case& item);
// What the case's exact bits rest on and the device does not promise. Many give them all the same.
std::string unpromised(const gpu::Accelerator& device, const Case& item);

// Empty unless the pixels are too fine for the precision. Names the remedy.
std::string resolution_warning(const Case& item);

}  // namespace mandelbench
