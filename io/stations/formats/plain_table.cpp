#include "io/stations/formats/plain_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "io/stations/clocks.hpp"
#include "io/stations/formats/table_clock.hpp"
#include "io/stations/formats/table_rows.hpp"

namespace sunmesh {
namespace {

/// Each row of months takes far more memory than its text, so a small archive could fill it.
constexpr std::size_t most_repeated_months = 20'000;

class TableReader {
 public:
  TableReader(const TableLayout& layout, const Document& document, Findings& findings)
      : layout_(layout),
        findings_(findings),
        table_(layout, document, findings.remarks,
               [this](std::string_view text) { return starts_known_row(text); }),
        rows_(table_.row()),
        clock_(layout, findings),
        id_cell_(layout.has(Role::id) ? layout.cell_of(Role::id) : layout.cell_of(Role::name)) {
    const ReadOptions& options = findings.options;
    for (const ValueColumn& column : layout.values) {
      if (layout.kind == TableKind::monthly ||
          (column.element ? options.wants(*column.element)
                          : options.scope != ReadScope::for_maps)) {
        columns_.push_back(&column);
      }
    }
  }

  void read() {
    while (table_.next()) {
      Known* known = station_of_row();
      if (known == nullptr) continue;
      read_position(*known);
      Mention& station = findings_.mentions[known->index];
      if (layout_.kind == TableKind::monthly) {
        read_months(station);
      } else if (layout_.kind != TableKind::positions) {
        read_step(station.rows);
      }
    }
    for (Mention& station : findings_.mentions) {
      for (FragmentColumn& column : station.rows.columns) {
        column.data.values.shrink_to_fit();
        column.data.flags.shrink_to_fit();
      }
    }
  }

 private:
  struct Known {
    std::size_t index = 0;
    bool excluded = false;
    std::string latitude;  ///< As last seen, so that a repeat is not parsed again.
    std::string longitude;
  };

  std::string_view cell(Role role) const { return table_.cell(role); }
  void bad(const std::string& cause) { table_.bad(cause); }

  bool starts_known_row(std::string_view text) const {
    return current_text_.starts_with(text) || stations_.contains(std::string(text));
  }

  Known* station_of_row() {
    const std::string_view text = id_cell_ ? rows_.cell(*id_cell_) : std::string_view();
    if (id_cell_ && text.empty()) {
      bad("the row names no station");
      return nullptr;
    }
    if (current_ == nullptr || text != current_text_) {
      current_text_ = text;
      const auto [entry, added] = stations_.try_emplace(current_text_);
      current_ = &entry->second;
      if (added) begin_station(*current_);
    }
    return current_->excluded ? nullptr : current_;
  }

  void begin_station(Known& known) {
    const std::string id = id_cell_ ? station_id_of(current_text_)
                                    : default_station_id(layout_.source->file, findings_.options);
    known.index = findings_.mentions.size();
    known.excluded = findings_.options.excludes(id);
    Mention& station = findings_.add(layout_.source, id, rows_.line());
    if (known.excluded) return;
    station.name = without_formula_guard(cell(Role::name));
    station.other_name = cell(Role::name_ja);
    station.utc_offset_s = zone_of_row();
    if (!station.utc_offset_s && !is_missing_word(cell(Role::utc_offset)))
      station.zone = find_zone(cell(Role::utc_offset));
    station.elevation_m = table_.elevation_m();
    if (!is_missing_word(cell(Role::climate_zone))) {
      station.climate_zone = parse_zone(cell(Role::climate_zone));
      if (!station.climate_zone) {
        bad("climate_zone is " + excerpt(cell(Role::climate_zone)) + ", not 1 to 5 or I to V");
      }
    }
    if (layout_.kind == TableKind::monthly) return;
    for (const ValueColumn* column : columns_) {
      station.rows.columns.push_back({column->element, column->extra, column->unit.basis});
    }
  }

