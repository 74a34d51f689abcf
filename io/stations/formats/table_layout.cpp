#include "io/stations/formats/table_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t most_columns = 2000;

/// Takes the month off "jan", "global_mj_m2_day_jan" or "sunshine_h_1".
std::optional<int> take_month(std::string& key) {
  const std::size_t start = key.rfind('_') + 1;
  const std::optional<int> month = parse_month(std::string_view(key).substr(start));
  if (month) key.resize(start == 0 ? 0 : start - 1);
  return month;
}

/// Takes the zone off "time_end_utc".
std::optional<int> take_zone(std::string& key) {
  if (!key.ends_with("_utc") && !key.ends_with("_gmt") && !key.ends_with("_jst")) return {};
  const int offset_s = key.ends_with("_jst") ? japan_utc_offset_s : 0;
  key.resize(key.size() - 4);
  return offset_s;
}

/// Likewise off "time_utc_6", whose sign only its `name` has.
std::optional<int> take_offset(std::string& key, std::string_view name) {
  const std::size_t zone = std::min(key.rfind("_utc_"), key.rfind("_gmt_"));
  if (zone == std::string::npos) return {};
  std::string hours = narrowed(name);
  hours.erase(0, hours.find_last_of("+-"));
  hours.erase(hours.find_last_of("0123456789") + 1);
  const std::optional<int> offset_s = parse_stamp("0:00" + hours).value_or(Stamp{}).utc_offset_s;
  if (offset_s) key.resize(zone);
  return offset_s;
}

/// How many cells name a known column; 0 if the row cannot be a header.
std::size_t header_score(const RowReader& row, char delimiter, const ReadOptions& options) {
  if (row.filled() < 2 || row.filled() > most_columns) return 0;
  std::set<Role> roles;
  std::size_t elements = 0;
  std::set<int> months;
  for (const std::string_view cell : row.cells()) {
    std::string key = meaning_of(cell, options);
    if (!take_zone(key)) take_offset(key, cell);
    if (const std::optional<Role> role = find_role(key)) {
      roles.insert(*role);
    } else if (find_element(key) || is_extra(key)) {
      ++elements;
    } else if (const std::optional<int> month = parse_month(cell)) {
      months.insert(*month);
    }
  }
  const bool across = !roles.empty() && months.size() == months_per_year;
  // Any list may have ids and names; a station table also has values, positions or times.
  const bool timed = roles.contains(Role::id) && roles.upper_bound(Role::utc_offset) != roles.end();
  if (elements == 0 && !across && !timed && !roles.contains(Role::latitude) &&
      !roles.contains(Role::longitude))
    return 0;
  const std::size_t known = roles.size() + elements + (across ? months.size() : 0);
  const bool prose = delimiter == ' ' && (known < 3 || known * 4 < row.filled() * 3);
  return known >= 2 && !prose ? known : 0;
}

class LayoutBuilder {
 public:
  LayoutBuilder(const TableHead& head, Findings& findings)
      : findings_(findings), options_(findings.options), head_(head), names_(head.names) {
    layout_.take_head(head);
    if (!body().next()) refuse("the table has a header but no rows: is the file cut short?");
  }

  TableLayout build() {
    Source source{.file = head_.origin.file};
    assign_roles();
    assign_vague_roles();
    find_kind(source);
    assign_values();
    assign_flags();
    require_values();
    source.format = std::array{"position table", "monthly table", "daily table",
                               "hourly table"}[static_cast<std::size_t>(layout_.kind)];
    source.by_name = !layout_.has(Role::id) && layout_.has(Role::name);
    source.daily = layout_.kind == TableKind::daily;
    layout_.source = std::make_shared<Source>(source);
    find_decimal_mark();
    return layout_;
  }

 private:
  template <class... Values>
  [[noreturn]] void refuse(fmt::format_string<const Values&...> cause,
                           const Values&... values) const {
    throw InputError(head_.origin, fmt::format(cause, values...));
  }
  RowReader body() const { return head_.rows(); }
  std::optional<std::size_t>& slot(Role role) { return layout_.cell_of(role); }

