#include "check/verdict/foreign_verdict.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <bit>
#include <map>
#include <set>

#include "check/verdict/slips.hpp"
#include "harness/verify/verifier.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

constexpr double kMaxRoughness = 0.25;

using PixelList = std::vector<std::uint32_t>;

PixelList evenly_spaced(const PixelList& all, std::size_t most) {
  if (all.size() <= most) return all;
  PixelList some(most);
  for (std::size_t i = 0; i < most; ++i) some[i] = all[i * all.size() / most];
  return some;
}

// A pixel's bytes as the number that a kernel may have meant.
double as_number(std::uint64_t value, std::size_t bytes, bool real) {
  if (bytes == 4)
    return real ? std::bit_cast<float>(static_cast<std::uint32_t>(value))
                : static_cast<double>(static_cast<std::int32_t>(value));
  return bytes == 8 && real ? std::bit_cast<double>(value)
                            : static_cast<double>(static_cast<std::int64_t>(value));
}

class Judge {
 public:
  Judge(const ForeignPicture& picture, const Convention& convention)
      : picture_(picture),
        limit_(picture.reference_limit()),
        reference_(picture, convention, limit_),
        counts_(picture.size()),
        verdict_{convention} {
    tbb::parallel_for(std::size_t{0}, counts_.size(),
                      [&](std::size_t i) { counts_[i] = reference_.escape(i).count; });
    for (std::uint32_t i = 0; i < counts_.size(); ++i) classes_[counts_[i]].push_back(i);
  }

  ForeignVerdict judge(const std::optional<Convention>& known, std::optional<Precision> precision) {
    Convention& convention = verdict_.convention;
    fixed_precision_ = precision.has_value();
    widest_ = precision.value_or(picture_.may_be_f64 ? convention.precision : Precision::f32);
    is_first_ = !known || picture_.is_watched;
    convention.content = is_first_ ? Content::colors : known->content;
    compare_in_either_precision(convention.content == Content::shaded);
    if (convention.content != Content::shaded) read_values();
    if (!refuse_unwritten())
      convention.content == Content::shaded ? judge_shading() : judge_values();
    return verdict_;
  }

 private:
  // Rounding alone leaves a few that pass for stable.
  [[nodiscard]] bool is_wrong() const {
    return verdict_.wrong_pixels > 3 + counts_.size() / 20'000;
  }
  [[nodiscard]] std::uint32_t surely_outside() const {
    return picture_.limit_known ? limit_ - std::min(limit_, 2 * ForeignPicture::kLimitSlack) : 10;
  }
  [[nodiscard]] bool is_stable(std::uint32_t pixel) const {
    return reference_.is_stable(pixel, counts_[pixel], verdict_.convention.precision) &&
           (verdict_.convention.content != Content::blended ||
            reference_.is_flat(pixel, counts_[pixel]));
  }

  // Keeps the stable ones as the wrong pixels. Of very many, a sample gives their number.
  void blame(const PixelList& suspects) {
    const PixelList tried = evenly_spaced(suspects, 8000);
    std::vector<char> stable(tried.size());
    tbb::parallel_for(std::size_t{0}, tried.size(),
                      [&](std::size_t i) { stable[i] = is_stable(tried[i]) ? 1 : 0; });
    wrong_.clear();
    for (std::size_t i = 0; i < tried.size(); ++i) {
      if (stable[i] != 0) wrong_.push_back(tried[i]);
    }
    verdict_.wrong_pixels = tried.empty() ? 0 : wrong_.size() * suspects.size() / tried.size();
    std::ranges::sort(wrong_);
  }

  // What the stable pixels of one count have.
  [[nodiscard]] std::optional<std::uint64_t> vote(const PixelList& members) const {
    const std::uint64_t first = picture_.value(members[0]);
    if (std::ranges::all_of(members, [&](std::uint32_t i) { return picture_.value(i) == first; }))
      return first;
    std::map<std::uint64_t, int> votes;
    for (const std::uint32_t pixel : evenly_spaced(members, 25)) {
      if (is_stable(pixel)) ++votes[picture_.value(pixel)];
    }
    if (votes.empty()) return std::nullopt;
    return std::ranges::max_element(votes, {}, [](const auto& own) { return own.second; })->first;
  }

