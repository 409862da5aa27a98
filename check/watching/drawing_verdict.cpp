#include "check/watching/drawing_verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "check/verdict/foreign_verdict.hpp"
#include "check/verdict/lattice.hpp"
#include "check/verdict/slips.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

template <class Key>
std::pair<Key, int> commonest(const std::map<Key, int>& votes) {
  return votes.empty() ? std::pair<Key, int>()
                       : std::pair<Key, int>(*std::ranges::max_element(
                             votes, {}, [](const auto& own) { return own.second; }));
}

class DrawingJudge {
 public:
  DrawingJudge(const Drawing& drawing, bool has_ended, std::optional<Precision> precision)
      : drawing_(drawing),
        kernel_(drawing.watch.kernel),
        seen_(drawing.watch.seen),
        has_ended_(has_ended),
        precision_(precision) {
    facts_.function = sim::readable_name(kernel_.function->name);
    for (const std::vector<std::byte>& argument : drawing.arguments) {
      for (std::size_t at = 0; at < argument.size(); at += 4) {
        std::uint32_t word = 0;
        std::memcpy(&word, &argument[at], std::min<std::size_t>(argument.size() - at, 4));
        numbers_.insert(word);
      }
    }
    numbers_.insert(seen_.integer_bounds.begin(), seen_.integer_bounds.end());
    for (const sim::Instruction& instruction : kernel_.instructions) {
      for (const sim::Operand& own : instruction.statement.operands) {
        const double value = own.kind == sim::Operand::f64 ? std::bit_cast<double>(own.bits)
                             : own.kind == sim::Operand::f32
                                 ? std::bit_cast<float>(static_cast<std::uint32_t>(own.bits))
                             : own.kind == sim::Operand::integer ? static_cast<double>(own.bits)
                                                                 : 0;
        if (value > 0 && value < 1e18 && value == std::floor(value))
          numbers_.insert(static_cast<std::uint64_t>(value));
      }
    }
  }

  Facts judge() {
    if (const auto& fault = drawing_.fault) {
      facts_.is_final = fault->kind <= sim::Fault::absent_lanes;
      if (!fault->is_impatience()) return facts_.refuse(Outcome::wrong, fault->text(kernel_));
      return facts_.refuse(Outcome::not_proved,
                           fault->text(kernel_) + "; its limit may be too high to run here");
    }
    std::map<Slip, int> slips;
    std::map<std::uint64_t, int> buffers;
    for (const WatchedOrbit& orbit : seen_.orbits) {
      slips[orbit.slip] += orbit.slip == Slip::none ? 4 : orbit.steps >= 4 ? 1 : 0;
      for (const auto& store : orbit.stores) ++buffers[store.first];
    }
    facts_.convention.slip = commonest(slips).first;
    std::ranges::copy_if(seen_.orbits, std::back_inserter(orbits_), [&](const WatchedOrbit& own) {
      return own.slip == facts_.convention.slip;
    });
    if (orbits_.size() < 8)
      return without_a_lattice("no thread of " + facts_.function +
                               " was seen to follow an orbit of z² + c from 0");
    if (2 * std::ranges::count(orbits_, true, &WatchedOrbit::is_f64) < std::ssize(orbits_))
      facts_.convention.precision = Precision::f32;
    find_escape_test();
    find_limit();

    std::optional<Facts> first;
    for (const auto& [buffer, votes] : buffers) {
      if (2 * votes < commonest(buffers).second) continue;
      Facts own = DrawingJudge(*this).judge_buffer(drawing_.stores.at(buffer));
      if (own.outcome == Outcome::right) return own;
      if (!first || own.outcome > first->outcome) first = own;
    }
    return first ? *first
                 : without_a_lattice("its orbits are right, but their threads store nothing");
  }

 private:
  [[nodiscard]] std::string line_of(std::uint32_t statement) const {
    const std::string line = kernel_.ptx->text_of(kernel_.instructions[statement].statement.place);
    return line.empty() ? "" : line + ": ";
  }

