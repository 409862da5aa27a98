// Runs a user's CUDA on the virtual GPU until it has drawn a picture, and judges that.
#pragma once

#include "check/programs/program.hpp"
#include "check/running/worker.hpp"

namespace mandelbench {

// In a worker. `run` gets the virtual GPU. The facts of a right picture have its modelled time and
// the advice.
[[noreturn]] void watch(const ProgramRequest& request, const source::Source& source,
                        const Tell& tell,
                        const std::function<void(const std::shared_ptr<sim::Gpu>&)>& run);

// The same for the source's call, in a worker that it starts.
Facts watch_call(const ProgramRequest& request, const source::Source& source, const View& view,
                 const gpu::Settings& settings);

}  // namespace mandelbench
