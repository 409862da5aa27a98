#include "check/running/worker.hpp"

#include <fmt/format.h>

#include "harness/run/child_process.hpp"
#include "kernels/device/device.hpp"
#include "support/input_error.hpp"

namespace mandelbench {

Told told_by_worker(const std::function<void(const Tell&)>& work) {
  ChildProcess worker([&](const ChildProcess::Send& send) {
    try {
      work([&](const Facts& facts) { send(dump({{"facts", facts}})); });
    } catch (const InputError& error) {
      send(dump({{"refusal", error.what()}}));
    } catch (const gpu::Unsupported& reason) {
      send(dump({{"facts", Facts{.skipped = reason.what()}}}));
    } catch (const gpu::DeviceError& error) {
      send(dump({{"facts", Facts{.reason = error.what()}}}));
    } catch (const std::exception& error) {
      send(dump({{"error", error.what()}}));
    }
  });
  Told told;
  for (double since_s = 0;
       !worker.ended() && worker.waited_s() - since_s < told.facts.patience_s;) {
    const std::optional<std::string> line = worker.read_line(0.1);
    if (!line) continue;
    const Json word = Json::parse(*line);
    if (word.contains("refusal")) throw InputError(word["refusal"].get<std::string>());
    if (word.contains("error")) throw std::runtime_error(word["error"].get<std::string>());
    told.facts = word["facts"], since_s = worker.waited_s();
  }
  told.hangs = !worker.ended();
  told.fate = told.hangs ? fmt::format("it does not end within {:.0f} s", told.facts.patience_s)
                         : worker.fate();
  return told;
}

}  // namespace mandelbench