  void assign_roles() {
    for (std::size_t cell = 0; cell < names_.size(); ++cell) {
      std::string key = meaning_of(names_[cell], options_);
      const std::optional<int> zone = take_zone(key);
      const std::optional<Role> role = find_role(key);
      if (!role) {
        if (!key.empty() && key != "ignore") others_.push_back(cell);
        continue;
      }
      if (zone) layout_.utc_offset_s = zone;
      if (slot(*role)) {
        settle_rivals(*role, cell);
      } else {
        slot(*role) = cell;
        if (role == Role::elevation) layout_.elevation_unit_m = elevation_unit(key).value_or(1);
      }
    }
  }

  /// Names that tell the time only in the right company: `min` may be a minimum.
  void assign_vague_roles() {
    const auto named = [&](std::string_view words) {
      return std::ranges::find_if(others_, [&](std::size_t cell) {
        return is_one_of(meaning_of(names_[cell], options_), words);
      });
    };
    if (const auto minute = named("min"); minute != others_.end() && !layout_.has(Role::minute) &&
                                          slot(Role::hour) == *minute - 1 &&
                                          named("max") == others_.end()) {
      slot(Role::minute) = *minute;
      others_.erase(minute);
    }
    if (const auto day = named("doy day_of_year dayofyear");
        day != others_.end() && layout_.has(Role::year) && !layout_.has(Role::month) &&
        !layout_.has(Role::date) && !layout_.has(Role::day)) {
      layout_.day_of_year_cell = *day;
      others_.erase(day);
    }
    assign_clock_with_offset();
    if (slot(Role::elevation) && is_bare_height(folded(names_[*slot(Role::elevation)]))) {
      findings_.remarks.notes.push_back(bare_height_note(head_, *slot(Role::elevation)));
    }
  }

  /// Beside another time column, "Time (UTC-6)" only repeats it.
  void assign_clock_with_offset() {
    constexpr std::array clocks = {Role::time_end, Role::time_start, Role::time_mid, Role::time,
                                   Role::hour};
    if (std::ranges::any_of(clocks, [&](Role role) { return layout_.has(role); })) return;
    for (auto cell = others_.begin(); cell != others_.end(); ++cell) {
      std::string key = meaning_of(names_[*cell], options_);
      const std::optional<int> offset_s = take_offset(key, names_[*cell]);
      const std::optional<Role> role = find_role(key);
      if (!offset_s || !role || std::ranges::count(clocks, *role) == 0) continue;
      layout_.utc_offset_s = offset_s;
      slot(*role) = *cell;
      others_.erase(cell);
      return;
    }
  }

  /// Two columns claim one role. "station" beside "station_id" is the name.
  void settle_rivals(Role role, std::size_t cell) {
    const auto is_vague = [&](std::size_t which) {
      const std::string key = folded(names_[which]);
      return is_one_of(key, "station site 地点 観測所 id") || key.starts_with("wmo");
    };
    std::size_t& held = *slot(role);
    if (role == Role::id && is_vague(held) != is_vague(cell)) {
      if (is_vague(held)) std::swap(held, cell);
    } else if (role == Role::elevation && is_bare_height(folded(names_[held]))) {
      held = cell;
      layout_.elevation_unit_m = elevation_unit(meaning_of(names_[cell], options_)).value_or(1);
    } else if (role != Role::name && role != Role::elevation && role != Role::unit) {
      refuse(
          "columns {} and {} say the same thing. Drop one with stations.columns = [\"{}=ignore\"]",
          excerpt(names_[held]), excerpt(names_[cell]), names_[cell]);
    }
  }

