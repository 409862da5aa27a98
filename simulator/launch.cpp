// Blocks run on all cores. Whatever looks at memory that other blocks may be changing, such as an
// atomic, waits until the resident warps have all come as far, and is then done on one core. So
// a queue is shared out as on a card, and in the same way every time.
#include "simulator/launch.hpp"

#include <cxxabi.h>
#include <fmt/format.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <cstring>
#include <mutex>
#include <utility>

#include "simulator/thread_block.hpp"

namespace mandelbench::sim {
namespace {

class Scheduler {
 public:
  explicit Scheduler(Grid& grid) : grid_(grid), launch_(grid.launch) {}

  Outcome run() {
    // Warps whose clocks are this close take their turns in one round.
    constexpr u64 kWindow = 256;
    const bool ordered = std::ranges::any_of(
        grid_.kernel.blocks, [](const Block& block) { return block.order != Order::none; });
    const u64 seats = ordered ? u64{launch_.sms} * launch_.blocks_per_sm : 1 << 14;
    if (!launch_.costs.empty()) outcome_.warps.resize(count() * warps_a_block());
    while (started_ < std::min(std::max<u64>(seats, 1), count())) admit(0);
    while (!running_.empty() && !failure_) {
      advance_all();
      if (waiting_.empty() || failure_) continue;
      // A block that has just come in may be earlier than all that wait.
      u64 earliest = waiting_.begin()->first.first;
      for (const Seat& seat : running_) earliest = std::min(earliest, seat.clock);
      watch(earliest);
      while (!waiting_.empty() && waiting_.begin()->first.first <= earliest + kWindow) {
        Seat& seat = running_.emplace_back(waiting_.extract(waiting_.begin()).mapped());
        attempt(seat, [&] { seat.block->take_turns(earliest + kWindow); });
      }
    }
    return finish();
  }

 private:
  struct Seat {
    u64 index;
    u64 clock;
    u64 number;  // among the blocks that run
    ThreadBlock* block = nullptr;
  };

  [[nodiscard]] u64 count() const {
    if (!launch_.only.empty()) return launch_.only.size();
    return (launch_.grid.size() + launch_.stride - 1) / launch_.stride;
  }
  [[nodiscard]] u64 warps_a_block() const { return (launch_.block.size() + kLanes - 1) / kLanes; }

  void admit(u64 clock) {
    if (started_ == count()) return;
    const u64 index = launch_.only.empty() ? started_ * launch_.stride : launch_.only[started_];
    running_.push_back({index, clock, started_++});
  }

  // Of the blocks that fail, the first counts, whichever core comes to it first.
  void attempt(const Seat& seat, const auto& step) {
    try {
      if (seat.index < grid_.first_failed) step();
    } catch (const Cancelled&) {
      return;
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (seat.index < grid_.first_failed)
        grid_.first_failed = seat.index, failure_ = std::current_exception();
    }
  }

  void advance(Seat& seat) {
    std::vector<ThreadBlock*>& idle = idle_.local();
    if (seat.block == nullptr) {
      if (idle.empty()) {
        auto made = std::make_unique<ThreadBlock>(grid_);
        const std::scoped_lock lock(mutex_);
        idle.push_back(blocks_.emplace_back(std::move(made)).get());
      }
      seat.block = idle.back(), idle.pop_back();
      seat.block->start(seat.index, seat.clock);
    }
    ThreadBlock& block = *seat.block;
    block.advance();
    seat.clock = block.clock();
    if (!block.finished()) return;
    for (u64 i = 0; i < warps_a_block() && !outcome_.warps.empty(); ++i)
      outcome_.warps[seat.number * warps_a_block() + i] = block.warps[i].cost;
    collect(block);
    idle.push_back(std::exchange(seat.block, nullptr));
  }

  void advance_all() {
    // In the order of the blocks, so that an early fault is found early.
    std::atomic<std::size_t> next = 0;
    const auto work = [&](int /*core*/) {
      for (std::size_t i = 0; (i = next++) < running_.size();)
        attempt(running_[i], [&] { advance(running_[i]); });
    };
    const int cores = std::min<int>(tbb::this_task_arena::max_concurrency(), running_.size());
    cores == 1 ? work(0) : tbb::parallel_for(0, cores, work);
    for (const Seat& seat : std::exchange(running_, {})) {
      if (seat.block == nullptr) admit(seat.clock);
      if (seat.block != nullptr) waiting_.emplace(std::pair(seat.clock, seat.index), seat);
    }
  }

  // Ends a launch whose warps all wait for memory that none of them changes.
  void watch(u64 clock) {
    if (clock < 2 * watched_at_ + (1 << 14) || !running_.empty()) return;
    u64 effects = started_;
    bool stuck = true;
    for (const auto& [key, seat] : waiting_) {
      for (const Warp& warp : seat.block->warps) effects += warp.effects;
      stuck = stuck && seat.block->stuck_since(watched_at_) != nullptr;
    }
    if (const Seat& first = waiting_.begin()->second; stuck && effects == effects_) {
      attempt(first, [&] {
        first.block->stuck_since(watched_at_)
            ->report_here(
                Fault::endless,
                "the kernel does not end: this loop waits for what no resident thread will do");
      });
    }
    watched_at_ = clock, effects_ = effects;
  }

