#include "harness/run/supervisor.hpp"

#include <fmt/format.h>

#include "harness/results/record.hpp"
#include "harness/run/child_process.hpp"
#include "harness/run/context.hpp"

namespace mandelbench {
namespace {

constexpr double kTickS = 0.1;
constexpr double kPatienceS = 120;

// Runs one worker until it ends or is stopped. Returns which of the tasks now have a record.
std::vector<bool> run_worker(const std::vector<Task>& tasks, const Supervision& supervision,
                             double& total_s) {
  ChildProcess worker([&](const ChildProcess::Send& send) {
    Devices devices(supervision.devices);
    measure(tasks, devices, supervision.timed,
            {[&](std::size_t task) {
               send(dump({{"task", task}}));
             },
             [&](std::size_t task, const Json& record) {
               send(dump({{"task", task}, {"record", record}}));
             }});
  });
  std::vector<bool> done(tasks.size());
  std::vector<double> spent_s(tasks.size());
  std::size_t current = 0;
  const auto finish = [&](Json record) {
    done[current] = true;
    supervision.finished(tasks[current], std::move(record));
  };
  while (!supervision.interrupted) {
    const double before_s = worker.waited_s();
    const std::optional<std::string> line = worker.read_line(kTickS);
    spent_s[current] += worker.waited_s() - before_s;
    if (line) {
      Json message = Json::parse(*line);
      current = message["task"];
      if (message.contains("record")) finish(std::move(message["record"]));
    } else if (worker.ended()) {
      const std::string fate = worker.fate();
      if (!done[current]) {
        finish(without_time(tasks[current].record, "failed", fate.empty() ? "it exited" : fate));
      }
      break;
    }
    if (spent_s[current] > supervision.timeout_s) {
      const std::string reason = fmt::format("it took more than {} s", supervision.timeout_s);
      if (!done[current]) finish(without_time(tasks[current].record, "timeout", reason));
      break;
    }
    supervision.tick(tasks[current]);
  }
  total_s += worker.waited_s();
  return done;
}

}  // namespace

double supervise(std::vector<Task> tasks, const Supervision& supervision) {
  double total_s = 0;
  // Each worker finishes at least one task, so this ends.
  while (!tasks.empty() && !supervision.interrupted) {
    // A GPU in exclusive-process mode allows one context, so each back end has its own worker.
    // The CPU's cases go with CUDA's, so that they take their samples in turn.
    const auto backend_of = [](const Task& task) {
      const Variant& variant = *task.planned->item.variant;
      return variant.other_backend ? variant.backend : "";
    };
    const std::string backend = backend_of(tasks[0]);
    const auto others = std::stable_partition(
        tasks.begin(), tasks.end(), [&](const Task& task) { return backend_of(task) == backend; });
    std::vector<Task> left(std::make_move_iterator(others), std::make_move_iterator(tasks.end()));
    tasks.erase(others, tasks.end());
    const std::vector<bool> done = run_worker(tasks, supervision, total_s);
    for (std::size_t i = 0; i < tasks.size(); ++i) {
      if (!done[i]) left.push_back(std::move(tasks[i]));
    }
    tasks = std::move(left);
  }
  return total_s;
}

DeviceSource listing_only(const gpu::GpuList& gpus, const DeviceSource& source) {
  const auto list_apart = [source](const gpu::Backend& backend) -> gpu::AcceleratorList {
    ChildProcess child([&](const ChildProcess::Send& send) {
      const gpu::AcceleratorList list = source.list_others(backend);
      Json devices = Json::array();
      for (const gpu::Accelerator& device : list.devices) devices.push_back(to_json(device));
      send(dump({{"devices", devices}, {"why_none", list.why_none}}));
    });
    const std::optional<std::string> line = child.read_line(kPatienceS);
    if (!line) return {{}, fmt::format("no {} device: its driver did not answer", backend.name)};
    const Json answer = Json::parse(*line);
    gpu::AcceleratorList list{{}, answer["why_none"]};
    for (const Json& device : answer["devices"])
      list.devices.push_back(accelerator_from_json(device));
    return list;
  };
  return {[gpus] { return gpus; }, nullptr, list_apart, source.virtual_gpu};
}

gpu::GpuList list_gpus_apart(const DeviceSource& source) {
  ChildProcess child([&](const ChildProcess::Send& send) {
    Devices devices(source);
    Json gpus = Json::array();
    for (const gpu::DeviceInfo& gpu : devices.gpus().gpus) gpus.push_back(to_json(gpu));
    send(dump({{"gpus", gpus}, {"why_none", devices.gpus().why_none}}));
  });
  const std::optional<std::string> line = child.read_line(kPatienceS);
  if (!line) return {{}, "no usable GPU: the driver did not answer"};
  const Json answer = Json::parse(*line);
  gpu::GpuList list{{}, answer["why_none"]};
  for (const Json& gpu : answer["gpus"]) list.gpus.push_back(gpu_from_json(gpu));
  return list;
}

}  // namespace mandelbench