  /// Looks through a column of dates for what they resolve.
  TableKind survey_dates(std::size_t cell) const {
    bool clock = false;
    bool only_months = true;
    bool has_day = false;
    std::set<int> months;
    DateTime last;
    RowReader rows = body();
    for (int count = 0; !clock && (count <= 5000 || only_months) && rows.next(); ++count) {
      const std::string_view text = rows.cell(cell);
      const std::optional<Stamp> stamp = parse_stamp(text, layout_.date_order);
      if (!stamp) continue;
      if (count == 1 && !stamp->has_day && std::ranges::count_if(text, is_digit) == 2 &&
          stamp->at.month == last.month && stamp->at.year == last.year + 1 && last.year > 2000 &&
          last.year <= 2030) {
        rows.refuse("{} may be a day or a year. Write dates with a year of four digits",
                    excerpt(text));
      }
      last = stamp->at;
      clock = last.hour + last.minute + last.second > 0;
      has_day = has_day || stamp->has_day;
      only_months = only_months && stands_for_its_month(last);
      if (months.size() < 3) months.insert(last.year * months_per_year + last.month);
    }
    if (clock) return TableKind::series;
    const bool monthly = !months.empty() && (!has_day || (only_months && months.size() > 2));
    return monthly ? TableKind::monthly : TableKind::daily;
  }

  void find_kind(Source& source) {
    std::optional<TimeLabel> label = options_.time_label;
    for (const auto& [role, meant] : {std::pair{Role::time_mid, TimeLabel::mid},
                                      {Role::time_start, TimeLabel::start},
                                      {Role::time_end, TimeLabel::end}}) {
      if (!layout_.has(role)) continue;
      layout_.clock_cell = slot(role);
      label = meant;
    }
    if (!layout_.clock_cell)
      layout_.clock_cell = slot(Role::time) ? slot(Role::time) : slot(Role::hour);
    const bool dated = layout_.has(Role::date) || layout_.has(Role::day);
    const std::optional<std::size_t> dates =
        slot(Role::date) ? slot(Role::date) : layout_.clock_cell;
    if (const auto cell = dates ? dates : slot(Role::month)) {
      layout_.date_order = find_date_order(body(), *cell, !dates, findings_);
    }
    if (layout_.clock_cell) {
      layout_.kind = TableKind::series;
    } else if (layout_.has(Role::date)) {
      layout_.kind = survey_dates(*slot(Role::date));
      if (layout_.kind == TableKind::series) std::swap(layout_.clock_cell, slot(Role::date));
    } else if (layout_.day_of_year_cell) {
      layout_.kind = TableKind::daily;
    } else if (layout_.has(Role::month)) {
      layout_.kind = dated ? TableKind::daily : TableKind::monthly;
    } else if (months_across()) {
      layout_.kind = TableKind::monthly;
    }
    if (layout_.kind == TableKind::series && !label) {
      refuse(
          "column {} does not say whether each time is the end, the start or the middle of its "
          "step. Name it time_end, time_start or time_mid, or set stations.time_label to \"end\", "
          "\"start\" or \"mid\"",
          excerpt(names_[*layout_.clock_cell]));
    }
    source.label = layout_.kind == TableKind::series ? *label : TimeLabel::start;
    source.typical = layout_.has(Role::day) && !layout_.has(Role::year) && !layout_.has(Role::date);
  }

  bool months_across() {
    std::set<int> months;
    for (const std::size_t cell : others_) {
      std::string key = meaning_of(names_[cell], options_);
      if (const std::optional<int> month = take_month(key)) months.insert(*month);
    }
    across_ = months.size() == months_per_year;
    return across_;
  }

  std::optional<ValueColumn> month_column(std::size_t cell) {
    std::string key = meaning_of(names_[cell], options_);
    const std::optional<int> month = take_month(key);
    if (!month) return std::nullopt;
    std::optional<ValueColumn> column = ValueColumn{};
    if (!key.empty() || !layout_.has(Role::quantity)) {
      column = value_column(key.empty() ? "months" : key, layout_.kind, head_.origin, options_);
    }
    if (!column && key.empty()) {
      refuse(
          "nothing says what the twelve months hold. Add a column \"element\", or set "
          "stations.columns = [\"months=global_mj_m2_day\"] or the like");
    }
    if (column) column->month = *month;
    return column;
  }

