// Notices that this process stood still: Ctrl-Z, a suspended or frozen job, a sleeping laptop.
#pragma once

#include <functional>

namespace mandelbench {

// Repeats `measure` until one run of it had no pause, and throws if none of several has. The first
// call starts a thread, so only a worker may make it, and before it starts any other.
void without_pause(const std::function<void()>& measure);

}  // namespace mandelbench