  // Whether a register has its value from a division of integers, which nvcc may do by shifts.
  [[nodiscard]] bool is_a_quotient(std::string_view name, std::uint32_t before,
                                   int depth = 2) const {
    for (std::uint32_t i = before; i-- > 0;) {
      const sim::Statement& own = kernel_.instructions[i].statement;
      if (own.operands.empty() || own.operands[0].text != name) continue;
      if (own.is({"div.s", "div.u", "shr."})) return true;
      return depth > 0 &&
             own.is({"add.s", "sub.s", "mul.lo", "mad.lo", "shl.", "cvt.s", "cvt.u"}) &&
             std::any_of(
                 own.operands.begin() + 1, own.operands.end(),
                 [&](const sim::Operand& part) { return is_a_quotient(part.text, i, depth - 1); });
    }
    return false;
  }

  Facts without_a_lattice(const std::string& why) {
    if (facts_.convention.slip != Slip::none && orbits_.size() >= 8) return refuse_slip("");
    std::set<std::pair<double, double>> points;
    std::set<double> xs, ys;
    for (const WatchedOrbit& own : orbits_)
      points.emplace(own.c.re, own.c.im), xs.insert(own.c.re), ys.insert(own.c.im);
    const bool has_a_step = std::ranges::count_if(kernel_.instructions, [](const auto& own) {
                              return own.statement.is({"fma.", "mul.f", "mul.rn"});
                            }) >= 3;
    for (const auto& [statement, range] : seen_.conversions) {
      if (has_a_step && std::min(xs.size(), ys.size()) < 8 && range.first >= -4 &&
          range.second <= 4 && drawing_.threads > 1000 &&
          is_a_quotient(kernel_.instructions[statement].statement.operands[1].text, statement))
        return facts_.refuse(Outcome::wrong,
                             line_of(statement) +
                                 "an integer division leaves a coordinate with hardly any values, "
                                 "so the picture is not the set");
    }
    const auto is_float = [](double own) { return own == static_cast<float>(own); };
    if (orbits_.size() > 1000 && 2 * points.size() < orbits_.size() &&
        std::ranges::all_of(xs, is_float) && *xs.rbegin() - *xs.begin() < 1e-3)
      return facts_.refuse(Outcome::wrong,
                           "a float stands where a double is needed: at this zoom, neighboring "
                           "pixels have the same c");
    return facts_.refuse(Outcome::not_proved, why);
  }

  Facts refuse_slip(const std::string& share) {
    facts_.is_final = true;
    return facts_.refuse(Outcome::wrong,
                         line_of(orbits_[0].statement) + in_words(facts_.convention.slip) + share);
  }

  // The one under which most short orbits take our count of steps, give or take the same few.
  void find_escape_test() {
    std::vector<Complex<double>> points;
    std::set<double> radii2{4};
    for (const double bound : seen_.real_bounds) {
      if (std::fmod(bound, 0.25) == 0) radii2.insert({bound, bound * bound});
    }
    int most = 0, tried = 0;
    Convention own = facts_.convention;
    for (const double radius2 : radii2) {
      for (const bool square : {false, true}) {
        own.radius2 = radius2, own.square = square;
        std::map<std::int64_t, int> offsets;
        tried = 0;
        for (const WatchedOrbit& orbit : orbits_) {
          if (orbit.steps < 40 && radius2 >= 1 && tried < 2000)
            ++tried, ++offsets[std::int64_t{escape_of(orbit.c, own, 100).count} - orbit.steps];
        }
        const auto [offset, votes] = commonest(offsets);
        if (votes > most && std::abs(offset) <= 2) most = votes, facts_.convention = own;
      }
    }
    escapes_fit_ = most > 0.9 * tried;
    if (!escapes_fit_) facts_.convention.radius2 = 4, facts_.convention.square = false;
  }

