#include "simulator/runtime/runtime.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

// CUDA's numbers.
constexpr int kInvalidValue = 1, kOutOfMemory = 2, kInvalidConfiguration = 9, kInvalidSymbol = 13,
              kInvalidDirection = 21, kInvalidFunction = 98, kOutOfResources = 701,
              kTooLargeToCooperate = 720, kNotSupported = 801;
constexpr u64 kUsualSharedBytes = 48 << 10;

int error_for(Fault::Kind kind) {
  const std::map<Fault::Kind, int> errors{{Fault::address, 700},
                                          {Fault::endless, 702},
                                          {Fault::assertion, 710},
                                          {Fault::alignment, 716},
                                          {Fault::trap, 719}};
  return errors.at(kind);
}

u64 number_of(const void* pointer) { return reinterpret_cast<u64>(pointer); }

}  // namespace

Runtime& Runtime::get() {
  static auto* runtime = new Runtime;  // a program's destructors may need it
  return *runtime;
}

void Runtime::attach(std::shared_ptr<Gpu> gpu) {
  if (gpu != gpu_ && gpu) {
    gpu_ = std::move(gpu);
    dynamic_shared_limits_.clear();
    load(nullptr);
  }
  faults.clear(), failures.clear(), reported_.clear(), refusal.clear();
  pending_error_ = sticky_error_ = 0;
}

void* Runtime::open(const std::filesystem::path& library) {
  setenv(kDriverVariable, fmt::format("{}", fmt::ptr(static_cast<Driver*>(this))).c_str(), 1);
  void* opened = dlopen(library.c_str(), RTLD_NOW);
  if (opened == nullptr) throw InputError(std::string("it does not load: ") + dlerror());
  return opened;
}

int Runtime::fail(int error, std::string why) {
  why_ = std::move(why);
  return error;
}

int Runtime::guarded(const std::function<int()>& work) {
  try {
    return work();
  } catch (const std::exception& error) {
    refusal = error.what();
    if (on_refusal != nullptr) on_refusal(refusal);
    return kNotSupported;
  }
}

void Runtime::add_kernel(const void* fat_binary, const void* handle, const char* name) {
  registered_symbols()[handle] = {fat_binary, name};
}

void Runtime::add_variable(const void* fat_binary, void* handle, const char* name,
                           bool is_managed) {
  registered_symbols()[handle] = {fat_binary, name, is_managed};
}

// The host reaches a managed variable through a pointer, which is its handle. Null is for all.
void Runtime::load(const void* fat_binary) {
  for (const auto& [handle, symbol] : registered_symbols()) {
    if (symbol.is_managed && (fat_binary == nullptr || symbol.fat_binary == fat_binary))
      find_variable(handle, static_cast<void**>(const_cast<void*>(handle)), nullptr);
  }
}

int Runtime::find_variable(const void* handle, void** address, std::size_t* bytes) {
  return guarded([&] {
    const auto symbol = registered_symbols().find(handle);
    const Allocation* own = symbol != registered_symbols().end()
                                ? gpu_->memory.near(gpu_->module(symbol->second.fat_binary)
                                                        .address_of(symbol->second.name)
                                                        .value_or(0))
                            : side_of(handle) == managed ? gpu_->memory.near(number_of(handle))
                                                         : nullptr;
    if (own == nullptr) return fail(kInvalidSymbol, "it is given no variable of the device's");
    if (address != nullptr) std::memcpy(address, &own->address, sizeof *address);
    if (bytes != nullptr) *bytes = own->size;
    return 0;
  });
}

int Runtime::allocate(void** memory, std::size_t bytes, Side side) {
  if (memory == nullptr) return kInvalidValue;
  *memory = nullptr;
  if (bytes == 0) return 0;
  if (side == device && bytes > gpu_->card.memory_bytes - used_bytes()) return kOutOfMemory;
  const Allocation* made = gpu_->memory.allocate(
      bytes,
      side == device    ? Allocation::device
      : side == managed ? Allocation::managed
                        : Allocation::pinned,
      [site = CallSite::here()] { return "that " + site.line() + " allocated"; });
  if (made == nullptr) return kOutOfMemory;
  std::memcpy(memory, &made->address, sizeof *memory);
  return 0;
}