  // Equal counts must give equal bytes.
  void compare(bool only_inside) {
    PixelList differing;
    expected_.clear();
    verdict_.checked_pixels = 0;
    for (const auto& [count, members] : classes_) {
      const bool judged = count == limit_ ? !verdict_.convention.shaded_inside : !only_inside;
      const std::optional<std::uint64_t> value = judged ? vote(members) : std::nullopt;
      if (!value) continue;
      expected_[count] = *value;
      verdict_.checked_pixels += members.size();
      std::ranges::copy_if(members, std::back_inserter(differing),
                           [&](std::uint32_t i) { return picture_.value(i) != *value; });
    }
    blame(differing);
    differing_ = differing.size();
    verdict_.checked_pixels -= differing.size() - verdict_.wrong_pixels;
  }

  void compare_in_either_precision(bool only_inside) {
    verdict_.convention.precision = widest_;
    compare(only_inside);
    if (!is_wrong() || fixed_precision_ || widest_ != Precision::f64) return;
    verdict_.convention.precision = Precision::f32;
    compare(only_inside);
  }

  [[nodiscard]] bool looks_inside(std::uint64_t value) const {
    return expected_.contains(limit_) && value == expected_.at(limit_);
  }
  [[nodiscard]] double number(std::uint64_t value) const {
    return as_number(value, picture_.pixel_bytes, real_);
  }

  // The count that best parts the pixels which look inside from the others.
  void find_limit() {
    std::int64_t lead = 0, longest_lead = 0;
    for (const auto& [count, members] : classes_) {
      for (const std::uint32_t pixel : members)
        lead += looks_inside(picture_.value(pixel)) ? -1 : 1;
      if (lead > longest_lead && count < limit_) longest_lead = lead, verdict_.limit = count;
    }
  }

  // Finds whether the low counts are there as numbers.
  void read_values() {
    find_limit();
    const std::uint32_t end =
        picture_.limit_known ? surely_outside() : std::max(surely_outside(), verdict_.limit);
    for (const bool real : {false, true}) {
      std::map<double, std::size_t> offsets;
      std::size_t tried = 0;
      for (auto entry = expected_.begin();
           entry != expected_.end() && entry->first < end && tried < 20; ++entry, ++tried) {
        const double offset = as_number(entry->second, picture_.pixel_bytes, real) - entry->first;
        if (std::abs(offset) <= ForeignPicture::kLimitSlack) ++offsets[offset];
      }
      for (const auto& [offset, count] : offsets) {
        if (count >= 4 && 2 * count > tried) offset_ = offset, real_ = real;
      }
    }
  }

  [[nodiscard]] std::string first_wrong() const {
    const auto [x, y] = reference_.place(wrong_[0]);
    return fmt::format("the first at ({}, {})", x, y);
  }

  void refuse(std::string fault, Outcome outcome = Outcome::wrong) {
    constexpr std::uint32_t kColumns = 60;
    const View& view = picture_.view;
    const std::uint32_t rows =
        std::clamp<std::uint32_t>(kColumns * view.height / view.width / 2, 4, 16);
    verdict_.fault = std::move(fault);
    verdict_.outcome = outcome;
    if (outcome != Outcome::wrong) return;
    for (std::uint32_t row = 0; row < rows; ++row)
      verdict_.map += std::string(kColumns, '.') + "\n";
    const auto mark = [&](std::uint32_t pixel, char sign) {
      const auto [x, y] = reference_.place(pixel);
      verdict_.map[std::uint64_t{y} * rows / view.height * (kColumns + 1) +
                   std::uint64_t{x} * kColumns / view.width] = sign;
    };
    for (const std::uint32_t pixel : classes_[limit_]) mark(pixel, 'o');
    for (const std::uint32_t pixel : wrong_) mark(pixel, 'X');
  }