  // Orbits that do not escape run to the limit, unless a shortcut ends them. So it shows where
  // several are the longest.
  void find_limit() {
    const std::uint32_t highest = std::ranges::max(orbits_, {}, &WatchedOrbit::steps).steps;
    // A few seem longer than they are, since another sum had the same term.
    std::map<std::uint32_t, int> lengths;
    for (const WatchedOrbit& orbit : orbits_)
      lengths[orbit.steps] += orbit.steps >= 0.8 * highest ? 1 : 0;
    const std::uint32_t longest =
        commonest(lengths).second >= 4 ? commonest(lengths).first : highest;
    int at_limit = 0, stopped_early = 0;
    for (const WatchedOrbit& orbit : orbits_) {
      if (at_limit < 200 && orbit.steps + 2 >= longest &&
          escape_of(orbit.c, facts_.convention, longest + 80).count > orbit.steps + 8)
        ++at_limit;
      stopped_early += in_bulbs<double>(orbit.c) && orbit.steps < longest / 2 ? 1 : 0;
    }
    facts_.skips_inside = stopped_early > at_limit;
    limit_ = limit_near(longest, numbers_, escapes_fit_ ? 0 : 64);
    if (at_limit >= 2) return;
    const auto bound = seen_.integer_bounds.lower_bound(longest);
    limit_ = bound != seen_.integer_bounds.end() && *bound < 1e9 ? limit_near(*bound, numbers_, 0)
                                                                 : longest;
    facts_.unproved.push_back(
        fmt::format("the limit, since no watched orbit took more than {} steps", longest));
  }

  // How many lines a picture has, or pixels to a line, where fewer were written than there is room
  // for. The rest may be padding, or the program's own numbers may say that it is not.
  [[nodiscard]] std::uint64_t meant(std::uint64_t written, std::uint64_t room,
                                    bool may_be_padding) const {
    const sim::Dim3 block = drawing_.execution.launch.block;
    const bool is_named = numbers_.contains(written) || numbers_.contains(written - 1);
    if (is_named && may_be_padding) return written;
    for (std::uint64_t size = written + 1;
         size <= room && size < written + std::max(block.x, block.y) && !is_named; ++size) {
      if (numbers_.contains(size) || size == room) return size;
    }
    return numbers_.contains(room) && (has_ended_ || !may_be_padding) ? room : written;
  }

