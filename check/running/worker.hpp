// Someone else's code runs in a worker process, which tells its parent the facts as they grow.
#pragma once

#include <functional>

#include "check/facts.hpp"

namespace mandelbench {

using Tell = std::function<void(const Facts&)>;

struct Told {
  Facts facts;       // the last
  std::string fate;  // empty if the worker ended well
  bool hangs = false;
};

// The caller must not have started TBB's threads or CUDA. An InputError of the work is thrown here.
Told told_by_worker(const std::function<void(const Tell&)>& work);

}  // namespace mandelbench
