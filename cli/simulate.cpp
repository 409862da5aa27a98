// The user's program is loaded into this process, and its main() is called. However it ends, the
// summary is printed before the process does.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <iostream>

#include "check/building/program_build.hpp"
#include "check/building/unit.hpp"
#include "check/programs/main_run.hpp"
#include "cli/output/program_account.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "harness/model/constants.hpp"
#include "simulator/runtime/runtime.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

// It outlives the program's destructors.
struct Simulation {
  std::shared_ptr<sim::Gpu> gpu;
  ProgramAccount account;
  std::vector<std::filesystem::path> includes;
  std::string folder = std::filesystem::current_path().string() + "/";
  pid_t process = getpid();
  ScratchFolder scratch = ScratchFolder();
};
Simulation* simulation = nullptr;

// With paths as they would be typed here.
void tell(std::string text) {
  const auto replace = [&](const std::string& old, const std::string& with) {
    for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size())
      text.replace(at, old.size(), with);
  };
  for (std::size_t i = 0; i < simulation->includes.size(); ++i)
    replace(source::include_link(simulation->scratch.path(), i) / "",
            (simulation->includes[i] / "").lexically_normal());
  if (simulation->folder != "//") replace(simulation->folder, "");
  for (std::size_t first = 0, end = 0; (end = text.find('\n', first)) != std::string::npos;
       first = end + 1)
    fmt::print(stderr, "{}\n", printable(text.substr(first, end - first)));
}

// Returns whether there was a fault.
bool summarize(int status) {
  sim::Runtime& runtime = sim::Runtime::get();
  std::cout.flush();
  std::fflush(nullptr);
  std::string text;
  bool faulted = !runtime.faults.empty();
  for (const auto& fault : runtime.faults) text += fault.second + "\n";
  for (const sim::Runtime::Failure& failure : runtime.failures) {
    const bool ignored = !failure.noticed && (status == 0 || failure.last_call != runtime.calls);
    if (!ignored && !failure.is_fault) continue;
    faulted = faulted || (ignored && failure.is_fault);
    text += fmt::format("{}: {}{}{}\n", failure.site.line(), failure.what,
                        failure.times > 1 ? fmt::format(", {} times", failure.times) : "",
                        ignored ? "; the program ignores this" : "");
  }
  if (runtime.has_unseen_output())
    text += "What a kernel printed is lost, since the program did not synchronize after it.\n";
  tell(text + simulation->account.times_text(runtime.used_events));
  return faulted;
}

void at_exit(int status, void* /*argument*/) {
  if (getpid() == simulation->process) _exit(summarize(status) ? 1 : status);
}

// The process is lost anyway, so this may do what a handler should not.
void at_signal(int signal, siginfo_t* info, void* /*context*/) {
  alarm(20);
  const auto address = reinterpret_cast<std::uint64_t>(info->si_addr);
  const sim::Allocation* touched =
      signal == SIGSEGV ? simulation->gpu->memory.near(address) : nullptr;
  const std::string line = sim::CallSite::here().line();
  if (touched == nullptr) {
    tell(fmt::format("{}: the program ends by a signal: {}\n", line, strsignal(signal)));
  } else {
    sim::Runtime::get().faults.emplace_back(
        sim::Fault::address,
        touched->kind == sim::Allocation::device
            ? fmt::format("{}: the host uses the device memory {}, which only a copy can reach",
                          line, touched->describe())
            : fmt::format("{}: the host uses memory {}", line,
                          simulation->gpu->memory.describe(address)));
  }
  _exit(summarize(1) ? 1 : 128 + signal);
}

void catch_crashes() {
  constexpr std::size_t kStackBytes = 1 << 20;  // the program's own may be what ran out
  static std::array<std::byte, kStackBytes> room;
  const stack_t stack{.ss_sp = room.data(), .ss_flags = 0, .ss_size = room.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_sigaction = at_signal;
  action.sa_flags = static_cast<int>(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT})
    sigaction(signal, &action, nullptr);
}

[[noreturn]] void refuse(const std::string& what) {
  summarize(1);
  tell("mandelbench: " + what + "\n");
  _exit(2);
}

int simulate_program(const Arguments& arguments, const Environment& /*environment*/) {
  source::Source source = program_from(arguments);
  const GpuSpec gpu = one_gpu(arguments.text("gpu", kUsualGpu));
  simulation = new Simulation{virtual_gpu(gpu, true), ProgramAccount(gpu), source.includes};
  simulation->gpu->on_launch = [](const sim::Execution& execution) {
    return simulation->account.add(execution);
  };
  simulation->gpu->max_instructions =
      arguments.integer("max-instructions", 10'000, std::int64_t{1} << 53,
                        static_cast<std::int64_t>(sim::Launch().max_instructions));
  const std::filesystem::path library =
      source::build_program(source,
                            {source::Target::virtual_gpu, simulation->gpu->card.capability()},
                            source::Mending::standard, simulation->scratch.path())
          .library;

  sim::Runtime& runtime = sim::Runtime::get();
  runtime.attach(simulation->gpu);
  runtime.link_gb_per_s = constants_of(gpu).link_gb_per_s;
  runtime.on_refusal = refuse;
  on_exit(at_exit, nullptr);
  catch_crashes();
  try {
    run_main(runtime.open(library), arguments.operands[0], arguments.passed_on);
  } catch (const InputError& error) {
    refuse(error.what());
  }
}

}  // namespace

Command simulate_command() {
  return {.name = "simulate",
          .summary = "Run your own CUDA program on a virtual GPU, and see its faults and its costs",
          .operands = "FILE... [-- ARGS]",
          .fewest_operands = 1,
          .most_operands = kAnyNumber,
          .flags = {virtual_gpu_flag("The card to stand in for"),
                    {"define", "NAME=VALUE", "A macro", "Options", {}, true},
                    {"include", "DIR", "A folder of headers", "Options", {}, true},
                    {"max-instructions", "N",
                     "A kernel is taken not to end once a warp has executed so many (2147483648)"}},
          .takes_axes = false,
          .run = simulate_program,
          .passes_words_on = true};
}

}  // namespace mandelbench::cli
