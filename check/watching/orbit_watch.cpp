#include "check/watching/orbit_watch.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "simulator/warp.hpp"

namespace mandelbench {
namespace {

using sim::kLanes;
using LaneValues = std::array<double, kLanes>;

struct Number {
  double value;
  std::uint32_t statement;
};

LaneValues reals_at(std::byte* registers, sim::Slot slot, bool is_wide) {
  LaneValues values;
  for (std::uint32_t lane = 0; lane < kLanes; ++lane)
    values[lane] = is_wide ? sim::lanes_of<double>(registers, slot)[lane]
                           : sim::lanes_of<float>(registers, slot)[lane];
  return values;
}

LaneValues integers_at(std::byte* registers, sim::Slot slot, bool is_wide) {
  LaneValues values;
  for (std::uint32_t lane = 0; lane < kLanes; ++lane)
    values[lane] = is_wide ? static_cast<double>(sim::lanes_of<std::int64_t>(registers, slot)[lane])
                           : sim::lanes_of<std::int32_t>(registers, slot)[lane];
  return values;
}

// Whether the sorted sums have the second, third and fourth value of this orbit.
bool has_orbit(const std::vector<double>& sums, Complex<double> c, Slip slip, double tolerance) {
  Complex<double> z = step_with<double>(slip, {0, 0}, c);
  for (int step = 0; step < 3; ++step) {
    const double reach = tolerance * (1 + squared_modulus(z)) * (1 << 2 * step);
    const Complex<double> last = std::exchange(z, step_with(slip, z, c));
    // A fixed point would be found among any numbers.
    if (step == 0 && std::min(std::abs(z.re - last.re), std::abs(z.im - last.im)) < 1e-4)
      return false;
    for (const double part : {z.re, z.im}) {
      const auto near = std::ranges::lower_bound(sums, part - reach);
      if (near == sums.end() || !(*near <= part + reach)) return false;
    }
  }
  return true;
}

// Those that are added more than once, the commonest first.
std::vector<Number> repeated_among(std::vector<Number> addends, std::size_t most) {
  std::ranges::stable_sort(addends, {}, &Number::value);
  std::vector<std::pair<std::ptrdiff_t, Number>> runs;
  for (auto first = addends.begin(); first != addends.end();) {
    const auto end = std::find_if(first, addends.end(),
                                  [&](const Number& own) { return own.value != first->value; });
    if (end - first > 1 && std::abs(first->value) < 2.5)
      runs.emplace_back(end - first, first[(end - first) / 2]);
    first = end;
  }
  std::ranges::stable_sort(runs, std::greater(), [](const auto& own) { return own.first; });
  std::vector<Number> found;
  for (std::size_t i = 0; i < std::min(runs.size(), most); ++i) found.push_back(runs[i].second);
  return found;
}

}  // namespace

class OrbitFollower final : public sim::Follower {
 public:
  explicit OrbitFollower(OrbitWatch& watch) : watch_(watch), steps_at_(watch.taps_.size()) {}

  ~OrbitFollower() override {
    for (Lane& lane : lanes_) end_pixel(lane, lane.stores_in_loop ? lane.stored : Place());
    const std::scoped_lock lock(watch_.mutex_);
    Sightings& seen = watch_.seen;
    std::ranges::move(orbits_, std::back_inserter(seen.orbits));
    for (std::uint32_t i = 0; i < steps_at_.size(); ++i) {
      if (steps_at_[i] != 0) seen.steps_at[i] += steps_at_[i];
    }
    for (const auto& [key, own] : bounds_) {
      auto& [lowest, highest] =
          watch_.compared_.try_emplace(key, own.lowest, own.highest).first->second;
      lowest = std::min(lowest, own.lowest), highest = std::max(highest, own.highest);
    }
    seen.real_bounds.clear(), seen.integer_bounds.clear();
    for (const auto& [key, range] : watch_.compared_) {
      const Range bound{range.first, range.second};
      if (!(bound.lowest == bound.highest && bound.lowest > 0 && bound.lowest < 1e18)) continue;
      const bool is_real = watch_.taps_[key / 2].role == OrbitWatch::Role::real_comparison;
      is_real ? void(seen.real_bounds.insert(bound.lowest))
              : void(seen.integer_bounds.insert(static_cast<std::uint64_t>(bound.lowest)));
    }
    for (const auto& [statement, own] : conversions_) {
      auto& [lowest, highest] =
          seen.conversions.try_emplace(statement, own.lowest, own.highest).first->second;
      lowest = std::min<std::int64_t>(lowest, own.lowest),
      highest = std::max<std::int64_t>(highest, own.highest);
    }
  }

