#include "explorer/navigation.hpp"

#include <algorithm>

#include "fractal/reference_orbit.hpp"

namespace mandelbench::explorer {
namespace {

constexpr double kWidestSpan = 1e3;

QPointF middle_of(const View& view) { return {view.width / 2.0, view.height / 2.0}; }

// The digits kept are those that the new span needs.
View moved(View view, QPointF center_pixels, double span) {
  const double spacing = view.spacing();
  view.span = span;
  view.center_re = shifted_decimal(view.center_re, center_pixels.x() * spacing, view.spacing());
  view.center_im = shifted_decimal(view.center_im, -center_pixels.y() * spacing, view.spacing());
  return view;
}

double allowed_span(const View& view, double factor) {
  return std::clamp(view.span * factor, kDeepestSpan, std::max(kWidestSpan, view.span));
}

}  // namespace

View panned(View view, QPointF pixels) {
  const double span = view.span;
  return moved(std::move(view), -pixels, span);
}

View zoomed(View view, QPointF anchor, double factor) {
  const double span = allowed_span(view, factor);
  const QPointF shift = (anchor - middle_of(view)) * (1 - span / view.span);
  return moved(std::move(view), shift, span);
}

View zoomed_to(View view, const QRectF& box) {
  const double span =
      allowed_span(view, std::max(box.width() / view.width, box.height() / view.height));
  const QPointF shift = box.center() - middle_of(view);
  return moved(std::move(view), shift, span);
}

View centered_on(View view, QPointF pixel) {
  const QPointF shift = middle_of(view) - pixel;
  return panned(std::move(view), shift);
}

QRectF place_in(const View& old, const View& now) {
  const QPointF offset(decimal_difference(old.center_re, now.center_re),
                       decimal_difference(now.center_im, old.center_im));
  const QPointF half(old.span / now.spacing() / 2,
                     old.spacing_y() / now.spacing() * old.height / 2);
  const QPointF center =
      middle_of(now) + QPointF(offset.x() / now.spacing(), offset.y() / now.spacing());
  return {center - half, center + half};
}

}  // namespace mandelbench::explorer
