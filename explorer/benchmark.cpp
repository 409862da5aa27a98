// Times the real window at 1920x1080, from an input event to the painting of a new picture.
#include <fmt/format.h>

#include <QEventLoop>
#include <QMouseEvent>
#include <QTimer>
#include <algorithm>

#include "explorer/application.hpp"
#include "explorer/main_window.hpp"
#include "harness/results/statistics.hpp"

namespace {

using namespace mandelbench;
using explorer::Frame;
using explorer::MainWindow;

void wait_for_paint(MainWindow& window, bool finished) {
  QEventLoop loop;
  window.canvas().on_painted = [&](const Frame& frame) {
    if (frame.serial == window.serial() && (frame.finished || !finished)) loop.quit();
  };
  loop.exec();
  window.canvas().on_painted = nullptr;
}

std::unique_ptr<MainWindow> opened(const char* view) {
  auto window = std::make_unique<MainWindow>(Selection().set("view", view));
  window->show();
  window->fit_canvas({1920, 1080});
  wait_for_paint(*window, true);
  return window;
}

void drag_event(MainWindow& window, QEvent::Type type, QPointF at) {
  QMouseEvent event(type, at, at, Qt::MiddleButton, Qt::MiddleButton, Qt::NoModifier);
  QApplication::sendEvent(&window.canvas(), &event);
}

void measure_latency() {
  const auto window = opened("spirals");
  std::vector<double> times_ms;
  for (int i = 0; i < 40; ++i) {
    const QPointF at(900, 500);
    QWheelEvent event(at, at, {}, {0, i % 2 == 0 ? 120 : -120}, Qt::NoButton, Qt::NoModifier,
                      Qt::NoScrollPhase, false);
    const Stopwatch stopwatch;
    QApplication::sendEvent(&window->canvas(), &event);
    // Every other input interrupts a frame.
    wait_for_paint(*window, false);
    times_ms.push_back(1e3 * stopwatch.seconds());
    // On a quick machine the first picture can be the finished one, and no other follows.
    if (i % 2 == 0 && !window->canvas().frame().finished) wait_for_paint(*window, true);
  }
  fmt::print("spirals, {}x{}: first new picture after {:.1f} ms (median), {:.1f} ms at worst\n",
             window->shown_case().job.view.width, window->shown_case().job.view.height,
             median(times_ms), std::ranges::max(times_ms));
}

void measure_panning() {
  constexpr double kDurationS = 5;
  const auto window = opened("full-hd");
  int frames = 0;
  window->canvas().on_painted = [&](const Frame& frame) { frames += frame.finished ? 1 : 0; };
  const auto on_circle = [](double seconds) {
    return QPointF(960 + 200 * std::cos(2 * seconds), 540 + 200 * std::sin(2 * seconds)).toPoint();
  };
  drag_event(*window, QEvent::MouseButtonPress, on_circle(0));
  QEventLoop loop;
  QTimer mouse;
  const Stopwatch stopwatch;
  mouse.callOnTimeout([&] {
    drag_event(*window, QEvent::MouseMove, on_circle(stopwatch.seconds()));
    if (stopwatch.seconds() > kDurationS) loop.quit();
  });
  mouse.setTimerType(Qt::PreciseTimer);
  mouse.start(16);
  loop.exec();
  fmt::print("full-hd, {}x{}: {:.1f} finished frames per second while panning\n",
             window->shown_case().job.view.width, window->shown_case().job.view.height,
             frames / stopwatch.seconds());
}

}  // namespace

int main(int argc, char** argv) {
  const auto application = explorer::make_application(argc, argv);
  measure_latency();
  measure_panning();
  return 0;
}