  void read_position(Known& known) {
    const std::string_view north = cell(Role::latitude);
    const std::string_view east = cell(Role::longitude);
    if (north == known.latitude && east == known.longitude) return;
    known.latitude = north;
    known.longitude = east;
    if (is_missing_word(north) || is_missing_word(east)) return;
    const auto position = table_.position();
    if (!position) return;
    const auto [latitude, longitude] = *position;
    if (is_missing_number(latitude) || (longitude < -180 && is_missing_number(longitude))) return;
    Mention* station = &findings_.mentions[known.index];
    if (station->latitude) {
      // A second position: joining decides whether the two agree.
      const std::string id = station->id;
      station = &findings_.add(layout_.source, id, rows_.line());
      station->name = without_formula_guard(cell(Role::name));
      station->elevation_m = table_.elevation_m();
    }
    station->line = rows_.line();
    findings_.place(*station, {latitude, longitude});
  }

  std::optional<double> value_of(const ValueColumn& column, std::string_view text) {
    if (text.empty()) return std::nullopt;
    if (const std::optional<double> value = table_.parse(text)) {
      const bool noaa_code = *value == 999.9 && (column.element == Element::snow_depth ||
                                                 column.element == Element::wind_speed);
      return is_missing_number(*value) || noaa_code ? std::nullopt : value;
    }
    if (column.element == Element::wind_direction) {
      if (const auto degrees = parse_compass_point(text)) return *degrees / column.unit.scale;
    }
    text = without_jma_mark(text);
    // A cell may repeat its column's unit, "9.4 MJ/m2", or be a percentage.
    const std::size_t end = std::min(text.find_first_not_of("+-.,0123456789"), text.size());
    const std::string suffix = folded(text.substr(end));
    const std::optional<Unit> unit =
        column.element ? find_unit(*column.element, suffix) : Unit{0.01};
    if (end == 0 || !unit || (unit != column.unit && suffix != "%"))
      return table_.number(text, column.name);
    const std::optional<double> value = table_.number(text.substr(0, end), column.name);
    return value ? std::optional(*value * unit->scale / column.unit.scale) : value;
  }

  Reading reading(const ValueColumn& column, std::size_t index) {
    const std::optional<double> value = value_of(column, rows_.cell(index));
    if (!value) return {};
    const auto flag = column.flag_cell ? parse_flag(rows_.cell(*column.flag_cell)) : Flag::observed;
    if (!flag) {
      bad(fmt::format("{} is {}, not observed, estimated, corrected or missing",
                      layout_.header[*column.flag_cell], excerpt(rows_.cell(*column.flag_cell))));
    }
    if (!flag || flag == Flag::missing) return {};
    const double converted = *value * column.unit.scale + column.unit.offset;
    return {static_cast<float>(std::clamp(converted, -1e30, 1e30)), *flag};
  }

  std::optional<int> zone_of_row() {
    const std::string_view text = cell(Role::utc_offset);
    if (is_missing_word(text)) return std::nullopt;
    if (const std::optional<double> hours = parse_number(text); hours >= -12 && hours <= 14)
      return utc_offset_seconds(*hours);
    const std::optional<Stamp> stamp = parse_stamp("0:00" + std::string(text));
    if (stamp && stamp->utc_offset_s) return stamp->utc_offset_s;
    // A zone's name holds for the whole station, and is applied once its rows are joined.
    if (text == zone_name_ || find_zone(text) != nullptr) {
      zone_name_ = text;
    } else {
      bad("utc_offset is " + excerpt(text) + ", not hours such as 9 or +05:30, or a zone's name");
    }
    return std::nullopt;
  }