  void run(const std::vector<sim::Op>& ops, std::byte* registers, sim::Warp& warp) override {
    using Role = OrbitWatch::Role;
    std::uint32_t tapped = ~0U;
    for (const sim::Op& op : ops) {
      const auto [role, is_wide] =
          watch_.taps_[op.statement < watch_.taps_.size() ? op.statement : 0];
      const int inputs = role == Role::fused_sum ? 3 : role == Role::conversion ? 1 : 2;
      if (role == Role::none || op.statement == tapped || op.in[0] == sim::kNoSlot ||
          op.in[inputs - 1] == sim::kNoSlot || op.out == sim::kNoSlot) {
        op.run(op, registers, warp);
        continue;
      }
      tapped = op.statement;
      const auto read = role >= Role::integer_comparison ? integers_at : reals_at;
      const LaneValues last = read(registers, op.in[inputs - 1], is_wide),
                       first = role == Role::fused_sum ? last : read(registers, op.in[0], is_wide);
      op.run(op, registers, warp);
      if (role == Role::conversion) {
        conversions_[op.statement].widen(first, warp.active());
      } else if (role >= Role::real_comparison) {
        bounds_[2 * op.statement].widen(first, warp.active()),
            bounds_[2 * op.statement + 1].widen(last, warp.active());
      } else {
        const LaneValues sums = reals_at(registers, op.out, is_wide);
        sim::for_each_lane(warp.active(), [&](std::uint32_t lane) {
          note_sum(lanes_[lane], op.statement, role == Role::sum ? first[lane] : 0, last[lane],
                   sums[lane]);
        });
      }
    }
  }

  void storing(const sim::GlobalStore& store) override {
    sim::for_each_lane(store.lanes, [&](std::uint32_t index) {
      Lane& lane = lanes_[index];
      const Place place{store.allocation, store.offsets[index]};
      if (place == lane.stored && lane.sums.size() < kKept && !lane.orbit)
        lane.stores_in_loop = true;
      if (place == lane.stored && lane.stores_in_loop) return;
      // A pixel may go to several buffers.
      if (lane.latest && lane.sums.size() < kFewSums && !lane.orbit) {
        auto& stores = orbits_[*lane.latest].stores;
        if (stores.size() < 4 && std::ranges::count(stores, place.first, &Place::first) == 0)
          stores.push_back(place);
      }
      end_pixel(lane, std::exchange(lane.stores_in_loop, false) ? lane.stored : place);
      lane.stored = place;
    });
  }

 private:
  static constexpr std::size_t kKept = 768, kFewSums = 48;
  using Place = std::pair<std::uint64_t, std::uint64_t>;

  struct Range {
    double lowest = HUGE_VAL, highest = -HUGE_VAL;

    void widen(const LaneValues& values, sim::Lanes lanes) {
      sim::for_each_lane(lanes, [&](std::uint32_t lane) {
        lowest = std::min(lowest, values[lane]), highest = std::max(highest, values[lane]);
      });
    }
  };

  // What it has done since its last pixel.
  struct Lane {
    std::vector<double> sums;
    std::vector<Number> addends;
    std::optional<WatchedOrbit> orbit;
    std::optional<std::size_t> latest;
    Place stored;
    bool stores_in_loop = false;
    std::uint32_t pixels = 0, found = 0;

    // A thread with many pixels has ever fewer of them looked at.
    [[nodiscard]] bool is_looked_at() const {
      return (pixels * 2654435761U >> 8) % (1U << std::min(found / 8, 20U)) == 0;
    }
  };

  void note_sum(Lane& lane, std::uint32_t statement, double first, double last, double sum) {
    if (lane.orbit) {
      const double b = std::abs(lane.orbit->c.im);
      if ((std::abs(first) == b) != (std::abs(last) == b))
        ++lane.orbit->steps, ++steps_at_[statement];
    } else if (lane.sums.size() < kKept && lane.is_looked_at()) {
      lane.sums.push_back(std::isfinite(sum) ? sum : 0);
      for (const double addend : {first, last}) {
        if (addend != 0 && first != last && std::isfinite(addend))
          lane.addends.push_back({addend, statement});
      }
      if (lane.sums.size() == kKept) identify(lane);
    }
  }

