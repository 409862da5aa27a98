#include "explorer/frame_worker.hpp"

#include <algorithm>
#include <utility>

#include "render/picture_case.hpp"

namespace mandelbench::explorer {
namespace {

// A frame this short gets no preview and is not cancelled, or a steady drag would never show one.
constexpr double kBriefS = 0.06;

Case coarsened(Case item, std::uint32_t factor) {
  View& view = item.job.view;
  view.span_y = view.spacing_y() * view.height;
  view.width = std::max(view.width / factor, 1U);
  view.height = std::max(view.height / factor, 1U);
  Layers& layers = item.job.paint.layers;
  layers.border_pixels /= static_cast<float>(factor);
  layers.interior_pixels /= static_cast<float>(factor);
  return item;
}

}  // namespace

FrameWorker::FrameWorker(Devices& devices, std::function<void(Frame)> deliver)
    : devices_(devices), deliver_(std::move(deliver)), thread_([this] { work(); }) {}

FrameWorker::~FrameWorker() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
    stop_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void FrameWorker::request(FrameRequest request) {
  {
    const std::scoped_lock lock(mutex_);
    waiting_ = std::move(request);
    if (clock_.seconds() > spared_until_s_) stop_ = true;
  }
  wake_.notify_one();
}

void FrameWorker::work() {
  for (;;) {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return closing_ || waiting_; });
    if (closing_ || !waiting_) return;
    const FrameRequest request = *std::exchange(waiting_, std::nullopt);
    stop_ = false;
    spared_until_s_ = 0;
    lock.unlock();
    try {
      render(request);
    } catch (const std::exception& error) {
      deliver_({.serial = request.serial,
                .finished = true,
                .error = error.what(),
                .device_failed = dynamic_cast<const gpu::DeviceError*>(&error) != nullptr});
    }
  }
}

double FrameWorker::preview(const FrameRequest& request,
                            const std::shared_ptr<const DeepTables>& reference) {
  const int supersample = request.item.supersample;
  double expected_s = 0;
  for (const std::uint32_t factor : {16, 8, 3, 1}) {
    if (stop_ || (factor == 1 && supersample == 1)) break;
    const Stopwatch stopwatch;
    const OrbitFrame coarse(coarsened(request.item, factor), devices_, reference);
    // A small picture wastes more of its vectors and threads than a large one does.
    const double scale = factor * supersample;
    expected_s = stopwatch.seconds() * scale * scale / (factor == 16 ? 4 : 2);
    if (stop_ || expected_s < kBriefS) break;
    deliver_({request.serial, request.item.job.view,
              coarse.colored(coarsened(request.item, factor).job.paint, 1)});
  }
  return expected_s;
}

void FrameWorker::render(FrameRequest request) {
  const Stopwatch stopwatch;
  Job& job = request.item.job;
  job.stop = &stop_;
  const Case fine = supersampled(request.item);
  Frame frame{.serial = request.serial,
              .view = job.view,
              .finished = true,
              .iterated = !last_ || !last_->serves(fine)};
  if (frame.iterated) {
    std::shared_ptr<const DeepTables> reference;
    if (fine.variant->perturbation) {
      reference = std::make_shared<DeepTables>(deep_tables_for(fine.job, &stop_));
    }
    if (preview(request, reference) < kBriefS) spared_until_s_ = clock_.seconds() + kBriefS;
    last_.reset();
    if (stop_) return;
    OrbitFrame made(fine, devices_, reference);
    if (stop_) return;
    last_ = std::move(made);
  }
  const OrbitFrame& orbits = last_.value();
  frame.image = orbits.colored(fine.job.paint, request.item.supersample);
  frame.seconds = stopwatch.seconds();
  if (frame.iterated) frame.iterations = static_cast<double>(orbits.total_iterations());
  if (request.idle_launch)
    frame.overlay =
        idle_overlay(supersampled(*request.idle_launch), orbits.counts(), frame.warp_efficiency);
  deliver_(std::move(frame));
}

}  // namespace mandelbench::explorer
