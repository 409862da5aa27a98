#include "harness/verify/foreign_verdict.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <bit>
#include <map>
#include <set>

#include "harness/verify/verifier.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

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
        reference_(picture.view, convention, limit_),
        counts_(picture.view.pixels()),
        verdict_{convention} {
    tbb::parallel_for(std::size_t{0}, counts_.size(),
                      [&](std::size_t i) { counts_[i] = reference_.count(i); });
    for (std::uint32_t i = 0; i < counts_.size(); ++i) classes_[counts_[i]].push_back(i);
  }

  ForeignVerdict judge(const std::optional<Convention>& known, std::optional<Precision> precision) {
    Convention& convention = verdict_.convention;
    fixed_precision_ = precision.has_value();
    widest_ = precision.value_or(picture_.may_be_f64 ? convention.precision : Precision::f32);
    const bool shaded = known && known->content == Content::shaded;
    compare_in_either_precision(shaded);
    if (!shaded) read_values();
    if (!refuse_unwritten()) shaded ? judge_shape(false) : judge_values(!known);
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
    return reference_.is_stable(pixel, counts_[pixel], verdict_.convention.precision);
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

  void refuse(std::string fault, bool is_unclear = false) {
    constexpr std::uint32_t kColumns = 60;
    const View& view = picture_.view;
    const std::uint32_t rows =
        std::clamp<std::uint32_t>(kColumns * view.height / view.width / 2, 4, 16);
    verdict_.fault = std::move(fault);
    verdict_.is_unclear = is_unclear;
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
    const bool last_columns = wrong_[0] > 0 && wrong_[0] < view.width &&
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

  // Whether it has the value of a nearby count, or bytes between theirs, as smooth colors do.
  [[nodiscard]] bool is_near_miss(std::uint32_t pixel) const {
    constexpr int kLevels = 8;
    const std::uint64_t value = picture_.value(pixel);
    for (int shift = 0; shift < 64; shift += 8) {
      int lowest = 255, highest = 0;
      for (auto own = expected_.lower_bound(counts_[pixel] - std::min(counts_[pixel], 2U));
           own != expected_.end() && own->first <= counts_[pixel] + 2; ++own) {
        lowest = std::min<int>(lowest, own->second >> shift & 255);
        highest = std::max<int>(highest, own->second >> shift & 255);
      }
      const int level = static_cast<int>(value >> shift & 255);
      if (level < lowest - (offset_ ? 0 : kLevels) || level > highest + (offset_ ? 0 : kLevels))
        return false;
    }
    return true;
  }

  void refuse_as_different() {
    const std::uint32_t pixel = wrong_[0];
    const std::string values =
        offset_ ? fmt::format(", which has {} for {}", number(picture_.value(pixel)),
                              number(expected_[counts_[pixel]]))
                : "";
    refuse(fmt::format("{} stable pixels are wrong under every convention, {}{}",
                       verdict_.wrong_pixels, first_wrong(), values));
  }

  void judge_shape(bool is_first) {
    if (is_first) compare_in_either_precision(true);
    verdict_.convention.content = Content::shaded;
    verdict_.convention.radius2 = std::max(verdict_.convention.radius2, 4.0);
    verdict_.values = fmt::format("smooth values of {} byte{}", picture_.pixel_bytes,
                                  picture_.pixel_bytes == 1 ? "" : "s");
    if (!is_wrong() && contrast() > (is_first ? 0.5 : 0)) return;
    if (!is_wrong()) return refuse("the picture does not have the set's shape");
    std::set<std::uint64_t> values;
    for (std::size_t i = 0; i < counts_.size() && values.size() <= limit_ + 1; ++i)
      values.insert(picture_.value(i));
    if (!is_first || (!picture_.may_be_smooth && values.size() <= std::min(limit_ + 1, 1000U)))
      return refuse_as_different();
    refuse("it is shaded both inside and outside the set, or is another picture", true);
  }

  void judge_values(bool is_first) {
    Convention& convention = verdict_.convention;
    const auto inside =
        std::ranges::count_if(wrong_, [&](std::uint32_t i) { return counts_[i] == limit_; });
    if (is_first && is_wrong() && inside == std::ssize(wrong_) &&
        2 * verdict_.wrong_pixels > classes_[limit_].size()) {
      convention.shaded_inside = true;
      compare(false);
    }
    // Poison is no straggler.
    const std::uint64_t poison = 0x0101010101010101ULL * kPoison >>
                                 (64 - 8 * std::min<std::size_t>(picture_.pixel_bytes, 8));
    if (!is_wrong() && picture_.pixel_bytes > 1 &&
        std::ranges::any_of(wrong_, [&](std::uint32_t i) { return picture_.value(i) == poison; }))
      return refuse_as_different();
    if (is_wrong()) {
      const bool near =
          5 * std::ranges::count_if(wrong_, [&](std::uint32_t i) { return is_near_miss(i); }) >=
          4 * std::ssize(wrong_);
      const bool far = 10 * verdict_.wrong_pixels > verdict_.checked_pixels;
      if (!picture_.limit_known && inside == std::ssize(wrong_))
        return refuse("its limit seems to be above 20000; give it with --iterations", true);
      // Without a logarithm, colors that follow the counts in one picture do so in all.
      const bool smooth =
          is_first ? near || far || picture_.may_be_smooth : near && picture_.may_be_smooth;
      if (offset_ || !smooth) return refuse_as_different();
      return judge_shape(true);
    }
    verdict_.wrong_pixels = 0;
    if (convention.radius2 < 4)
      return refuse("it tests |z|² against 2 and not 4, so points of the set escape");
    if (is_first ? contrast() < 0.1 : contrast() == 0 && verdict_.limit == 0 && !offset_)
      return refuse("the picture does not have the set's shape");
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
    if (is_wrong())
      refuse(fmt::format("it stops after about {} steps and not {}, so {} inside, {}",
                         verdict_.limit, picture_.view.iterations,
                         counted(verdict_.wrong_pixels, "pixel looks", "pixels look"),
                         first_wrong()));
    return true;
  }

  void describe_values() {
    std::string& text = verdict_.values;
    if (verdict_.convention.content == Content::colors) {
      text = fmt::format("colors of {} byte{}", picture_.pixel_bytes,
                         picture_.pixel_bytes == 1 ? "" : "s");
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
  if (known) {
    ForeignVerdict verdict = Judge(picture, *known).judge(known, precision);
    if (verdict.fault.empty()) return verdict;
  }
  // Half of an odd size may be rounded, so the convention can differ from picture to picture.
  return Judge(picture, nearest_convention(picture, known.value_or(Convention())))
      .judge(known, precision);
}

}  // namespace mandelbench