  bool try_among(Lane& lane, const std::vector<double>& sums,
                 const std::vector<Number>& candidates) {
    for (const Slip slip :
         {Slip::none, kStepSlips[0], kStepSlips[1], kStepSlips[2], kStepSlips[3]}) {
      for (const Number& a : candidates) {
        for (const Number& b : candidates) {
          // Near the real axis, each slip is nearly right.
          for (int signs = 0;
               signs < 4 && std::abs(a.value) != std::abs(b.value) && std::abs(b.value) > 1e-4;
               ++signs) {
            const Complex<double> c{signs % 2 == 0 ? a.value : -a.value,
                                    signs < 2 ? b.value : -b.value};
            if (!has_orbit(sums, c, slip, 1e-6)) continue;
            lane.orbit = {c, slip, has_orbit(sums, c, slip, 1e-13), 0, b.statement};
            watch_.adds_c_[a.statement] = watch_.adds_c_[b.statement] = true;
            return true;
          }
        }
      }
    }
    return false;
  }

  void identify(Lane& lane) {
    std::vector<double> sums = lane.sums;
    std::ranges::sort(sums);
    std::vector<Number> known;
    for (const Number& own : lane.addends) {
      if (watch_.adds_c_[own.statement]) known.push_back(own), known.push_back(own);
    }
    if (!try_among(lane, sums, repeated_among(known, 6))) {
      if (watch_.wide_searches_left_ <= 0) return;
      const std::vector<Number> candidates = repeated_among(lane.addends, 32);
      if (!try_among(lane, sums, candidates))
        return void(watch_.wide_searches_left_ -= candidates.size() > 8 ? 1 : 0);
    }
    for (const Number& own : lane.addends) {
      if (std::abs(own.value) == std::abs(lane.orbit->c.im))
        ++lane.orbit->steps, ++steps_at_[own.statement];
    }
  }

  void end_pixel(Lane& lane, Place place) {
    if (lane.sums.size() >= 6 && lane.sums.size() < kKept) identify(lane);
    // These few may be an orbit's start, or a color's channel.
    if (!lane.orbit && lane.sums.size() < 6 && lane.is_looked_at()) return;
    lane.latest.reset();
    if (lane.orbit) {
      if (place.first != 0) lane.orbit->stores = {place};
      lane.latest = orbits_.size(), ++lane.found;
      orbits_.push_back(*std::exchange(lane.orbit, std::nullopt));
    }
    lane.sums.clear(), lane.addends.clear(), ++lane.pixels;
  }

  OrbitWatch& watch_;
  std::array<Lane, kLanes> lanes_;
  std::vector<WatchedOrbit> orbits_;
  std::vector<std::uint64_t> steps_at_;
  std::map<std::uint32_t, Range> bounds_, conversions_;  // two bounds for each statement
};

OrbitWatch::OrbitWatch(const sim::Kernel& kernel)
    : kernel(kernel), adds_c_(kernel.instructions.size()) {
  for (const auto& [statement, function, refusal] : kernel.instructions) {
    const std::string_view opcode = statement.opcode;
    const bool is_real = opcode.ends_with(".f32") || opcode.ends_with(".f64");
    Tap& tap = taps_.emplace_back(Tap{Role::none, opcode.ends_with("64")});
    // The first statement's number is also that of operations which belong to none.
    if (function->name.starts_with("__") || taps_.size() == 1) continue;
    if (statement.is({"add.", "sub."}) && is_real) tap.role = Role::sum;
    if (statement.is({"fma.", "mad."}) && is_real) tap.role = Role::fused_sum;
    if (statement.is({"setp."}))
      tap.role = is_real ? Role::real_comparison : Role::integer_comparison;
    if (statement.is({"cvt.rn.f"}) && !is_real && !opcode.ends_with("16") && !opcode.ends_with('8'))
      tap.role = Role::conversion;
  }
}

std::unique_ptr<sim::Follower> OrbitWatch::follower() {
  return std::make_unique<OrbitFollower>(*this);
}

}  // namespace mandelbench