  // A program that clears its buffer may leave out all of the inside, or all of the outside.
  bool refuse_unwritten() {
    PixelList unwritten[2];  // outside, and inside or nearly
    for (std::uint32_t i = 0; i < picture_.unwritten.size(); ++i) {
      if (picture_.unwritten[i]) unwritten[counts_[i] < surely_outside() ? 0 : 1].push_back(i);
    }
    const auto mostly_unwritten = [&](const PixelList& all) {
      return !all.empty() && 100 * std::ranges::count_if(all, [&](std::uint32_t i) {
                               return bool(picture_.unwritten[i]);
                             }) > 98 * std::ssize(all);
    };
    if (unwritten[0].empty() && unwritten[1].empty()) return false;
    const bool inside_left_out = mostly_unwritten(classes_[limit_]);
    const bool outside_left_out =
        100 * unwritten[0].size() >
        98 * static_cast<std::size_t>(std::ranges::count_if(
                 counts_, [&](std::uint32_t count) { return count < surely_outside(); }));
    if (inside_left_out != outside_left_out &&
        (outside_left_out ||
         std::ranges::none_of(unwritten[0], [&](std::uint32_t i) { return is_stable(i); }))) {
      relies_on_clearing_ = true;
      return false;
    }
    wrong_ = unwritten[0];
    if (!inside_left_out || outside_left_out)
      wrong_.insert(wrong_.end(), unwritten[1].begin(), unwritten[1].end());
    std::ranges::sort(wrong_);
    verdict_.wrong_pixels = wrong_.size();
    verdict_.is_unwritten = true;
    const View& view = picture_.view;
    const std::size_t columns = view.width - wrong_[0];
    const bool last_columns = picture_.places.empty() && wrong_[0] > 0 && wrong_[0] < view.width &&
                              wrong_.size() == columns * view.height &&
                              wrong_.back() + 1 == counts_.size();
    const char* place = wrong_[0] == 0 ? "all " : "the last ";
    const std::string which = last_columns
                                  ? "the last " + counted(columns, "column is", "columns are")
                                  : (wrong_[0] + wrong_.size() == counts_.size() ? place : "") +
                                        counted(wrong_.size(), "pixel is", "pixels are");
    refuse(fmt::format("{} never written, {}", which, first_wrong()));
    return true;
  }

  // The share of the pixels some way outside that do not look like the inside.
  [[nodiscard]] double contrast() const {
    double all = 0, unlike = 0;
    for (auto entry = classes_.lower_bound(8); entry != classes_.end() && entry->first < limit_ / 2;
         ++entry) {
      all += static_cast<double>(entry->second.size());
      unlike += static_cast<double>(std::ranges::count_if(
          entry->second, [&](std::uint32_t i) { return !looks_inside(picture_.value(i)); }));
    }
    return all < 50 ? 1 : unlike / all;
  }

  [[nodiscard]] std::size_t wrong_inside() const {
    return std::ranges::count_if(wrong_, [&](std::uint32_t i) { return counts_[i] == limit_; });
  }

  [[nodiscard]] std::size_t distinct_values(const PixelList& pixels) const {
    std::set<std::uint64_t> values;
    for (const std::uint32_t pixel : pixels) values.insert(picture_.value(pixel));
    return values.size();
  }

  // Names the slip that explains the picture, if one does. Without one, colors that may come from
  // something else than the count are not proved, and no more.
  void refuse_as_different() {
    const std::optional<Explanation> slip = explain(picture_, verdict_.convention);
    const double share =
        slip ? slip->wrong_share
             : static_cast<double>(differing_) / static_cast<double>(counts_.size());
    const auto like_its_neighbor = [&](std::uint32_t i) {
      return i > 0 && picture_.value(i) == picture_.value(i - 1);
    };
    const bool set_is_right =
        20 * wrong_inside() < wrong_.size() && share > 0.05 && contrast() > 0.8;
    std::string cause = slip ? slip->cause + ", so " : "";
    if (!slip && !offset_ && is_first_ && (picture_.may_be_smooth || picture_.is_watched))
      return refuse(
          "its values outside the set follow neither from the count alone, nor smoothly from where "
          "an orbit escapes",
          Outcome::not_proved);
    if (!slip && set_is_right)
      cause = 2 * std::ranges::count_if(wrong_, like_its_neighbor) > std::ssize(wrong_)
                  ? "the set is right, but the bands around it fit neither a disc nor a square: "
                  : "outside the set, its values do not follow from the orbit: ";
    if (!slip && fixed_precision_ && widest_ == Precision::f64) {
      Judge narrow(picture_, verdict_.convention);
      narrow.verdict_.convention.precision = Precision::f32;
      if (narrow.compare(false); !narrow.is_wrong())
        cause = "a float stands where a double was meant, so ";
    }
    const std::uint32_t pixel = wrong_[0];
    const std::string values =
        offset_ && !slip ? fmt::format(", which has {} for {}", number(picture_.value(pixel)),
                                       number(expected_[counts_[pixel]]))
                         : "";
    refuse(fmt::format("{}{} of the pixels are wrong under every convention, {}{}", cause,
                       percent(share), first_wrong(), values));
  }