int Runtime::share(void* memory, std::size_t bytes) {
  if (memory == nullptr || bytes == 0 || side_of(memory) != unknown) return kInvalidValue;
  gpu_->memory.share(memory, bytes, Allocation::pinned);
  return 0;
}

int Runtime::release(void* memory, Side side) {
  const bool is_its_kind = (side_of(memory) == pinned) == (side == pinned);
  return memory == nullptr || (is_its_kind && gpu_->memory.release(number_of(memory)))
             ? 0
             : kInvalidValue;
}

Driver::Side Runtime::side_of(const void* memory) {
  const Allocation* own = gpu_->memory.near(number_of(memory));
  if (own == nullptr) return unknown;
  return own->kind == Allocation::pinned    ? pinned
         : own->kind == Allocation::managed ? managed
                                            : device;
}

std::byte* Runtime::bytes_for(const void* pointer, std::size_t bytes, bool on_device,
                              const char* role) {
  const Memory& memory = gpu_->memory;
  const u64 address = number_of(pointer);
  const Allocation* own = memory.near(address);
  if (own == nullptr && !on_device && pointer != nullptr)
    return static_cast<std::byte*>(const_cast<void*>(pointer));
  std::byte* found = memory.bytes_at(address, bytes);
  const bool starts_inside = own != nullptr && own->holds(address, 1);
  if (found == nullptr)
    why_ = fmt::format("its {} of {} {} {}", role, counted(bytes, "byte"),
                       starts_inside ? "ends" : "is",
                       memory.describe(starts_inside ? address + bytes : address));
  return found;
}

int Runtime::copy(void* to, const void* from, std::size_t bytes, int direction) {
  enum { kToDevice = 1, kFromDevice = 2, kByPointers = 4 };
  if (direction < 0 || direction > kByPointers)
    return fail(kInvalidDirection, "it names no direction");
  if (bytes == 0) return 0;
  std::byte* target = bytes_for(to, bytes, (direction & kToDevice) != 0, "target");
  const std::byte* source = target == nullptr
                                ? nullptr
                                : bytes_for(from, bytes, (direction & kFromDevice) != 0, "source");
  if (source == nullptr) return kInvalidValue;
  std::memmove(target, source, bytes);
  const bool within = side_of(to) == device && side_of(from) == device;
  gpu_->modelled_s += 1e-9 * static_cast<double>(bytes) /
                      (within ? gpu_->card.memory_gb_per_s / 2.0 : link_gb_per_s);
  return 0;
}

int Runtime::fill(void* to, int value, std::size_t bytes) {
  if (bytes == 0) return 0;
  std::byte* target = bytes_for(to, bytes, true, "target");
  if (target == nullptr) return kInvalidValue;
  std::memset(target, value, bytes);
  gpu_->modelled_s += 1e-9 * static_cast<double>(bytes) / gpu_->card.memory_gb_per_s;
  return 0;
}

int Runtime::describe(const void* handle, int threads, std::size_t shared_bytes,
                      KernelFigures* figures) {
  return guarded([&] {
    const Kernel* kernel = gpu_->kernel(handle);
    if (kernel == nullptr) return kInvalidFunction;
    int most =
        kernel->function->max_threads != 0 ? static_cast<int>(kernel->function->max_threads) : 1024;
    while (most > 0 && gpu_->blocks_per_sm(*kernel, most, 0) == 0) most = (most - 1) / 32 * 32;
    const u64 limit = dynamic_shared_limits_
                          .try_emplace(kernel, kUsualSharedBytes - std::min(kernel->shared_bytes,
                                                                            kUsualSharedBytes))
                          .first->second;
    *figures = {gpu_->machine_code(*kernel).registers,
                most,
                threads > most || shared_bytes > limit
                    ? 0
                    : gpu_->blocks_per_sm(*kernel, threads, shared_bytes),
                kernel->ptx->architecture,
                kernel->shared_bytes,
                kernel->stack_bytes,
                limit};
    return 0;
  });
}

