#include "io/text/times.hpp"

#include <date/date.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <sstream>
#include <string>
#include <utility>

#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

using Fields = date::fields<std::chrono::nanoseconds>;

/// A way to write a date, in the notation of strptime(). A blank stands for any separator, or none.
struct DateForm {
  std::string_view pattern;
  DateOrder order = DateOrder::unknown;  ///< The one that it assumes, if any.
};

constexpr std::array<DateForm, 16> date_forms = {{{"%Y %m %d"},
                                                  {"%Y %b %d"},
                                                  {"%Y %m"},
                                                  {"%Y %b"},
                                                  {"%d %m %Y", DateOrder::day_first},
                                                  {"%m %d %Y", DateOrder::month_first},
                                                  {"%d %b %Y"},
                                                  {"%b %d %Y"},
                                                  {"%m %Y"},
                                                  {"%b %Y"},
                                                  {"%d %m %y", DateOrder::day_first},
                                                  {"%m %d %y", DateOrder::month_first},
                                                  {"%y %m %d", DateOrder::year_first},
                                                  {"%d %b %y"},
                                                  {"%b %d %y"},
                                                  {"%b %y"}}};

std::size_t leading_digits(std::string_view text) {
  return std::ranges::find_if_not(text, is_digit) - text.begin();
}

/// Moves past the words, and the blanks after them, if the text starts with one.
bool take(std::string_view& text, std::initializer_list<std::string_view> words) {
  const auto* found =
      std::ranges::find_if(words, [&](auto word) { return text.starts_with(word); });
  if (found != words.end()) text = trimmed(text.substr(found->size()));
  return found != words.end();
}

/// Moves past what fits the pattern, if the text starts with that.
std::optional<Fields> take(std::string_view& text, std::string_view pattern,
                           std::chrono::minutes* offset = nullptr) {
  thread_local std::istringstream stream;
  stream.clear();
  stream.str(std::string(text));
  Fields fields;
  if (!date::from_stream(stream, std::string(pattern).c_str(), fields,
                         static_cast<std::string*>(nullptr), offset)) {
    return std::nullopt;
  }
  text.remove_prefix(stream.eof() ? text.size() : static_cast<std::size_t>(stream.tellg()));
  return fields;
}

/// In lower case, with blanks inside the date and colons inside the time: "2020 1 31 9:05:".
std::string in_one_spelling(std::string_view cell) {
  std::string text(trimmed(narrowed(cell)));
  for (char& letter : text) letter = letter >= 'A' && letter <= 'Z' ? char(letter | 0x20) : letter;
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> words = {
      {{"元年", "1 "},
       {"年", " "},
       {"月", " "},
       {"日", " "},
       {"時", ":"},
       {"分", ":"},
       {"秒", ""},
       {"_", " "},
       {",", " "},
       {"september", "sep"}}};
  for (const auto& [from, to] : words) {
    for (auto at = text.find(from); at != text.npos; at = text.find(from, at))
      text.replace(at, from.size(), to);
  }
  if (const std::size_t at = text.find("sept"); at != text.npos) text.erase(at + 3, 1);
  for (const auto& [era, before] :
       {std::pair<std::string_view, int>{"令和", 2018}, {"平成", 1988}, {"昭和", 1925}}) {
    if (!text.starts_with(era)) continue;
    const std::size_t end = std::min(text.find(' '), text.size());
    const std::optional<int> year = parse_integer(text.substr(era.size(), end - era.size()));
    if (year >= 1 && year <= 99) text.replace(0, end, std::to_string(before + *year));
  }
  // After the date, "." begins a fraction of a second and "-" an offset from UTC.
  int separators = leading_digits(text) > 4 ? 0 : 2;
  for (std::size_t at = 1; at < text.size() && text[at] != ':'; ++at) {
    const bool separates = std::string_view("-/.").find(text[at]) != text.npos && separators-- > 0;
    if (separates || (text[at] == 't' && (is_digit(text[at - 1]) || text[at - 1] == ' ')))
      text[at] = ' ';
  }
  return text;
}

