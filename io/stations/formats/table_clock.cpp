#include "io/stations/formats/table_clock.hpp"

#include <fmt/core.h>

namespace sunmesh {
namespace {

std::optional<int> count_of(std::string_view cell, std::string_view unit) {
  if (cell.ends_with(unit)) cell.remove_suffix(unit.size());
  return parse_integer(cell);
}

/// A spreadsheet keeps a time of day as a moment of its day 0, and 24:00 as 1 January 1900.
bool is_spreadsheet_time(const Stamp& stamp) {
  const DateTime& at = stamp.at;
  return stamp.has_month && ((at.year == 1899 && at.month == 12 && at.day >= 30) ||
                             (at.year == 1900 && day_of_year(at) == 1 && at.hour + at.minute == 0));
}

/// "0730". Without its zeros, 30 minutes past midnight could not be told from an hour.
bool is_hhmm(std::string_view cell) {
  return std::ranges::find_if_not(cell, is_digit) - cell.begin() == 4;
}

// Places in "2022-01-31T09:00:00".
constexpr std::size_t hour_at = 11;
constexpr std::size_t minute_at = 14;
constexpr std::size_t second_at = 17;

bool has_iso_clock(std::string_view cell) {
  return cell.size() >= minute_at + 2 && cell[minute_at - 1] == ':' &&
         (cell[hour_at - 1] == 'T' || cell[hour_at - 1] == ' ');
}

}  // namespace

/// Most rows differ from the one before only in the time of day, which is quick to read.
std::optional<UnixTime> TableClock::same_day_as_last(std::string_view cell) const {
  const std::string_view last = last_cell_;
  if (cell.size() != last.size() || !has_iso_clock(cell)) return std::nullopt;
  const bool seconds =
      cell.size() >= second_at + 2 && cell[second_at - 1] == ':' && last[second_at - 1] == ':';
  const std::size_t tail = (seconds ? second_at : minute_at) + 2;
  if (cell.substr(0, hour_at) != last.substr(0, hour_at) ||
      cell.substr(tail) != last.substr(tail)) {
    return std::nullopt;
  }
  const auto pair = [&](std::size_t at) {
    return is_digit(cell[at]) && is_digit(cell[at + 1]) ? (cell[at] - '0') * 10 + cell[at + 1] - '0'
                                                        : 99;
  };
  const int hour = pair(hour_at);
  const int minute = pair(minute_at);
  const int second = seconds ? pair(second_at) : 0;
  if (hour >= 24 || minute >= 60 || second >= 60) return std::nullopt;
  return last_midnight_.label + hour * seconds_per_hour + minute * 60 + second;
}

std::optional<Stamp> TableClock::date_of(const RowReader& row) const {
  const auto cell = [&](Role role) { return row.cell(*layout_.cell_of(role)); };
  if (layout_.has(Role::date)) return parse_stamp(cell(Role::date), layout_.date_order);
  if (layout_.day_of_year_cell) {
    const int year = parse_integer(cell(Role::year)).value_or(0);
    const int day = row.integer(*layout_.day_of_year_cell).value_or(0);
    if (!is_plausible_year(year) || day < 1 || day > 337 + days_in_month(year, 2)) return {};
    const UnixTime midnight = to_unix_time({year}, 0) + UnixTime{day - 1} * seconds_per_day;
    return Stamp{.at = to_date_time(midnight, 0), .has_month = true, .has_day = true};
  }
  if (!layout_.has(Role::month) || !layout_.has(Role::day)) return std::nullopt;
  const auto year = layout_.has(Role::year) ? count_of(cell(Role::year), "年") : typical_year;
  const std::optional<int> month = parse_month(cell(Role::month));
  const std::optional<int> day = count_of(cell(Role::day), "日");
  if (!year || !month || !day || !is_valid_date(*year, *month, *day)) return std::nullopt;
  return Stamp{.at = {*year, *month, *day}, .has_month = true, .has_day = true};
}

std::optional<Stamp> TableClock::stamp_of(const RowReader& row) const {
  if (!layout_.clock_cell) return date_of(row);
  const std::string_view cell = row.cell(*layout_.clock_cell);
  std::optional<Stamp> clock = parse_stamp(cell, layout_.date_order);
  if (clock && is_spreadsheet_time(*clock) && date_of(row).value_or(*clock).at.year > 1900) {
    if (clock->at.year == 1900) clock->at.hour += 24;
  } else if (clock && clock->has_month) {
    return clock;  // Spreadsheets leave the time off midnight.
  }
  if (!clock && is_hhmm(cell))
    clock = parse_stamp(fmt::format("{}:{}", cell.substr(0, 2), cell.substr(2)));
  if (!clock) {
    const std::optional<int> hour = parse_integer(cell);
    const auto minute = layout_.has(Role::minute) ? row.integer(*layout_.cell_of(Role::minute)) : 0;
    if (!hour || !minute || *hour < 0 || *minute < 0 || *minute > 59) return std::nullopt;
    if (*hour > 24 || (*hour == 24 && *minute > 0)) return std::nullopt;
    clock = Stamp{.at = {.hour = *hour, .minute = *minute}};
  }
  std::optional<Stamp> stamp = date_of(row);
  if (!stamp) return std::nullopt;
  stamp->at = {stamp->at.year, stamp->at.month,  stamp->at.day,
               clock->at.hour, clock->at.minute, clock->at.second};
  stamp->utc_offset_s = clock->utc_offset_s;
  return stamp;
}

void TableClock::refuse(const RowReader& row) {
  std::string shown;
  for (const auto& cell :
       {layout_.cell_of(Role::date), layout_.cell_of(Role::year), layout_.cell_of(Role::month),
        layout_.cell_of(Role::day), layout_.day_of_year_cell, layout_.clock_cell,
        layout_.cell_of(Role::minute)}) {
    if (!cell) continue;
    shown += fmt::format("{}{} {}", shown.empty() ? "" : ", ", layout_.header[*cell],
                         excerpt(row.cell(*cell)));
  }
  const char* wanted = layout_.kind == TableKind::series
                           ? "a real date and time, as in 2022-01-31T09:00+09:00"
                       : layout_.kind == TableKind::daily ? "a real date, as in 2022-01-31"
                       : layout_.has(Role::year) ? "a year of four digits and a month from 1 to 12"
                                                 : "a month from 1 to 12";
  findings_.remarks.bad_value(row.origin(), "{} is not {}", shown, wanted);
}

std::optional<RowTime> TableClock::step_of(const RowReader& row) {
  const std::string_view cell = layout_.clock_cell ? row.cell(*layout_.clock_cell) : "";
  if (const std::optional<UnixTime> label = same_day_as_last(cell)) {
    return RowTime{*label, last_midnight_.utc_offset_s};
  }
  const std::optional<Stamp> stamp = stamp_of(row);
  if (!stamp || !stamp->has_day || !is_plausible_year(stamp->at.year) ||
      (layout_.kind == TableKind::daily && stamp->at.hour + stamp->at.minute > 0)) {
    refuse(row);
    return std::nullopt;
  }
  if (stamp->needs_order && layout_.date_order == DateOrder::unknown &&
      stamp->at.day != stamp->at.month) {
    row.refuse(
        "the date may have the day or the month first. Set stations.date_order to \"dmy\" or "
        "\"mdy\"");
  }
  if (layout_.kind == TableKind::daily) return RowTime{to_unix_time(stamp->at, 0)};
  const std::optional<int> offset_s =
      stamp->utc_offset_s ? stamp->utc_offset_s : layout_.utc_offset_s;
  if (has_iso_clock(cell) && cell.find_first_of("mM") == std::string_view::npos &&
      parse_integer(cell.substr(0, 4)).value_or(stamp->at.year) > 1900) {
    last_cell_ = cell;
    last_midnight_ = {
        to_unix_time({stamp->at.year, stamp->at.month, stamp->at.day}, offset_s.value_or(0)),
        offset_s};
  }
  return RowTime{to_unix_time(stamp->at, offset_s.value_or(0)), offset_s};
}

std::optional<MonthlyRecord> TableClock::month_of(const RowReader& row) {
  MonthlyRecord record;
  bool valid = true;
  if (layout_.has(Role::year) && !is_missing_word(row.cell(*layout_.cell_of(Role::year)))) {
    record.year = count_of(row.cell(*layout_.cell_of(Role::year)), "年");
    valid = record.year.has_value();
  }
  if (const auto index = layout_.cell_of(layout_.has(Role::date) ? Role::date : Role::month)) {
    const std::string_view cell = row.cell(*index);
    if (const std::optional<int> month = parse_month(cell)) {
      record.month = *month;
    } else if (const auto stamp = parse_stamp(cell, layout_.date_order);
               stamp && stamp->has_month) {
      valid = valid && record.year.value_or(stamp->at.year) == stamp->at.year &&
              (stands_for_its_month(stamp->at) || !layout_.has(Role::date));
      record.year = stamp->at.year;
      record.month = stamp->at.month;
    } else {
      if (is_one_of(folded(cell), "year annual total 年 全年 年間 合計")) return std::nullopt;
      valid = false;
    }
  }
  if (valid && is_plausible_year(record.year.value_or(typical_year))) return record;
  refuse(row);
  return std::nullopt;
}

}  // namespace sunmesh
