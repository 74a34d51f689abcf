#include "io/text/times.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

bool is_letter(char character) {
  return (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

bool is_start_of(std::string_view start, std::string_view word) {
  return std::ranges::equal(start, word.substr(0, start.size()),
                            [](char a, char b) { return (a | 0x20) == (b | 0x20); });
}

int month_of_name(std::string_view word) {
  for (int month = 1; word.size() >= 3 && month <= months_per_year; ++month) {
    if (is_start_of(word, month_names[month - 1])) return month;
  }
  return 0;
}

class StampParser {
 public:
  StampParser(std::string_view text, DateOrder order) : rest_(text), order_(order) {}

  std::optional<Stamp> parse() {
    const std::size_t lead = digits_ahead();
    const bool clock_only = lead >= 1 && lead <= 2 &&
                            (rest_.substr(lead).starts_with(':') || rest_.substr(lead, 3) == "時");
    if (!clock_only && !date()) return std::nullopt;
    skip(" T_,t");
    if (!rest_.empty() && is_digit(rest_[0]) && !clock()) return std::nullopt;
    if (!rest_.empty() && (!stamp_.has_clock || !zone())) return std::nullopt;
    const DateTime& at = stamp_.at;
    const bool valid = rest_.empty() && is_valid_date(at.year, at.month, at.day) &&
                       at.minute < 60 && at.second < 60 &&
                       (at.hour < 24 || (at.hour == 24 && at.minute + at.second == 0));
    return valid ? std::optional(stamp_) : std::nullopt;
  }

 private:
  struct Field {
    int value = 0;
    std::size_t digits = 0;  ///< 0 for the name of a month.
  };

  std::size_t digits_ahead() const {
    return std::ranges::find_if_not(rest_, is_digit) - rest_.begin();
  }
  int number(std::size_t most) {
    int value = 0;
    for (; most > 0 && !rest_.empty() && is_digit(rest_[0]); --most, rest_.remove_prefix(1)) {
      value = value * 10 + (rest_[0] - '0');
    }
    return value;
  }
  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  bool take_word(std::string_view word) {
    if (rest_.size() < word.size() || !is_start_of(word, rest_)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  void skip(std::string_view characters) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(characters), rest_.size()));
  }

  std::optional<Field> field() {
    if (const std::size_t digits = digits_ahead(); digits > 0) {
      return digits <= 4 ? std::optional(Field{number(4), digits}) : std::nullopt;
    }
    const std::size_t letters = std::ranges::find_if_not(rest_, is_letter) - rest_.begin();
    const int month = month_of_name(rest_.substr(0, letters));
    rest_.remove_prefix(letters);
    return month > 0 ? std::optional(Field{month, 0}) : std::nullopt;
  }

  /// The year before the first of a Japanese era, or 0.
  int era() {
    if (take("令和")) return 2018;
    if (take("平成")) return 1988;
    return take("昭和") ? 1925 : 0;
  }

  bool date() {
    stamp_.has_month = true;
    if (const std::size_t digits = digits_ahead(); digits >= 6 && digits % 2 == 0) {
      stamp_.has_day = digits > 6;
      stamp_.at = {number(4), number(2), stamp_.has_day ? number(2) : 1};
      return true;
    }
    std::array<Field, 3> fields;
    std::size_t count = 0;
    if (const int base = era(); base > 0) {
      fields[count++] = {base + (take("元") ? 1 : number(2)), 4};
      if (!take("年")) return false;
    }
    while (count < fields.size() && !rest_.empty()) {
      const std::optional<Field> next = field();
      if (!next) return false;
      fields[count++] = *next;
      if (!take("年") && !take("月") && !take("日") && count < fields.size()) skip("-/., ");
    }
    return count >= 2 && arrange(fields, count);
  }

  bool arrange(const std::array<Field, 3>& fields, std::size_t count) {
    const auto [first, second, third] = fields;
    stamp_.has_day = count == 3;
    if (first.digits == 4) {
      stamp_.at = {first.value, second.value, count == 3 ? third.value : 1};
      return true;
    }
    if (count == 2) {
      stamp_.at = {second.value, first.value};
      return second.digits == 4;
    }
    stamp_.needs_order = first.digits > 0 && second.digits > 0;
    const bool month_first =
        stamp_.needs_order ? order_ == DateOrder::month_first ||
                                 (order_ == DateOrder::unknown && second.value > months_per_year)
                           : first.digits == 0;
    stamp_.at = {third.value, month_first ? first.value : second.value,
                 month_first ? second.value : first.value};
    return third.digits == 4;
  }

  bool clock() {
    DateTime& at = stamp_.at;
    stamp_.has_clock = true;
    if (digits_ahead() > 2 && digits_ahead() % 2 == 1) return false;
    at.hour = number(2);
    if (take(":") || take("時") || digits_ahead() > 0) at.minute = number(2);
    if (take(":") || take("分") || digits_ahead() > 0) at.second = number(2);
    take("秒");
    if (take(".")) skip("0");
    skip(" ");
    const bool afternoon = take_word("pm");
    if (afternoon || take_word("am")) {
      if (at.hour < 1 || at.hour > 12) return false;
      at.hour = at.hour % 12 + (afternoon ? 12 : 0);
    }
    skip(" ");
    return true;
  }

  bool zone() {
    if (take_word("jst")) {
      stamp_.utc_offset_s = 9 * seconds_per_hour;
      return true;
    }
    if (take_word("z") || take_word("utc") || take_word("gmt")) stamp_.utc_offset_s = 0;
    const bool behind = take("-");
    if (!behind && !take("+")) return stamp_.utc_offset_s.has_value();
    if (digits_ahead() == 0 || digits_ahead() == 3) return false;
    const int hours = number(2);
    take(":");
    const int minutes = number(2);
    stamp_.utc_offset_s = (behind ? -60 : 60) * (hours * 60 + minutes);
    return hours <= 14 && minutes < 60;
  }

  std::string_view rest_;
  DateOrder order_;
  Stamp stamp_;
};

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view cell, DateOrder order) {
  if (std::optional<Stamp> stamp = StampParser(cell, order).parse()) return stamp;
  return StampParser(trimmed(narrowed(cell)), order).parse();
}

std::optional<int> parse_month(std::string_view cell) {
  if (cell.ends_with("月")) cell.remove_suffix(3);
  if (cell.ends_with('.')) cell.remove_suffix(1);
  const std::optional<int> number = parse_integer(cell);
  const int month = number ? *number : month_of_name(folded(cell));
  return month >= 1 && month <= months_per_year ? std::optional(month) : std::nullopt;
}

}  // namespace sunmesh
