// Spins until the host releases it, so that the events and the launches behind it are all queued
// before the first of them runs. The launch latency then falls outside the time, as in nvbench.

__global__ void hold_stream(StreamHold* hold) {
  constexpr long long kPatienceCycles = 200'000'000;
  const long long start = clock64();
  while (hold->released == 0) {
    if (clock64() - start > kPatienceCycles) {
      hold->timed_out = 1;
      return;
    }
  }
}

Kernel hold_kernel() { return Global<hold_stream>().kernel; }
