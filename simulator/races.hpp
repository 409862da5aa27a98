// Finds two accesses to shared memory by different threads, of which one stores, with nothing
// between them that orders them.
#pragma once

#include "simulator/warp.hpp"

namespace mandelbench::sim {

// One instruction of one warp.
struct SharedAccess {
  Warp* warp;
  u32 meetings, statement, bytes;
  Lanes lanes;
  std::array<u32, kLanes> offsets;  // in the block's shared memory
};

class RaceDetector {
 public:
  void start(std::size_t shared_bytes);
  // All accesses so far come before all later ones.
  void order();
  void load(const SharedAccess& access);
  // Threads may all store the same value, so it matters which lanes changed what was there.
  void store(const SharedAccess& access, Lanes changes);

 private:
  struct Access {
    u32 epoch = 0;
    u32 meetings = 0;
    u32 statement = 0;
    std::uint16_t thread = 0;
    std::uint8_t bytes = 0;  // a bit for each in the word
  };
  struct History {
    Access store;
    std::array<Access, 2> loads;  // by different threads
  };

  void note(const SharedAccess& access, bool stores, Lanes changes);
  void note_earlier_loads();

  std::vector<History> histories_;  // of each word
  // Most loads come where no store follows before the next barrier, so they wait here until one
  // does.
  std::vector<SharedAccess> earlier_loads_;
  std::vector<u32> reported_;  // statements
  bool stored_ = false;
  u32 epoch_ = 0;
};

}  // namespace mandelbench::sim
