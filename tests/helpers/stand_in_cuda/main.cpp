// The program with its real CUDA layer, on the stand-ins for the runtime and NVML.

#include "cli/program.hpp"
#include "simulator/runtime/runtime.hpp"
#include "tests/helpers/stand_in_cuda/card.hpp"
#include "tests/helpers/stand_in_cuda/modelled_runner.hpp"

namespace mandelbench::test {

// As in exclusive-process mode, the card allows one context: CUDA's or another back end's.
static void allow_one_context(Catalog& catalog) {
  static bool has_other_context = false;
  for (Variant& variant : catalog) {
    variant.prepare = [prepare = variant.prepare](const RunnerRequest& request) {
      const Variant& own = *request.item.variant;
      if (own.other_backend ? Card::get().has_context : own.uses_gpu() && has_other_context)
        throw gpu::DeviceError("the card has a context already", false);
      has_other_context = has_other_context || own.other_backend;
      return prepare(request);
    };
  }
}

static DeviceSource card_source() {
  DeviceSource source;
  source.list = [] {
    gpu::GpuList list = gpu::list_gpus();
    // A named card runs no code, so the build need have none for it.
    if (Card::get().spec()) list.gpus.at(0).unusable.clear();
    return list;
  };
  source.list_others = [](const gpu::Backend& backend) {
    gpu::AcceleratorList list = backend.list();
    for (gpu::Accelerator& device : list.devices) {
      if (!Card::get().has("nvidia-opencl")) continue;
      device.kind = "gpu";
      device.platform = "NVIDIA CUDA";
    }
    return list;
  };
  return source;
}

}  // namespace mandelbench::test

int main(int argc, char** argv) {
  using namespace mandelbench;
  Catalog catalog = builtin_catalog();
  if (test::Card::get().spec()) test::time_by_the_model(catalog);
  test::allow_one_context(catalog);
  // For a user's program that is linked with the virtual GPU's runtime in the place of CUDA's.
  const auto users_card = std::make_shared<sim::Gpu>();
  users_card->on_launch = [](const sim::Execution&) { return 17e-6; };
  sim::Runtime::get().attach(users_card);
  return run_program(argc, argv, catalog, test::card_source());
}
