// The driver of the programs that this process loads, with CUDA's rules for errors.
#pragma once

#include <filesystem>
#include <set>

#include "simulator/gpu.hpp"
#include "simulator/runtime/host_lines.hpp"

namespace mandelbench::sim {

class Runtime final : public Driver {
 public:
  // An error that a call returned.
  struct Failure {
    int error;
    std::string what;  // with the call's name
    CallSite site;
    bool is_fault;  // work that the program asked for was not done, through its own mistake
    bool noticed = false;
    u64 times = 1;
    u64 last_call = 0;
  };

  static Runtime& get();
  // From now on, programs run on this one, with no error pending.
  void attach(std::shared_ptr<Gpu> gpu);
  // Opens a library that is linked with cudart.cpp. Throws InputError.
  void* open(const std::filesystem::path& library);

  // While a kernel runs.
  [[nodiscard]] std::string launch_line() const { return launch_site_ ? launch_site_->line() : ""; }
  [[nodiscard]] bool has_unseen_output() const { return !printed_.empty(); }

  // Each as "file:line: ...", once.
  std::vector<std::pair<Fault::Kind, std::string>> faults;
  std::vector<Failure> failures;
  u64 calls = 0;
  bool used_events = false;
  double link_gb_per_s = 12;
  // What the virtual GPU lacks. If the function returns, the call fails.
  std::string refusal;
  void (*on_refusal)(const std::string& what) = nullptr;

  void add_kernel(const void* fat_binary, const void* handle, const char* name) override;
  void add_variable(const void* fat_binary, void* handle, const char* name,
                    bool is_managed) override;
  void load(const void* fat_binary) override;
  const CardFigures& figures() override { return gpu_->card; }
  const char* name() override { return gpu_->card.name.c_str(); }
  std::size_t used_bytes() override { return gpu_->memory.used_bytes(); }
  int allocate(void** memory, std::size_t bytes, Side side) override;
  int share(void* memory, std::size_t bytes) override;
  int release(void* memory, Side side) override;
  Side side_of(const void* memory) override;
  int find_variable(const void* handle, void** address, std::size_t* bytes) override;
  int copy(void* to, const void* from, std::size_t bytes, int direction) override;
  int fill(void* to, int value, std::size_t bytes) override;
  int describe(const void* handle, int threads, std::size_t shared_bytes,
               KernelFigures* figures) override;
  int allow_shared_bytes(const void* handle, std::size_t bytes) override;
  void note_launch_site() override { launch_site_ = CallSite::here(); }
  int launch(const void* handle, const unsigned* shape, void** arguments, std::size_t shared_bytes,
             bool cooperative) override;
  int synchronize() override;
  int sticky_error() override { return sticky_error_; }
  double modelled_ms() override { return used_events = true, 1e3 * gpu_->modelled_s; }
  void returned(const char* call, int error, const char* error_name) override;
  void noticed(int error) override;

 private:
  int fail(int error, std::string why);
  // Nothing is thrown through the program's code.
  int guarded(const std::function<int()>& work);
  std::byte* bytes_for(const void* pointer, std::size_t bytes, bool on_device, const char* role);
  int run(const Kernel& kernel, Launch launch, bool cooperative);

  std::shared_ptr<Gpu> gpu_;
  std::map<const Kernel*, u64> dynamic_shared_limits_;
  std::set<std::tuple<const Kernel*, Place, Fault::Kind>> reported_;
  std::optional<CallSite> launch_site_;
  std::string why_;  // of the call that is failing
  std::string printed_;
  int pending_error_ = 0;
  int sticky_error_ = 0;
};

}  // namespace mandelbench::sim