  bool holds_numbers(std::size_t cell) const {
    RowReader rows = body();
    for (int count = 0; count < 5000 && rows.next(); ++count) {
      if (!is_missing_word(rows.cell(cell))) return rows.number(cell).has_value();
    }
    return false;
  }

  void assign_values() {
    const bool timed = layout_.kind == TableKind::daily || layout_.kind == TableKind::series;
    for (const std::size_t cell : others_) {
      const std::string key = meaning_of(names_[cell], options_);
      if (key.ends_with("_flag")) continue;
      std::optional<ValueColumn> column =
          across_ ? month_column(cell)
                  : value_column(names_[cell], layout_.kind, head_.origin, options_);
      if (!column && timed &&
          (is_extra(key) || (options_.scope == ReadScope::raw && holds_numbers(cell)))) {
        column = ValueColumn{.extra = key};
      }
      if (!column) {
        unknown_.push_back(names_[cell]);
        continue;
      }
      column->cell = cell;
      column->name = names_[cell];
      layout_.values.push_back(*column);
    }
    drop_converted_winds();
  }

  /// A second column in km/h or knots is the first one rounded otherwise, and no rival to it.
  void drop_converted_winds() {
    const auto is_converted = [](const ValueColumn& column) {
      return column.element == Element::wind_speed && column.unit.scale != 1 && column.month == 0;
    };
    std::vector<ValueColumn>& values = layout_.values;
    while (std::ranges::count(values, Element::wind_speed, &ValueColumn::element) > 1) {
      const auto spare = std::ranges::find_if(values, is_converted);
      if (spare == values.end()) return;
      unknown_.push_back(spare->name);
      values.erase(spare);
    }
  }

  void assign_flags() {
    for (const std::size_t cell : others_) {
      const std::string key = meaning_of(names_[cell], options_);
      if (!key.ends_with("_flag")) continue;
      const std::string_view stem = std::string_view(key).substr(0, key.size() - 5);
      const std::optional<ElementName> named = find_element(stem);
      const bool of_element =
          named && (named->rest.empty() || find_unit(named->element, named->rest));
      for (ValueColumn& column : layout_.values) {
        if (of_element
                ? column.element == named->element
                : !column.element && (column.extra == stem || extra_stem(column.extra) == stem)) {
          column.flag_cell = cell;
        }
      }
    }
  }

  void require_values() {
    const bool placed = layout_.has(Role::latitude) && layout_.has(Role::longitude);
    if (!placed && (layout_.has(Role::latitude) || layout_.has(Role::longitude))) {
      refuse("the table has only one of the columns latitude and longitude");
    }
    if (layout_.kind == TableKind::positions && (!layout_.values.empty() || !placed)) {
      refuse(
          "the table has no column month, date, time_end, time_start or time_mid, and is not one "
          "of positions either. stations.columns can say what a column holds");
    }
    const std::string unknown = fmt::format("{}", fmt::join(unknown_, ", "));
    if (layout_.values.empty() && layout_.kind != TableKind::positions &&
        (!placed || !unknown_.empty())) {
      refuse(
          "no column holds a known element with its unit, such as global_mj_m2_day, global_w_m2 or "
          "sunshine_h{}{}. stations.columns can say what a column holds",
          unknown.empty() ? "" : "; not known: ", unknown);
    }
    for (const std::string& name : unknown_) {
      const std::optional<ElementName> named = find_element(folded(name));
      if (!named || named->element > Element::sunshine ||
          std::ranges::any_of(layout_.values,
                              [&](auto& column) { return column.element == named->element; })) {
        continue;
      }
      refuse(
          "column {} has no unit that sunmesh knows. Say what it holds with stations.columns = "
          "[\"{}=NAME_UNIT\"], or \"{}=ignore\"",
          excerpt(name), name, name);
    }
    if (!unknown.empty() && layout_.kind != TableKind::positions) {
      findings_.remarks.notes.push_back(
          fmt::format("{}: columns not used: {}", head_.origin.file, unknown));
    }
  }

