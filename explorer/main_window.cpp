#include "explorer/main_window.hpp"

#include <fmt/format.h>

#include <QDockWidget>
#include <QLabel>
#include <QLayout>
#include <QScreen>
#include <QStatusBar>

#include "explorer/navigation.hpp"
#include "explorer/settings.hpp"
#include "fractal/decimal.hpp"
#include "render/picture_case.hpp"

namespace mandelbench::explorer {

MainWindow::MainWindow(const Selection& selection, const DeviceSource& devices)
    : devices_(devices),
      settings_(unfolded(catalog_, selection)),
      canvas_(new Canvas(
          {.moved = [this](const View& view, bool continued) { move_to(view, continued); },
           .picked =
               [this](const View& at) {
                 if (!item_.job.view.julia)
                   change([&] { return with_julia(settings_, at.center_re + "," + at.center_im); });
               },
           .back = [this] { go_back(); },
           .resized = [this] { attempt([this] { apply(settings_, true); }); }})),
      panel_(new SettingsPanel(
          catalog_,
          [this](const std::string& name, const std::string& text) {
            change([&] { return with_setting(catalog_, settings_, name, text); });
          },
          [this] {
            if (settings_.has("julia")) change([this] { return with_julia(settings_, ""); });
            canvas_->start_picking();
          })),
      worker_(devices_, [this](const Frame& frame) {
        QMetaObject::invokeMethod(
            this, [this, frame] { receive(frame); }, Qt::QueuedConnection);
      }) {
  setWindowTitle("mandelbench");
  setCentralWidget(canvas_);
  auto* dock = new QDockWidget("Settings");
  dock->setWidget(panel_);
  addDockWidget(Qt::RightDockWidgetArea, dock);
  add_menus();
  add_status_labels();
  constexpr QSize kFrame(16, 48);  // what a window manager adds
  resize(QSize(1400, 820).boundedTo(screen()->availableSize() - kFrame));
  apply(settings_, false);
  canvas_->setFocus();
}

void MainWindow::add_status_labels() {
  for (const auto& [label, name] :
       {std::pair(&position_, "position"), {&notice_, "notice"}, {&speed_, "speed"}}) {
    *label = new QLabel;
    (*label)->setObjectName(name);
    (*label)->setTextFormat(Qt::PlainText);
    // Long text is cut, and never widens the window.
    (*label)->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    statusBar()->addPermanentWidget(*label, 1);
  }
  notice_->setStyleSheet("font-weight: bold");
  speed_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
}

void MainWindow::fit_canvas(QSize pixels) {
  layout()->activate();
  resize(size() - canvas_->size() + pixels / devicePixelRatioF());
}

void MainWindow::attempt(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::exception& error) {
    notice_->setText(error.what());
    notice_->setToolTip("<p>" + notice_->text().toHtmlEscaped());
    panel_->display(settings_, item_);
  }
}

void MainWindow::apply(Selection settings, bool same_look) {
  Selection drawn = drawing(settings, canvas_->pixel_size(), devices_);
  FrameRequest request{serial_ + 1,
                       picture_case(catalog_, drawn.set("layout", "rgba4"), devices_, true)};
  if (overlay_->isChecked()) request.idle_launch = idle_launch(catalog_, settings, request.item);
  serial_ = request.serial;
  settings_ = std::move(settings);
  item_ = request.item;
  worker_.request(std::move(request));
  canvas_->set_view(item_.job.view, same_look);
  panel_->display(settings_, item_);
  show_position();
}

void MainWindow::change(const std::function<Selection()>& settings, bool same_look,
                        bool continued) {
  attempt([&] {
    const Selection before = settings_;
    apply(settings(), same_look);
    const bool changed = before.axes != settings_.axes || before.variants != settings_.variants;
    if (changed && !continued) history_.push_back(before);
  });
}

void MainWindow::move_to(const View& view, bool continued) {
  change([&] { return with_position(settings_, view); }, true, continued);
}

void MainWindow::go_back() {
  if (history_.empty()) return;
  attempt([this] { apply(history_.back(), false); });
  history_.pop_back();
}

void MainWindow::show_position() {
  const View& view = item_.job.view;
  position_->setText(QString::fromStdString(
      fmt::format("{:.10g} {:+.10g}i   zoom {}", to_double(view.center_re),
                  to_double(view.center_im), to_decimal(4 / view.span, -view.unit_decade, 3))));
  std::string notice = is_deepest(view) ? "End of the precision: this is the deepest zoom" : "";
  const std::string warning = precision_warning(item_);
  if (!warning.empty()) notice = "End of the precision: " + warning.substr(warning.find("; ") + 2);
  if (notice.empty())
    notice = idle_gpu_warning(catalog_, drawing(settings_, canvas_->pixel_size(), devices_),
                              devices_, true);
  notice_->setText(QString::fromStdString(notice));
  notice_->setToolTip(QString::fromStdString(warning.empty() ? notice : warning));
}

bool MainWindow::fall_back_to_cpu(const std::string& reason) {
  if (!settings_.variants.empty() || settings_.has("device")) return false;
  devices_.give_up(0, reason);
  attempt([this] { apply(settings_, true); });
  return true;
}

void MainWindow::receive(Frame frame) {
  if (frame.device_failed && fall_back_to_cpu(frame.error)) return;
  if (!frame.error.empty()) return notice_->setText(QString::fromStdString(frame.error));
  const std::string method = item_.variant->name + (item_.job.shortcuts.bla ? " with bla" : "");
  std::string speed = method + "   rendering...";
  // The virtual GPU's speed would mislead.
  if (frame.finished && item_.device == kHostDevice) {
    speed = method + " on the virtual GPU, not timed";
  } else if (frame.finished) {
    speed = fmt::format("{}   {:.0f} ms   {}", method, frame.seconds * 1e3,
                        frame.iterated ? fmt::format("{:.3g} G iterations/s",
                                                     frame.iterations / frame.seconds / 1e9)
                                       : "recolored");
  }
  if (!frame.overlay.isNull())
    speed += fmt::format("   warp efficiency {:.0f} %", 100 * frame.warp_efficiency);
  speed_->setText(QString::fromStdString(speed));
  canvas_->show_frame(std::move(frame));
}

}  // namespace mandelbench::explorer