  void collect(ThreadBlock& block) {
    if (block.faults.empty() && block.printed.empty()) return;
    const std::scoped_lock lock(mutex_);
    for (const Fault& fault : std::exchange(block.faults, {})) {
      auto& [index, first] = faults_.try_emplace(fault.place, block.index, fault).first->second;
      if (block.index < index) index = block.index, first = fault;
    }
    if (!block.printed.empty()) printed_[block.index] = std::exchange(block.printed, {});
  }

  Outcome finish() {
    const Kernel& kernel = grid_.kernel;
    outcome_.counts.resize(kernel.instructions.size());
    for (const auto& block : blocks_) {
      collect(*block);
      for (std::size_t i = 0; i < kernel.blocks.size(); ++i) {
        for (u32 k = 0; k < kernel.blocks[i].length; ++k) {
          const u32 statement = kernel.blocks[i].first_statement + k;
          outcome_.counts[statement].warps += block->block_counts[i].warps;
          outcome_.counts[statement].lanes += block->block_counts[i].lanes;
          outcome_.counts[statement].sectors += block->sectors[statement];
        }
      }
    }
    for (const auto& [index, text] : printed_)
      outcome_.printed += index <= grid_.first_failed ? text : "";
    for (const auto& [place, found] : faults_) {
      if (found.first <= grid_.first_failed) outcome_.faults.push_back(found.second);
    }
    try {
      if (failure_) std::rethrow_exception(failure_);
    } catch (const Fault& fault) {
      outcome_.faults.push_back(fault);
    }
    return std::move(outcome_);
  }

  Grid& grid_;
  const Launch& launch_;
  u64 started_ = 0;
  std::vector<Seat> running_;
  std::map<std::pair<u64, u64>, Seat> waiting_;  // by clock and index
  tbb::enumerable_thread_specific<std::vector<ThreadBlock*>> idle_;
  u64 watched_at_ = 0, effects_ = 0;
  Outcome outcome_;

  std::mutex mutex_;
  std::vector<std::unique_ptr<ThreadBlock>> blocks_;
  std::map<Place, std::pair<u64, Fault>> faults_;  // with the block
  std::map<u64, std::string> printed_;
  std::exception_ptr failure_;
};

std::string text_of(Dim3 dim, const char* separator, u32 plain) {
  std::string text = std::to_string(dim.x);
  if (dim.y != plain || dim.z != plain) text += separator + std::to_string(dim.y);
  return dim.z != plain ? text + separator + std::to_string(dim.z) : text;
}

}  // namespace

std::string Dim3::text() const { return text_of(*this, "x", 1); }

std::string Fault::text(const Kernel& kernel) const {
  const std::string name = readable_name(kernel.function->name);
  return fmt::format("{}: {} (thread {} of block {} in {})",
                     place.line == 0 ? name : kernel.ptx->text_of(place), what,
                     text_of(thread, ",", 0), text_of(block, ",", 0), name);
}

std::string why_refused(const Kernel& kernel, const Launch& launch) {
  const auto [grid, block] = std::pair(launch.grid, launch.block);
  const u64 most =
      kernel.function->max_threads != 0 ? std::min<u64>(kernel.function->max_threads, 1024) : 1024;
  if (block.size() == 0 || std::max(block.x, block.y) > most || block.z > 64 || block.size() > most)
    return fmt::format("a block of {} threads, where 1 to {} fit, and at most 64 deep",
                       block.text(), most);
  if (grid.size() == 0 || grid.x >> 31 != 0 || std::max(grid.y, grid.z) > 65535)
    return fmt::format("a grid of {} blocks, where 1 to 2147483647x65535x65535 fit", grid.text());
  return "";
}

Outcome run(const Kernel& kernel, Memory& memory, const Launch& launch) {
  const u64 bytes = kernel.parameters.empty()
                        ? 0
                        : kernel.parameters.back().offset + kernel.parameters.back().bytes;
  const Allocation* parameters =
      memory.allocate(bytes, Allocation::constant, [] { return "of the kernel's parameters"; });
  if (parameters == nullptr) throw std::bad_alloc();
  const std::shared_ptr<void> release(nullptr, [&](void*) { memory.release(parameters->address); });
  for (std::size_t i = 0; i < kernel.parameters.size(); ++i)
    std::memcpy(parameters->bytes + kernel.parameters[i].offset, launch.arguments[i],
                kernel.parameters[i].bytes);

  Grid grid{kernel, memory, launch, *parameters};
  for (const Block& block : kernel.blocks) {
    Cost& cost = grid.block_costs.emplace_back();
    for (u32 i = 0; i < block.length && !launch.costs.empty(); ++i)
      cost = cost + launch.costs[block.first_statement + i];
  }
  return Scheduler(grid).run();
}

std::string readable_name(std::string_view symbol) {
  const std::unique_ptr<char, void (*)(void*)> demangled(
      symbol.starts_with("_Z")
          ? abi::__cxa_demangle(std::string(symbol).c_str(), nullptr, nullptr, nullptr)
          : nullptr,
      std::free);
  if (!demangled) return std::string(symbol);
  std::string name = demangled.get();
  if (name.starts_with("void ")) name.erase(0, 5);
  std::size_t end = name.size();
  for (int depth = 0; name.ends_with(')') && end > 0 && (end == name.size() || depth > 0);) {
    --end;
    depth += name[end] == ')' ? 1 : name[end] == '(' ? -1 : 0;
  }
  return name.substr(0, end);
}

}  // namespace mandelbench::sim
