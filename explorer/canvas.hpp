// Shows frames, and turns the mouse's gestures into new views.
#pragma once

#include <QWidget>

#include "explorer/frame_worker.hpp"

namespace mandelbench::explorer {

class Canvas : public QWidget {
 public:
  struct Events {
    // `continued` is set while one gesture goes on, so that the history gets it only once.
    std::function<void(const View& view, bool continued)> moved;
    std::function<void(const View& centered_on_point)> picked;
    std::function<void()> back;
    std::function<void()> resized;
  };

  explicit Canvas(Events events);

  // In device pixels.
  [[nodiscard]] QSize pixel_size() const;
  // Until a frame of the view arrives, the last one is shown moved and scaled.
  void set_view(const View& view, bool same_look);
  void show_frame(Frame frame);
  // The next click picks a point.
  void start_picking();
  void cancel_gesture();

  [[nodiscard]] const Frame& frame() const { return latest_; }
  // Called after a new frame has been painted.
  std::function<void(const Frame&)> on_painted;

 protected:
  void paintEvent(QPaintEvent* event) override;
  void resizeEvent(QResizeEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

 private:
  enum class Gesture : std::uint8_t { none, box, pan, pick };

  [[nodiscard]] QPointF in_pixels(QPointF position) const { return position * devicePixelRatioF(); }
  void draw(QPainter& painter, const Frame& frame) const;

  Events events_;
  View view_;
  Frame latest_;
  Frame sharp_;  // the last finished frame, while it still has the present look
  bool unpainted_ = false;
  Gesture gesture_ = Gesture::none;
  bool gesture_moved_ = false;
  QPointF from_;
  QPointF to_;
  std::optional<Stopwatch> since_wheel_;
};

}  // namespace mandelbench::explorer
