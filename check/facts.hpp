// What is known of a user's kernel, as it goes from step to step.
#pragma once

#include "check/verdict/convention.hpp"

namespace mandelbench {

enum class Outcome : std::uint8_t { not_proved, right, wrong };

struct Advice {
  double gain = 0;  // 0 if none can be told
  std::string line, evidence, change, rung;

  auto fields() { return std::tie(gain, line, evidence, change, rung); }
};

// The picture that a program has chosen for itself.
struct OwnPicture {
  std::array<double, 4> bounds{};  // the lowest and the highest x, and then y
  std::uint32_t width = 0, height = 0, limit = 0;

  [[nodiscard]] View view() const {
    View own{.width = width, .height = height, .iterations = limit};
    set_bounds(own, bounds[0], bounds[1], bounds[2], bounds[3]);
    return own;
  }
  auto fields() { return std::tie(bounds, width, height, limit); }
};

// Where a run of the program on a card finds the picture that the virtual GPU has judged.
struct CardRun {
  std::vector<std::uint64_t> judged;  // as embedded/card_timer.cpp reads them; empty if unknown
  std::vector<std::uint64_t> offsets, places;  // of some pixels, in the buffer and in the picture

  auto fields() { return std::tie(judged, offsets, places); }
};

struct Facts {
  Outcome outcome = Outcome::not_proved;
  std::string reason;   // unless it is right
  std::string map;      // of where it is wrong
  std::string skipped;  // why it cannot run here
  // A wrong one is wrong however it is called. One that is not proved would not be by another call.
  bool is_final = false;

  std::string function;  // that was judged
  std::string how;       // it came to be called
  std::string costliest_lines;
  OwnPicture picture;
  Convention convention;
  std::string convention_text;
  std::size_t pixel_bytes = 0;
  std::uint64_t checked_pixels = 0;
  std::vector<std::string> sizes;  // at which it is right
  std::vector<std::string> notes, unproved;

  bool skips_inside = false;
  double imbalance = 1;  // the busiest thread's time over the mean
  Json record;           // of a program, with its modelled time
  double measured_s = 0;
  std::vector<Advice> advice;
  CardRun card_run;

  // What the worker is at, and how long its parent should wait for the next word.
  std::string drawing;
  double patience_s = 600;

  auto fields() {
    return std::tie(outcome, reason, map, skipped, is_final, function, how, costliest_lines,
                    picture, convention, convention_text, pixel_bytes, checked_pixels, sizes, notes,
                    unproved, skips_inside, imbalance, record, measured_s, advice, card_run,
                    drawing, patience_s);
  }
  Facts& refuse(Outcome as, std::string why) {
    return outcome = as, reason = std::move(why), *this;
  }
};

}  // namespace mandelbench
