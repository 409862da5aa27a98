#include "simulator/races.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "simulator/thread_block.hpp"

namespace mandelbench::sim {

void RaceDetector::start(std::size_t shared_bytes) {
  histories_.resize(shared_bytes / 4 + 1);
  reported_.clear();
  order();
}

void RaceDetector::order() {
  ++epoch_;
  stored_ = false;
  earlier_loads_.clear();
}

void RaceDetector::load(const SharedAccess& access) {
  constexpr std::size_t kMostWaiting = 1 << 12;
  if (stored_) return note(access, false, 0);
  earlier_loads_.push_back(access);
  if (earlier_loads_.size() == kMostWaiting) note_earlier_loads();
}

void RaceDetector::store(const SharedAccess& access, Lanes changes) {
  note_earlier_loads();
  stored_ = true;
  note(access, true, changes);
}

void RaceDetector::note_earlier_loads() {
  for (const SharedAccess& load : earlier_loads_) note(load, false, 0);
  earlier_loads_.clear();
}

void RaceDetector::note(const SharedAccess& access, bool stores, Lanes changes) {
  const Warp& warp = *access.warp;
  const auto report = [&](u32 lane, const Access& earlier, const char* verb) {
    if (std::ranges::count(reported_, access.statement) != 0) return;
    reported_.push_back(access.statement);
    warp.report(
        Fault::race, access.statement, lane,
        fmt::format("a race in shared memory: this {} what thread {} {} on line {}, with no "
                    "barrier between",
                    stores ? "writes" : "reads", earlier.thread, verb,
                    warp.owner.grid.kernel.instructions[earlier.statement].statement.place.line));
  };
  for_each_lane(access.lanes, [&](u32 lane) {
    const u32 offset = access.offsets[lane];
    const Access now{
        epoch_, access.meetings, access.statement, static_cast<std::uint16_t>(warp.thread_of(lane)),
        static_cast<std::uint8_t>(((1U << std::min(access.bytes, 4U)) - 1) << offset % 4)};
    const auto races_with = [&](const Access& earlier) {
      return earlier.epoch == now.epoch && earlier.thread != now.thread &&
             (earlier.bytes & now.bytes) != 0 &&
             (earlier.thread / kLanes != now.thread / kLanes || earlier.meetings == now.meetings);
    };
    for (u32 word = offset / 4; word <= (offset + access.bytes - 1) / 4; ++word) {
      History& history = histories_[word];
      if ((!stores || (changes >> lane & 1) != 0) && races_with(history.store))
        report(lane, history.store, "writes");
      if (stores) {
        for (const Access& load : history.loads) {
          if (races_with(load)) report(lane, load, "reads");
        }
        history.store = now;
      } else {
        const Access& first = history.loads[0];
        history.loads[first.epoch == now.epoch && first.thread != now.thread ? 1 : 0] = now;
      }
    }
  });
}

}  // namespace mandelbench::sim
