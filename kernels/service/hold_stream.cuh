// Spins until the host releases it, so that the events and the launches behind it are all queued
// before the first of them runs. The launch latency then falls outside the time, as in nvbench.

__global__ void hold_stream([[maybe_unused]] StreamHold* hold) {
#ifndef MB_HOST_SIDE
  constexpr long long kPatienceCycles = 200'000'000;
  const long long start = clock64();
  while (hold->released == 0) {
    if (clock64() - start > kPatienceCycles) {
      hold->timed_out = 1;
      return;
    }
  }
#endif
}

#ifdef MB_HOST_SIDE
Kernel hold_kernel() { return MB_FUNCTION(Sync::none, hold_stream).kernel; }
#endif