bool take_date(std::string_view& text, const DateForm& form, Stamp& stamp) {
  const std::size_t lead = leading_digits(text);
  if (form.pattern.starts_with("%Y") ? lead < 4 || lead % 2 == 1 : lead > 2) return false;
  if (form.pattern.starts_with("%b") != (lead == 0)) return false;
  const bool short_year = form.pattern.find('y') != text.npos;
  std::string_view rest = text;
  const std::optional<Fields> fields = take(rest, form.pattern);
  if (!fields || (lead <= 8 && leading_digits(rest) > 0)) return false;
  if (form.pattern.ends_with('y') && !is_digit(text[text.size() - rest.size() - 2])) return false;
  const int year = static_cast<int>(fields->ymd.year());
  const bool has_day = form.pattern.find('d') != text.npos;
  const DateTime at{short_year ? 1950 + (year + 50) % 100 : year,
                    static_cast<int>(static_cast<unsigned>(fields->ymd.month())),
                    has_day ? static_cast<int>(static_cast<unsigned>(fields->ymd.day())) : 1};
  if (at.year < 1000 || !is_valid_date(at.year, at.month, at.day)) return false;
  if (!has_day && !trimmed(rest).empty()) return false;
  stamp = {.at = at,
           .has_month = true,
           .has_day = has_day,
           .needs_order = form.order != DateOrder::unknown};
  text = trimmed(rest);
  return true;
}

bool take_clock(std::string_view& text, Stamp& stamp) {
  using namespace std::chrono_literals;
  const std::size_t lead = leading_digits(text);
  if (lead == 0 || (lead > 2 && lead % 2 == 1)) return false;
  // The library's %S overflows on many digits, and reads an unset value where there are none.
  const bool compact = lead > 2;
  const std::size_t seconds_at =
      compact ? 4 : lead + leading_digits(text.substr(std::min(lead + 1, text.size()))) + 2;
  const std::size_t digits = leading_digits(text.substr(std::min(seconds_at, text.size())));
  std::optional<Fields> fields;
  if (digits == 1 || digits == 2) fields = take(text, compact ? "%H%M%S" : "%H:%M:%S");
  for (const char* pattern : {"%H:%M", "%H%M", "%H"}) {
    if (!fields) fields = take(text, pattern);
  }
  if (!fields || fields->tod.minutes() >= 60min || fields->tod.seconds() >= 60s) return false;
  text = trimmed(text);
  take(text, {":"});
  auto time = std::chrono::round<std::chrono::seconds>(fields->tod.to_duration());
  if (const bool afternoon = take(text, {"pm"}); afternoon || take(text, {"am"})) {
    if (time < 1h || time >= 13h) return false;
    time = time % 12h + (afternoon ? 12h : 0h);
  }
  stamp.has_clock = true;
  stamp.at.hour = static_cast<int>(time / 1h);
  stamp.at.minute = static_cast<int>(time % 1h / 1min);
  stamp.at.second = static_cast<int>(time % 1min / 1s);
  return time <= 24h;
}

bool take_zone(std::string_view& text, Stamp& stamp) {
  if (take(text, {"jst"})) {
    stamp.utc_offset_s = 9 * seconds_per_hour;
  } else if (take(text, {"z", "utc", "gmt"})) {
    stamp.utc_offset_s = 0;
  }
  if (!text.starts_with('+') && !text.starts_with('-')) return true;
  std::chrono::minutes offset{};
  const std::size_t digits = leading_digits(text.substr(1));  // With none, the library overflows.
  if (digits == 0 || !take(text, digits == 4 ? "%z" : "%Ez", &offset)) return false;
  stamp.utc_offset_s = static_cast<int>(offset.count()) * 60;
  return std::chrono::abs(offset) < std::chrono::hours(15);
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view cell, DateOrder order) {
  const std::string spelled = in_one_spelling(cell);
  std::string_view text = spelled;
  Stamp stamp;
  const auto fits = [&](const DateForm& form) {
    const bool guessed = order == DateOrder::unknown && form.pattern.ends_with('Y');
    return (form.order == DateOrder::unknown || form.order == order || guessed) &&
           take_date(text, form, stamp);
  };
  const bool clock_only =
      leading_digits(text) <= 2 && text.substr(leading_digits(text)).starts_with(':');
  if (!clock_only && std::ranges::none_of(date_forms, fits)) return std::nullopt;
  if (!text.empty() && !(take_clock(text, stamp) && take_zone(text, stamp))) return std::nullopt;
  return text.empty() ? std::optional(stamp) : std::nullopt;
}

std::optional<int> parse_month(std::string_view cell) {
  if (cell.ends_with("月")) cell.remove_suffix(3);
  if (cell.ends_with('.')) cell.remove_suffix(1);
  if (const std::optional<int> month = parse_integer(cell)) {
    return month >= 1 && month <= months_per_year ? month : std::nullopt;
  }
  const std::string word = folded(cell);
  for (int month = 1; word.size() >= 3 && month <= months_per_year; ++month) {
    if (folded(month_names[month - 1]).starts_with(word)) return month;
  }
  return std::nullopt;
}

}  // namespace sunmesh
