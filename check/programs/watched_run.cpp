#include "check/programs/watched_run.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <thread>

#include "check/advice/cuda_advice.hpp"
#include "check/building/call_library.hpp"
#include "check/programs/main_run.hpp"
#include "check/watching/drawing_verdict.hpp"
#include "kernels/device/virtual/virtual_device.hpp"
#include "simulator/runtime/runtime.hpp"
#include "support/process.hpp"

namespace mandelbench {
namespace {

class WatchedRun {
 public:
  WatchedRun(const ProgramRequest& request, const source::Source& source, const Tell& tell)
      : gpu(virtual_gpu(request.gpu, true)),
        request_(request),
        source_(source),
        tell_(tell),
        watcher_(
            *gpu, request.gpu, [this] { conclude(""); },
            [this](bool is_running) { note_progress(is_running); }) {}

  // An empty `ending` says that the program would go on.
  [[noreturn]] void conclude(const std::string& ending) {
    if (is_concluding_.exchange(true)) {
      for (;;) pause();
    }
    Facts facts = verdict(ending);
    if (facts.outcome == Outcome::right) {
      tell_(facts);
      add_time_and_advice(facts, *watcher_.drawing(), source_, request_.catalog, request_.gpu);
      if (watcher_.lacks_a_guard())
        facts.notes.emplace_back(
            "Its grid fits this picture exactly. Another size would need a guard for the threads "
            "past the edge.");
    }
    tell_(facts);
    _exit(0);
  }

  // A window's loop never ends, and may wait for a key before it draws.
  void end_when_idle() {
    for (int idle_ticks = 0; idle_ticks < 150; usleep(100'000))
      idle_ticks =
          progress_ % 2 == 1 || progress_ != seen_.exchange(progress_) ? 0 : idle_ticks + 1;
    const std::scoped_lock lock(launching_);
    conclude("it launches nothing for 15 s");
  }

  std::shared_ptr<sim::Gpu> gpu;

 private:
  void note_progress(bool is_running) {
    is_running ? launching_.lock() : launching_.unlock();
    ++progress_;
    if (!is_running && stopwatch_.seconds() > 30) conclude("it has run for 30 s");
  }

  [[nodiscard]] Facts verdict(const std::string& ending) const {
    const sim::Runtime& runtime = sim::Runtime::get();
    const Drawing* drawing = watcher_.drawing();
    Facts facts;
    if (drawing != nullptr)
      facts = judge_drawing(*drawing, ending.starts_with("it exits"), request_.kernel().precision);
    if (facts.outcome == Outcome::right || facts.picture.width != 0 || facts.is_final) return facts;
    for (const sim::Runtime::Failure& failure : runtime.failures) {
      if (failure.is_fault && failure.what.starts_with("the launch") &&
          facts.outcome != Outcome::wrong)
        return facts.refuse(
            Outcome::wrong,
            fmt::format("{}: {}, so the launch is refused{}", failure.site.line(), failure.what,
                        failure.noticed ? "" : ", and the program does not look"));
    }
    if (drawing != nullptr && ending.starts_with("it crashes"))
      facts.reason += ", and then " + ending;
    if (drawing != nullptr && runtime.refusal.empty()) return facts;
    if (!runtime.refusal.empty()) return facts.refuse(Outcome::not_proved, runtime.refusal);
    const std::string usage = usage_in(folder_);
    return facts.refuse(
        Outcome::not_proved,
        usage.empty() ? "before any kernel has run, " + ending + last_words_in(folder_) : usage);
  }

  const ProgramRequest& request_;
  const source::Source& source_;
  const Tell& tell_;
  std::filesystem::path folder_ = std::filesystem::current_path();
  DrawingWatcher watcher_;
  Stopwatch stopwatch_;
  std::mutex launching_;
  std::atomic<std::uint64_t> progress_ = 0, seen_ = 0;  // odd while a kernel runs
  std::atomic<bool> is_concluding_ = false;
};

}  // namespace

void watch(const ProgramRequest& request, const source::Source& source, const Tell& tell,
           const std::function<void(const std::shared_ptr<sim::Gpu>&)>& run) {
  tell({.patience_s = 120});
  static WatchedRun* watched = nullptr;  // outlives the program's destructors
  watched = new WatchedRun(request, source, tell);
  sim::Runtime::get().attach(watched->gpu);
  sim::Runtime::get().on_refusal = [](const std::string&) { watched->conclude(""); };
  conclude_at_the_end([](const std::string& ending) { watched->conclude(ending); });
  std::thread([] { watched->end_when_idle(); }).detach();
  run(watched->gpu);
  watched->conclude("it exits");
}

Facts watch_call(const ProgramRequest& request, const source::Source& source, const View& view,
                 const gpu::Settings& settings) {
  // Built here, where a compiler's flags mean what the user meant.
  source::library_of(source, KernelStats().card(request.gpu).capability(), true);
  const ScratchFolder scratch;
  const Told told = told_by_worker([&](const Tell& tell) {
    move_into(scratch.path());
    watch(request, source, tell, [&](const std::shared_ptr<sim::Gpu>& gpu) {
      const auto device = std::make_shared<gpu::VirtualDevice>(gpu);
      source::Caller caller(source, device);
      caller.set_picture(view, settings, 1);
      const std::shared_ptr<void> pixels = device->allocate(view.pixels() * 32);
      try {
        caller.draw(pixels.get());
      } catch (const source::LaunchError&) {
        return;  // the runtime has kept it
      }
    });
  });
  Facts facts = told.facts;
  return facts.reason.empty() && facts.outcome != Outcome::right
             ? facts.refuse(Outcome::not_proved, told.fate)
             : facts;
}

}  // namespace mandelbench