  Facts judge_buffer(const StoreMap& map) {
    std::vector<PlacedPoint> points;
    bool stores_outside = false;
    for (const WatchedOrbit& orbit : orbits_) {
      for (const auto& [buffer, offset] : orbit.stores) {
        if (buffer == map.buffer.address)
          points.push_back({offset, orbit.c}), stores_outside |= orbit.steps < limit_ / 2;
      }
    }
    if (map.conflicts > 3 && facts_.convention.slip == Slip::none)
      return facts_.refuse(
          Outcome::wrong,
          line_of(map.conflicting_statement) +
              "a race: threads store different values in one pixel. The index may have the height "
              "for the width, or a thread past the right edge is not stopped");
    const std::optional<Lattice> lattice = fit_lattice(points, map.lowest);
    if (!lattice)
      return without_a_lattice(
          "its orbits are right, but their points and their stores form no rows and columns");

    // The written pixels, by their lines and their places in those.
    const auto [start, pixel_bytes, line_bytes] =
        std::tuple(lattice->start, lattice->pixel_bytes, lattice->line_bytes);
    std::vector<std::pair<std::uint32_t, std::uint32_t>> written;
    std::uint64_t length = 0;
    for (std::uint64_t at = start; (at = map.next_written(at)) < map.buffer.size;) {
      const std::uint64_t line = (at - start) / line_bytes,
                          place = (at - start) % line_bytes / pixel_bytes;
      written.emplace_back(line, place), length = std::max(length, place + 1);
      at = start + std::min(line * line_bytes + (place + 1) * pixel_bytes, (line + 1) * line_bytes);
    }
    const std::uint64_t lines = written.back().first + 1,
                        room = (map.buffer.size - start) / line_bytes;
    // A sample reaches the edges only if each thread has one pixel, and the grid ends within them.
    const bool reaches_edges =
        stores_outside &&
        (!drawing_.is_sampled || (!drawing_.is_cut_short && drawing_.last_block_stores &&
                                  written.size() <= drawing_.threads));
    const std::uint64_t whole_length =
        reaches_edges
            ? meant(length, line_bytes / pixel_bytes, line_bytes - length * pixel_bytes < 512)
            : line_bytes / pixel_bytes;
    const std::uint64_t whole_lines =
        !reaches_edges && numbers_.contains(room)
            ? room
            : meant(lines, room, !numbers_.contains(room) || !has_ended_);
    const auto [width, height] = lattice->by_columns ? std::pair(whole_lines, whole_length)
                                                     : std::pair(whole_length, whole_lines);
    facts_.picture = lattice->picture(width, height, facts_.convention);
    facts_.picture.limit = limit_, facts_.pixel_bytes = pixel_bytes;
    const View view = facts_.picture.view();
    if (!resolves(view, Precision::f64))
      return facts_.refuse(Outcome::not_proved, "its view is too deep for f64 to judge");
    if (!reaches_edges) facts_.unproved.emplace_back("that every pixel is written");

    const auto offset_of = [&, start = start, line_bytes = line_bytes,
                            pixel_bytes = pixel_bytes](std::uint64_t place) {
      return start + place / whole_length * line_bytes + place % whole_length * pixel_bytes;
    };
    // All pixels, the unwritten among them, or an even share.
    constexpr std::uint64_t kMostPixels = 600'000;
    const std::uint64_t count = drawing_.is_sampled ? written.size() : view.pixels();
    std::vector<std::uint64_t> places;
    std::vector<std::byte> bytes;
    std::vector<bool> unwritten;
    const std::uint64_t most = std::min<std::uint64_t>(
        {count, kMostPixels, std::max<std::uint64_t>(4e10 / limit_, 20'000)});
    for (std::uint64_t i = 0; i < most; ++i) {
      const std::uint64_t index = i * count / most + (i * 2654435761U >> 5) % (count / most);
      const std::uint64_t place =
          drawing_.is_sampled ? written[index].first * whole_length + written[index].second : index;
      if (offset_of(place) + pixel_bytes > map.buffer.size ||
          (drawing_.is_sampled && written[index].second >= whole_length))
        continue;
      places.push_back(place), unwritten.push_back(!map.is_written(offset_of(place), pixel_bytes));
      bytes.insert(bytes.end(), map.buffer.bytes + offset_of(place),
                   map.buffer.bytes + offset_of(place) + pixel_bytes);
    }
    const ForeignPicture picture{view,
                                 pixel_bytes,
                                 bytes,
                                 true,
                                 unwritten,
                                 true,
                                 facts_.convention.precision == Precision::f64,
                                 places,
                                 true};
    if (facts_.convention.slip != Slip::none)
      return refuse_slip(", so " + percent(share_changed(picture, facts_.convention)) +
                         " of the pixels are wrong");

    const std::uint64_t missing_in_line = reaches_edges ? whole_length - length : 0,
                        missing_lines = reaches_edges ? whole_lines - lines : 0;
    const std::uint64_t missing_at_end = reaches_edges ? length - 1 - written.back().second : 0;
    if (missing_in_line + missing_lines + missing_at_end > 0) {
      std::vector<std::string> parts;
      if (missing_in_line > 0)
        parts.push_back(counted(missing_in_line, lattice->by_columns ? "row" : "column"));
      if (missing_lines > 0)
        parts.push_back(counted(missing_lines, lattice->by_columns ? "column" : "row"));
      if (missing_at_end > 0)
        parts = {counted(missing_at_end + missing_lines * whole_length, "pixel")};
      const std::uint64_t missing = view.pixels() - lines * length + missing_at_end;
      // A kernel may leave the inside as it finds it.
      const auto inside = [&](std::uint64_t place) {
        return ConventionalCounts({view, 1, {}}, facts_.convention, limit_).escape(place).count ==
               limit_;
      };
      if (!inside(view.pixels() - 1))
        return facts_.refuse(
            Outcome::wrong,
            fmt::format(
                "{}{}the last {} {} never written, which is {} of {}x{}", drawing_.launch_line,
                drawing_.launch_line.empty() ? "" : ": ", joined(parts, " and "),
                missing == 1 || (parts[0].starts_with("1 ") && parts.size() == 1) ? "is" : "are",
                percent(static_cast<double>(missing) / static_cast<double>(view.pixels())), width,
                height));
    }
    note_for_the_card(map, places, offset_of);
    return with_verdict(picture, judge_foreign(picture, facts_.convention, precision_), points,
                        map);
  }

  void note_for_the_card(const StoreMap& map, const std::vector<std::uint64_t>& places,
                         const auto& offset_of) {
    CardRun& run = facts_.card_run;
    for (std::size_t i = 0; i < drawing_.arguments.size(); ++i) {
      for (std::size_t at = 0; at + 8 <= drawing_.arguments[i].size(); at += 8) {
        std::uint64_t pointer = 0;
        std::memcpy(&pointer, &drawing_.arguments[i][at], sizeof pointer);
        if (map.buffer.holds(pointer, 1))
          run.judged = {drawing_.first_launch,
                        drawing_.last_launch,
                        i,
                        at,
                        pointer - map.buffer.address,
                        map.end};
      }
    }
    for (std::size_t i = 0; i < places.size(); i += places.size() / 20'000 * 2 + 1) {
      if (offset_of(places[i]) + facts_.pixel_bytes <= map.end)
        run.places.push_back(places[i]), run.offsets.push_back(offset_of(places[i]));
    }
  }

  // Whether what a thread stores follows from the steps that it took.
  [[nodiscard]] bool stores_follow_steps(const StoreMap& map) const {
    std::map<std::uint32_t, std::map<std::string, int>> values;
    for (const WatchedOrbit& orbit : orbits_) {
      if (orbit.stores.empty() || orbit.stores[0].first != map.buffer.address || orbit.steps >= 40)
        continue;
      ++values[orbit.steps][{
          reinterpret_cast<const char*>(map.buffer.bytes) + orbit.stores[0].second,
          std::min<std::size_t>(facts_.pixel_bytes, map.buffer.size - orbit.stores[0].second)}];
    }
    return values.size() >= 8 &&
           std::ranges::all_of(values, [](const auto& own) { return own.second.size() == 1; });
  }

  Facts with_verdict(const ForeignPicture& picture, ForeignVerdict verdict,
                     const std::vector<PlacedPoint>& points, const StoreMap& map) {
    verdict.convention.precision = facts_.convention.precision;
    facts_.refuse(verdict.outcome, verdict.fault).map = verdict.map;
    facts_.convention = verdict.convention, facts_.checked_pixels = verdict.checked_pixels;
    facts_.convention_text =
        convention_in_words(verdict, mapping_in_words(facts_.picture, verdict.convention));
    facts_.sizes = {fmt::format("{}x{}", picture.view.width, picture.view.height)};
    facts_.is_final = verdict.convention.radius2 < 3.95;
    if (verdict.outcome != Outcome::right && !verdict.is_unwritten && !escapes_fit_ &&
        stores_follow_steps(map)) {
      facts_.is_final = true;
      facts_.refuse(Outcome::wrong,
                    fmt::format("the bands around the set fit neither a disc nor a square, so its "
                                "escape test has a slip, and {} of the pixels are wrong",
                                percent(disagreement(picture, facts_.convention, 40'000))));
    }
    const ConventionalCounts ours(picture, facts_.convention, limit_);
    bool shows_bulbs = false;
    for (std::size_t i = 0; i < picture.size() && !shows_bulbs; i += 7)
      shows_bulbs = in_bulbs<float>(ours.point(i));
    facts_.skips_inside =
        facts_.skips_inside || (shows_bulbs && std::ranges::none_of(points, [](auto& own) {
                                  return in_bulbs<float>(own.c);
                                }));
    if (drawing_.is_sampled)
      facts_.unproved.push_back(
          "the blocks outside a sample of " +
          percent(std::min(static_cast<double>(map.fresh_bytes) /
                               static_cast<double>(picture.view.pixels() * facts_.pixel_bytes),
                           1.0)));
    if (const double stretch = picture.view.spacing_y() / picture.view.spacing();
        std::abs(std::log(stretch)) > 0.2)
      facts_.notes.push_back(fmt::format(
          "A pixel is {:.2g} times as high as it is wide, so the set looks stretched.", stretch));
    return facts_;
  }

  const Drawing& drawing_;
  const sim::Kernel& kernel_;
  const Sightings& seen_;
  bool has_ended_;
  std::optional<Precision> precision_;
  std::set<std::uint64_t> numbers_;  // its arguments, its constants, and what it compares with
  std::vector<WatchedOrbit> orbits_;
  std::uint32_t limit_ = 0;
  bool escapes_fit_ = false;
  Facts facts_;
};

}  // namespace

Facts judge_drawing(const Drawing& drawing, bool has_ended, std::optional<Precision> precision) {
  return DrawingJudge(drawing, has_ended, precision).judge();
}

}  // namespace mandelbench