int Runtime::allow_shared_bytes(const void* handle, std::size_t bytes) {
  KernelFigures own{};
  if (const int error = describe(handle, 1, 0, &own)) return error;
  if (bytes > gpu_->card.max_shared_bytes - own.shared_bytes) return kInvalidValue;
  dynamic_shared_limits_[gpu_->kernel(handle)] = bytes;
  return 0;
}

int Runtime::launch(const void* handle, const unsigned* shape, void** arguments,
                    std::size_t shared_bytes, bool cooperative) {
  KernelFigures own{};
  if (const int error = describe(handle, 1, 0, &own)) return fail(error, "it is given no kernel");
  const Kernel& kernel = *gpu_->kernel(handle);
  const Launch launch{
      {shape[0], shape[1], shape[2]}, {shape[3], shape[4], shape[5]}, shared_bytes, arguments};
  const auto refuse = [&](int error, const std::string& why) {
    return fail(error, readable_name(kernel.function->name) + " is given " + why);
  };
  if (const std::string why = why_refused(kernel, launch); !why.empty())
    return refuse(kInvalidConfiguration, why);
  if (launch.block.size() > static_cast<u64>(own.max_threads))
    return refuse(kOutOfResources,
                  fmt::format("{} threads a block, and its {} registers leave room for {}",
                              launch.block.size(), own.registers, own.max_threads));
  if (shared_bytes > own.max_dynamic_shared_bytes)
    return refuse(kInvalidValue, fmt::format("{} bytes of shared memory, where {} fit",
                                             shared_bytes, own.max_dynamic_shared_bytes));
  if (cooperative &&
      launch.grid.size() >
          u64{1} * gpu_->card.sms * gpu_->blocks_per_sm(kernel, launch.block.size(), shared_bytes))
    return refuse(kTooLargeToCooperate, "more blocks than can be resident");
  // After a fault a card runs nothing more, though the host does not know yet.
  return pending_error_ != 0 ? 0 : guarded([&] { return run(kernel, launch, cooperative); });
}

int Runtime::run(const Kernel& kernel, Launch launch, bool cooperative) {
  if (cooperative)
    launch.grid_barrier =
        gpu_->memory.allocate(64, Allocation::device, [] { return "of the grid's barrier"; })
            ->address;
  const Outcome outcome = gpu_->launch(kernel, launch);
  if (cooperative) gpu_->memory.release(launch.grid_barrier);
  printed_ += outcome.printed;
  for (const Fault& fault : outcome.faults) {
    if (reported_.emplace(&kernel, fault.place, fault.kind).second)
      faults.emplace_back(fault.kind, fault.text(kernel));
  }
  if (outcome.fatal() != nullptr) pending_error_ = error_for(outcome.fatal()->kind);
  return 0;
}

int Runtime::synchronize() {
  std::fwrite(printed_.data(), 1, printed_.size(), stdout);
  printed_.clear();
  return sticky_error_ = pending_error_;
}

void Runtime::returned(const char* call, int error, const char* error_name) {
  ++calls;
  const bool is_launch = std::string_view(call) == "cudaLaunchKernel" && launch_site_;
  const std::optional<CallSite> launched =
      is_launch ? std::exchange(launch_site_, std::nullopt) : std::nullopt;
  const std::string why = std::exchange(why_, "");
  if (error == 0) return;
  const CallSite site = launched ? *launched : CallSite::here();
  // A sticky error is one, however many calls return it.
  auto own = std::ranges::find_if(failures, [&](const Failure& other) {
    return other.error == error && (error == sticky_error_ || other.site == site);
  });
  if (own == failures.end()) {
    failures.push_back({error,
                        fmt::format("{} fails with {}{}", is_launch ? "the launch" : call,
                                    error_name, why.empty() ? "" : ": " + why),
                        site, !why.empty()});
    own = std::prev(failures.end());
  } else if (error != sticky_error_) {
    ++own->times;
  }
  own->last_call = calls;
}

void Runtime::noticed(int error) {
  for (Failure& failure : failures) failure.noticed = failure.noticed || failure.error == error;
}

}  // namespace mandelbench::sim