  // Smooth colors follow from the count and from how far past the radius an orbit lands.
  [[nodiscard]] double least_roughness() const {
    Convention wide = verdict_.convention;
    wide.radius2 = 1e10;
    return std::min(roughness(picture_, verdict_.convention, 100'000),
                    roughness(picture_, wide, 100'000));
  }

  void judge_shading() {
    Convention& convention = verdict_.convention;
    const double rough = least_roughness();
    convention.content = Content::shaded;
    // With no inside to go by, the outside must be the more surely right.
    if (is_first_ && is_wrong() && (picture_.is_watched || rough < 0.1))
      convention.shaded_inside = true, compare(true);
    if (is_wrong()) return refuse_as_different();
    if (rough > kMaxRoughness)
      return refuse("its values outside the set do not follow smoothly from where an orbit escapes",
                    Outcome::not_proved);
    verdict_.wrong_pixels = 0,
    verdict_.checked_pixels =
        counts_.size() - (convention.shaded_inside ? classes_[limit_].size() : 0);
    convention.radius2 = std::max(convention.radius2, 4.0);
    describe_values();
  }

  // Several orbits to a pixel leave values at the bands' edges that no band has.
  bool is_blended() {
    if (offset_ || 200 * verdict_.wrong_pixels < counts_.size()) return false;
    std::set<std::uint64_t> of_bands;
    for (const auto& own : expected_) of_bands.insert(own.second);
    const auto in_between = std::ranges::count_if(
        wrong_, [&](std::uint32_t i) { return !of_bands.contains(picture_.value(i)); });
    const auto flat = std::ranges::count_if(wrong_, [&](std::uint32_t i) {
      return counts_[i] < limit_ && reference_.is_flat(i, counts_[i]);
    });
    if (5 * in_between < std::ssize(wrong_) || 100 * flat > std::ssize(wrong_)) return false;
    verdict_.convention.content = Content::blended;
    compare(false);
    return !is_wrong();
  }

  void judge_values() {
    Convention& convention = verdict_.convention;
    if (is_first_ && is_wrong() && wrong_inside() == wrong_.size() &&
        2 * verdict_.wrong_pixels > classes_[limit_].size()) {
      convention.shaded_inside = true;
      compare(false);
    }
    // Poison is no straggler.
    const std::uint64_t poison = 0x0101010101010101ULL * kPoison >>
                                 (64 - 8 * std::min<std::size_t>(picture_.pixel_bytes, 8));
    if (!is_wrong() && picture_.pixel_bytes > 1 && !picture_.is_watched &&
        std::ranges::any_of(wrong_, [&](std::uint32_t i) { return picture_.value(i) == poison; }))
      return refuse_as_different();
    if (is_wrong() && !(is_first_ && is_blended())) {
      if (!picture_.limit_known && wrong_inside() == wrong_.size())
        return refuse("its limit seems to be above 20000; give it with --iterations",
                      Outcome::not_proved);
      const bool may_be_shaded =
          picture_.may_be_smooth ||
          (is_first_ && (picture_.is_watched || distinct_values(wrong_) > 2 * classes_.size()));
      if (offset_ || !may_be_shaded || least_roughness() > kMaxRoughness)
        return refuse_as_different();
      compare_in_either_precision(true);
      return judge_shading();
    }
    verdict_.wrong_pixels = 0;
    if (convention.radius2 < 3.95)
      return refuse(
          fmt::format("it tests |z|² against {:.3g} and not 4, so points of the set escape",
                      convention.radius2));
    const bool is_even = std::ranges::all_of(
        expected_, [&](const auto& own) { return own.second == expected_.begin()->second; });
    if (picture_.is_watched ? is_even
        : is_first_         ? contrast() < 0.1 || is_even
                            : (contrast() == 0 && verdict_.limit == 0 && !offset_) || is_even) {
      if (classes_.size() < 4)
        return refuse("its view shows too little of the set", Outcome::not_proved);
      return refuse(
          std::string("the picture does not have the set's shape") +
          (is_even ? ": every pixel has the same value, as after an integer division" : ""));
    }
    if (convention.content != Content::blended)
      convention.content = offset_ && are_counts() ? Content::counts : Content::colors;
    describe_values();
  }

  // Finds a limit that is too low, too. A byte may saturate or wrap.
  bool are_counts() {
    PixelList early;
    for (const auto& [count, value] : expected_) {
      if (count >= (picture_.limit_known ? surely_outside() : verdict_.limit) ||
          (picture_.pixel_bytes == 1 && count > 250) || number(value) == count + *offset_)
        continue;
      if (looks_inside(value))
        early.insert(early.end(), classes_[count].begin(), classes_[count].end());
      if (!looks_inside(value) && is_stable(classes_[count][0])) return false;
    }
    blame(early);
    // Few long orbits are stable, but rounding does not lengthen them all.
    if (picture_.limit_known && early.size() >= 30 && verdict_.limit < 0.8 * surely_outside())
      wrong_ = early, verdict_.wrong_pixels = early.size(), std::ranges::sort(wrong_);
    if (is_wrong() && !picture_.is_watched)
      refuse(fmt::format("it stops after about {} steps and not {}, so {} inside, {}",
                         verdict_.limit, picture_.view.iterations,
                         counted(verdict_.wrong_pixels, "pixel looks", "pixels look"),
                         first_wrong()));
    return true;
  }

  void describe_values() {
    std::string& text = verdict_.values;
    if (const Content content = verdict_.convention.content; content != Content::counts) {
      text = fmt::format("{} of {}",
                         content == Content::colors    ? "colors"
                         : content == Content::blended ? "colors from several orbits,"
                                                       : "smooth values",
                         counted(picture_.pixel_bytes, "byte"));
    } else {
      const int offset = static_cast<int>(*offset_);
      text = offset == 0
                 ? "counts like ours"
                 : fmt::format("counts {} {} than ours",
                               std::abs(offset) == 1 ? "one" : std::to_string(std::abs(offset)),
                               offset < 0 ? "lower" : "higher");
      const double inside = expected_.contains(limit_) ? number(expected_[limit_]) : NAN;
      const double past = inside - picture_.view.iterations;
      if (!std::isnan(inside))
        text += ", the inside is " + (!picture_.limit_known || std::abs(past) > 2
                                          ? fmt::format("{}", inside)
                                      : past == 0 ? "N"
                                                  : fmt::format("N{:+}", past));
      if (inside >= verdict_.limit && inside < 20.0 * verdict_.limit)
        verdict_.limit = static_cast<std::uint32_t>(inside);
    }
    if (verdict_.convention.shaded_inside) text += ", with a shaded inside";
    if (relies_on_clearing_) text += ", in a buffer that must be cleared first";
  }

  const ForeignPicture& picture_;
  std::uint32_t limit_;  // the count of the inside
  ConventionalCounts reference_;
  std::vector<std::uint32_t> counts_;
  std::map<std::uint32_t, PixelList> classes_;  // by count
  std::map<std::uint32_t, std::uint64_t> expected_;
  PixelList wrong_;
  std::size_t differing_ = 0;  // stable or not
  bool is_first_ = true;
  std::optional<double> offset_;  // from our counts, if its values are counts
  bool real_ = false;
  Precision widest_ = Precision::f64;
  bool fixed_precision_ = false;
  bool relies_on_clearing_ = false;
  ForeignVerdict verdict_;
};

}  // namespace

ForeignVerdict judge_foreign(const ForeignPicture& picture, const std::optional<Convention>& known,
                             std::optional<Precision> precision) {
  const auto judge = [&](const Convention& convention) {
    return Judge(picture, convention).judge(known, precision);
  };
  if (known) {
    ForeignVerdict verdict = judge(*known);
    if (verdict.outcome == Outcome::right || verdict.is_unwritten) return verdict;
  }
  // Half of an odd size may be rounded, so the convention can differ from picture to picture.
  const Convention nearest = nearest_convention(picture, known.value_or(Convention()));
  ForeignVerdict verdict = judge(nearest);
  const bool is_shaded = verdict.convention.content == Content::shaded;
  if (picture.is_watched || !(is_shaded || verdict.outcome == Outcome::not_proved)) return verdict;
  const ForeignVerdict smooth = judge(nearest_convention(picture, nearest, roughness, 8000));
  return smooth.outcome == Outcome::right ? smooth : verdict;
}

std::string convention_in_words(const ForeignVerdict& verdict, const std::string& mapping) {
  const Convention& own = verdict.convention;
  return fmt::format("{}, {}, {}{}", own.precision == Precision::f64 ? "f64" : "f32", mapping,
                     own.content == Content::shaded
                         ? ""
                         : fmt::format("{} {:.4g}, ", own.square ? "a square out to" : "radius",
                                       std::sqrt(own.radius2)),
                     verdict.values);
}

std::string percent(double share) {
  return share >= 0.1 ? fmt::format("{:.0f} %", 100 * share) : fmt::format("{:.2g} %", 100 * share);
}

}  // namespace mandelbench