  /// 1,234 is settled by the other numbers in the table.
  void find_decimal_mark() {
    std::set<DecimalMark> marks;
    RowReader rows = body();
    std::set<std::size_t> with_hundreds;
    std::set<std::size_t> with_points;
    for (int count = 0; count < 500 && rows.next(); ++count) {
      if (slot(Role::latitude) && has_part(rows.cell(*slot(Role::latitude)), ','))
        marks.insert(DecimalMark::comma);
      for (const ValueColumn& column : layout_.values) {
        const std::string_view cell = rows.cell(column.cell);
        const bool news =
            has_part(cell, ',') || (!marks.contains(DecimalMark::point) && has_part(cell, '.'));
        if (const auto mark = news ? decimal_mark_of(cell) : std::nullopt) marks.insert(*mark);
        if (has_part(cell, '.')) with_points.insert(column.cell);
        if (cell.size() == 3 && cell != "999" && parse_integer(cell) >= 100)
          with_hundreds.insert(column.cell);
      }
    }
    // 431 above 4.809, and never another number of decimals: its point may well group thousands.
    const bool doubtful = marks.empty() && std::ranges::any_of(with_points, [&](std::size_t cell) {
                            return with_hundreds.contains(cell);
                          });
    layout_.decimal = marks.size() == 1 ? *marks.begin() : DecimalMark::unknown;
    layout_.points_are_decimal = !marks.contains(DecimalMark::comma) && !doubtful;
    if (options_.decimal) {
      layout_.decimal = *options_.decimal;
      layout_.points_are_decimal = layout_.decimal == DecimalMark::point;
    }
  }

  Findings& findings_;
  const ReadOptions& options_;
  const TableHead& head_;
  const std::vector<std::string>& names_;
  TableLayout layout_;
  std::vector<std::size_t> others_;  ///< Cells without a role.
  std::vector<std::string> unknown_;
  bool across_ = false;
};

}  // namespace

std::optional<ValueColumn> value_column(std::string_view name, TableKind kind, const Origin& origin,
                                        const ReadOptions& options) {
  const std::string key = meaning_of(name, options);
  const std::optional<ElementName> named = find_element(key);
  if (!named) return std::nullopt;
  const Element element = named->element;
  const bool radiant = element <= Element::dni;
  const bool bare = named->rest.empty();
  std::optional<Unit> unit = find_unit(element, bare && radiant ? options.bare_unit : named->rest);
  // Japanese names imply JMA's units, and its monthly irradiation is a daily mean.
  if (bare && !radiant && (named->japanese || element == Element::albedo)) unit = Unit{};
  if (!unit && (!bare || element >= Element::wind_speed)) return std::nullopt;
  if (!unit) {
    throw InputError(
        origin, fmt::format("{} has no unit. Put the unit in its name, or set {}", excerpt(name),
                            radiant ? "stations.unit (W/m2, MJ/m2, MJ/m2/day, ...)"
                                    : fmt::format("stations.columns = [\"{}={}\"]", name,
                                                  column_name(element, false))));
  }
  if (kind == TableKind::monthly && unit->basis == Basis::energy) {
    if (!named->japanese) {
      throw InputError(origin,
                       fmt::format("{0} may be a daily mean or a monthly total. End its unit "
                                   "in _day or _month, in the file, in stations.unit or with "
                                   "stations.columns = [\"{1}={2}_day\"]",
                                   excerpt(name), name, key));
    }
    unit = Unit{unit->scale / seconds_per_day};
  }
  if (kind != TableKind::monthly && unit->basis == Basis::monthly_energy) {
    throw InputError(origin, excerpt(name) + " is a monthly total, but the rows are not months");
  }
  return ValueColumn{.name = std::string(name), .element = element, .unit = *unit};
}

std::optional<TableLayout> find_table_layout(const Document& head, Findings& findings) {
  const std::optional<TableHead> found =
      find_table_head(head, findings.options, [&](const RowReader& row, char delimiter, int) {
        return header_score(row, delimiter, findings.options);
      });
  if (!found) return std::nullopt;
  return LayoutBuilder(*found, findings).build();
}

}  // namespace sunmesh