  void read_step(Fragment& fragment) {
    std::optional<RowTime> time = clock_.step_of(rows_);
    if (!time) return;
    if (!time->utc_offset_s && layout_.has(Role::utc_offset) && layout_.kind == TableKind::series) {
      time->utc_offset_s = zone_of_row();
      time->label -= time->utc_offset_s.value_or(0);
    }
    if (fragment.times.size() == 0) fragment.local_clock = !time->utc_offset_s;
    if (fragment.local_clock == time->utc_offset_s.has_value()) {
      // Some rows state their zone and some do not.
      const std::optional<int> offset_s = findings_.options.utc_offset_s;
      if (!offset_s)
        refuse_without_zone(
            fragment.local_clock
                ? Origin{layout_.source->file, static_cast<std::size_t>(fragment.lines.at(0))}
                : rows_.origin());
      time = {time->label + (fragment.local_clock ? *offset_s : -*offset_s)};
    }
    fragment.times.push_back(time->label);
    fragment.lines.push_back(static_cast<std::int64_t>(rows_.line()));
    // Where the offset changes with summer time, the smaller is standard time.
    if (time->utc_offset_s &&
        (!fragment.utc_offset_s || time->utc_offset_s < fragment.utc_offset_s)) {
      fragment.utc_offset_s = time->utc_offset_s;
    }
    if (!cell(Role::source_year).empty()) {
      fragment.pieced = true;
      const UnixTime inside = time->label - (layout_.source->label == TimeLabel::end ? 1 : 0);
      fragment.source_years[to_date_time(inside, time->utc_offset_s.value_or(0)).month - 1] =
          parse_integer(cell(Role::source_year)).value_or(0);
    }
    for (std::size_t index = 0; index < columns_.size(); ++index) {
      const Reading read = reading(*columns_[index], columns_[index]->cell);
      fragment.columns[index].push_back(read.value, read.flag);
    }
  }

  /// What a row holds, where a column names it.
  std::optional<ValueColumn> quantity_of_row() {
    const std::string name = fmt::format("{} {}", cell(Role::quantity), cell(Role::unit));
    const ReadOptions& options = findings_.options;
    auto quantity = value_column(trimmed(name), layout_.kind, rows_.origin(), options);
    if (!quantity && layout_.has(Role::unit)) {
      quantity = value_column(cell(Role::quantity), layout_.kind, rows_.origin(), options);
    }
    if (!quantity) {
      findings_.remarks.warn("{}: rows of {} are not used: it is not a known element with its unit",
                             layout_.source->file, excerpt(trimmed(name)));
    }
    return quantity;
  }

  void read_months(Mention& station) {
    if (!month_rows_.insert(rows_.text()).second &&
        ++repeated_months_ > most_repeated_months + 10 * month_rows_.size()) {
      rows_.refuse("the same rows come over and over, past the limit of {} repeats",
                   most_repeated_months);
    }
    std::optional<MonthlyRecord> when = clock_.month_of(rows_);
    if (!when) return;
    when->origin = rows_.origin();
    when->first_year = parse_integer(cell(Role::first_year));
    when->last_year = parse_integer(cell(Role::last_year));
    std::optional<ValueColumn> quantity;
    bool begun = false;
    for (const ValueColumn* column : columns_) {
      if (!column->element && !quantity) quantity = quantity_of_row();
      if (!column->element && !quantity) return;
      const ValueColumn& meaning = column->element ? *column : *quantity;
      Reading read = reading(meaning, column->cell);
      if (is_missing(read.value)) continue;
      // A second column of one element gets its own record, and joining compares the two.
      if (!begun || column->month > 0 ||
          !is_missing(station.monthly.back().readings[*meaning.element].value)) {
        station.monthly.push_back(*when);
        begun = true;
      }
      MonthlyRecord& record = station.monthly.back();
      if (column->month > 0) record.month = column->month;
      read.value = static_cast<float>(read.value * basis_factor(meaning.unit.basis, record));
      record.readings[*meaning.element] = read;
    }
    station.had_rows = true;
  }

  const TableLayout& layout_;
  Findings& findings_;
  TableRows table_;
  const RowReader& rows_;
  TableClock clock_;
  std::optional<std::size_t> id_cell_;
  std::vector<const ValueColumn*> columns_;
  std::unordered_map<std::string, Known> stations_;
  Known* current_ = nullptr;
  std::string current_text_;
  std::string zone_name_;  ///< The last that was found valid.
  std::unordered_set<std::string_view> month_rows_;
  std::size_t repeated_months_ = 0;
};

}  // namespace

void read_table_rows(const TableLayout& layout, const Document& rows, Findings& findings) {
  TableReader(layout, rows, findings).read();
}

}  // namespace sunmesh
