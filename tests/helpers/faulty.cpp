// The program, with variants that misbehave and a stand-in GPU.
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstddef>
#include <cstdlib>

#include "cli/program.hpp"
#include "cpu/scalar.hpp"
#include "tests/helpers/stand_in_gpu.hpp"

namespace mandelbench::test {

// One count, at an offset from the image's start.
static void store_at(const gpu::Band& band, std::int64_t offset) {
  constexpr std::uint32_t kCount = 1;
  band.device.upload(band.words() + offset, &kCount, sizeof kCount);
}

static void launch_right(const gpu::Band& band) {
  static const Catalog catalog = builtin_catalog();
  find_variant(catalog, "cuda").program->launch(band);
}

// A program is a plain function, so the counts are kept by case.
static int next_call(const gpu::Band& band) {
  static std::map<const Job*, int> calls;
  return ++calls[&band.job];
}

static void add_faulty_kernels(Catalog& catalog) {
  const auto add = [&](const char* name, void (*launch)(const gpu::Band&)) {
    catalog.push_back(on_gpu({.name = name, .summary = "Faulty"}, {.launch = launch}));
  };
  add("cuda-idle", [](const gpu::Band&) {});
  // Its last pixel is just beyond the guard, where only the virtual GPU sees it.
  add("cuda-overrun", [](const gpu::Band& band) {
    gpu::Band shifted = band;
    shifted.pixels = band.words() + 65;
    launch_right(shifted);
  });
  add("cuda-works-once", [](const gpu::Band& band) {
    if (next_call(band) == 1) launch_right(band);
  });
  add("cuda-wrong-later", [](const gpu::Band& band) {
    launch_right(band);
    const std::uint32_t width = band.job.view.width;
    if (next_call(band) == 4) store_at(band, width * (band.rows.count / 2) + width / 2);
  });
  add("cuda-stores-before", [](const gpu::Band& band) {
    launch_right(band);
    store_at(band, -1);
  });
  add("cuda-stores-after", [](const gpu::Band& band) {
    launch_right(band);
    store_at(band, std::int64_t{band.job.view.width} * band.rows.count);
  });
  add("cuda-overruns-scratch", [](const gpu::Band& band) {
    launch_right(band);
    band.device.fill(band.scratch, 0, 5);
  });
}

using Misbehavior =
    std::function<void(const cpu::Kernel& right, const Job& job, Rows rows, std::byte* pixels)>;

static Variant misbehaving(const char* name, const Misbehavior& behave) {
  return on_cpu({.name = name, .summary = "Faulty", .axes = {"layout", "coloring"}},
                [behave](const Job& job, const cpu::Settings& settings) -> cpu::Kernel {
                  // The copy of `behave` is this case's own, with any state that it keeps.
                  return [behave, job, right = cpu::scalar_kernel(job, settings)](Rows rows,
                                                                                  void* pixels) {
                    behave(right, job, rows, static_cast<std::byte*>(pixels));
                  };
                });
}

static void add_late_faults(Catalog& catalog) {
  catalog.push_back(misbehaving(
      "works-once", [calls = 0](auto& right, auto&, Rows rows, std::byte* pixels) mutable {
        if (++calls == 1) right(rows, pixels);
      }));
  catalog.push_back(misbehaving(
      "wrong-later", [calls = 0](auto& right, auto&, Rows rows, std::byte* pixels) mutable {
        right(rows, pixels);
        if (++calls == 4) pixels[8] ^= std::byte{1};
      }));
  catalog.push_back(misbehaving(
      "wrong-much-later", [calls = 0](auto& right, auto&, Rows rows, std::byte* pixels) mutable {
        right(rows, pixels);
        if (++calls > 14) pixels[8] ^= std::byte{1};
      }));
  catalog.push_back(
      misbehaving("stores-before", [](auto& right, auto&, Rows rows, std::byte* pixels) {
        right(rows, pixels);
        pixels[-1] = {};
      }));
  catalog.push_back(
      misbehaving("stores-after", [](auto& right, auto& job, Rows rows, std::byte* pixels) {
        right(rows, pixels);
        pixels[job.row_bytes() * rows.count] = {};
      }));
  catalog.push_back(
      misbehaving("remembers", [kept = std::vector<std::byte>()](auto& right, auto& job, Rows rows,
                                                                 std::byte* pixels) mutable {
        if (kept.empty())
          right(rows, (kept = std::vector<std::byte>(job.row_bytes() * rows.count)).data());
        std::ranges::copy(kept, pixels);
      }));
}

// MB_GPU_FAULT makes the GPU one that is fast enough for `render` to choose, but `busy` or `old`.
static DeviceSource stand_in_source() {
  const char* setting = std::getenv("MB_GPU_FAULT");
  const std::string fault = setting == nullptr ? "" : setting;
  gpu::DeviceInfo info = StandInGpu().info();
  if (!fault.empty()) info.sms = 1'000'000;
  if (fault == "old") info.unusable = "it is too old";
  return {[info] {
            return gpu::GpuList{{info}, ""};
          },
          [fault](int /*index*/) {
            if (fault == "busy") throw gpu::DeviceError("it is busy", false);
            return std::make_shared<StandInGpu>();
          }};
}

static Catalog faulty_catalog() {
  Catalog catalog = builtin_catalog();
  catalog.push_back(
      misbehaving("skips-a-row", [](auto& right, auto& job, Rows rows, std::byte* pixels) {
        const std::uint32_t half = rows.count / 2;
        right({0, half}, pixels);
        right({half + 1, rows.count - half - 1}, pixels + (half + 1) * job.row_bytes());
      }));
  catalog.push_back(misbehaving("writes-nothing", [](auto&&...) {}));
  catalog.push_back(
      misbehaving("one-off", [](auto& right, auto& job, Rows rows, std::byte* pixels) {
        right(rows, pixels);
        pixels[job.row_bytes() * (rows.count / 2) + 8] ^= std::byte{1};
      }));
  catalog.push_back(misbehaving("crashes", [](auto&&...) { std::raise(SIGKILL); }));
  catalog.push_back(misbehaving("hangs", [](auto&&...) { sleep(1000); }));
  catalog.push_back(misbehaving("sleeps", [](auto& right, auto&, Rows rows, std::byte* pixels) {
    usleep(100'000);
    right(rows, pixels);
  }));
  // As if Ctrl-Z came in the call that MB_STOP_AT numbers. The test continues it.
  catalog.push_back(
      misbehaving("stops", [calls = 0](auto& right, auto&, Rows rows, std::byte* pixels) mutable {
        usleep(110'000);
        if (std::to_string(++calls) == std::getenv("MB_STOP_AT")) kill(0, SIGSTOP);
        right(rows, pixels);
      }));
  // Keeps a sweep from ending: it hangs at the iteration limit that MB_STALL_AT names.
  catalog.push_back(misbehaving("stalls", [](auto& right, auto& job, Rows rows, std::byte* pixels) {
    const char* limit = std::getenv("MB_STALL_AT");
    if (limit != nullptr && std::to_string(job.view.iterations) == limit) sleep(1000);
    right(rows, pixels);
  }));
  add_late_faults(catalog);
  add_faulty_kernels(catalog);
  return catalog;
}

}  // namespace mandelbench::test

int main(int argc, char** argv) {
  return mandelbench::run_program(argc, argv, mandelbench::test::faulty_catalog(),
                                  mandelbench::test::stand_in_source());
}
