#include "io/stations/formats/plain_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "io/stations/formats/table_clock.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

/// A spreadsheet's row of sums.
bool is_total(std::string_view cell) {
  return cell == "Total" || cell == "total" || cell == "TOTAL" || cell == "合計";
}

/// "9.4 MJ/m2" without its unit, where that is the column's own.
std::string_view without_unit(std::string_view cell, const ValueColumn& column) {
  const std::size_t end = cell.find_first_not_of("+-.,0123456789");
  if (end == 0 || end == std::string_view::npos || !column.element) return cell;
  const std::optional<Unit> unit = find_unit(*column.element, folded(cell.substr(end)));
  return unit == column.unit ? cell.substr(0, end) : cell;
}

class TableReader {
 public:
  TableReader(const TableLayout& layout, const Document& document, Findings& findings)
      : layout_(layout),
        findings_(findings),
        rows_(document.text, layout.delimiter, document.file, document.first_line),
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
    rows_.keep_comments();
    while (rows_.next()) {
      if (rows_.line() < layout_.first_row_line || !is_data_row()) continue;
      Known* known = station_of_row();
      if (known == nullptr) continue;
      read_position(*known);
      Sighting& station = findings_.sightings[known->index];
      if (layout_.kind == TableKind::monthly) {
        read_months(station);
      } else if (layout_.kind != TableKind::positions) {
        read_step(station.rows);
      }
    }
    for (Sighting& station : findings_.sightings) {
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

  std::string_view cell(Role role) const {
    return layout_.has(role) ? rows_.cell(*layout_.cell_of(role)) : std::string_view();
  }
  void bad(const std::string& cause) { findings_.remarks.bad_value(rows_.origin(), cause); }

  bool is_data_row() {
    const std::size_t filled = rows_.filled();
    const std::size_t cells = rows_.cells().size();
    if (filled == layout_.width && rows_.cell(filled - 1) == layout_.header.back() &&
        rows_.cell(0) == layout_.header.front()) {
      return false;  // the header again, in files joined end to end
    }
    const bool comment = rows_.is_comment();
    if (comment || (filled == 1 && is_remark(rows_.cell(0))) || is_total(rows_.cell(0))) {
      if (!comment || cells >= layout_.width) {
        findings_.remarks.notes.push_back(
            fmt::format("{}: passed over {}", to_string(rows_.origin()), excerpt(rows_.text())));
      }
      return false;
    }
    if (cells >= layout_.width && filled <= layout_.width) return true;
    const std::string cause =
        fmt::format("the row has {} cells, but the header has {}", cells, layout_.width);
    if (cells < layout_.width && rows_.rest().empty()) {
      throw InputError(rows_.origin(), cause + ": is the file cut short?");
    }
    bad(cause + (cells > layout_.width && layout_.delimiter == ','
                     ? ". A decimal comma, or a comma in a name, needs quotes around its cell"
                     : ""));
    return false;
  }

  /// Words under or between the rows, such as "Source: JMA", and not the start of a cut row.
  bool is_remark(std::string_view text) const {
    const bool wordy = text.find_first_of(" :") != std::string_view::npos || text.size() > 12;
    const bool known = current_ != nullptr && current_text_.starts_with(text);
    return !is_digit(text[0]) && !known && !stations_.contains(std::string(text)) &&
           (wordy || (!rows_.unfinished() && std::ranges::none_of(text, is_digit)));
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
    known.index = findings_.sightings.size();
    known.excluded = findings_.options.excludes(id);
    Sighting& station = findings_.add(layout_.source, id, rows_.line());
    if (known.excluded) return;
    station.name = without_formula_guard(cell(Role::name));
    station.other_name = cell(Role::name_ja);
    station.utc_offset_s = zone_of_row();
    station.elevation_m = elevation();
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

  std::optional<double> elevation() {
    std::string_view text = cell(Role::elevation);
    if (text.size() > 1 && text.ends_with('m')) text.remove_suffix(1);
    return number(text, "the elevation");
  }

  std::optional<double> angle(Role degrees_role, Role minutes_role) const {
    const std::optional<double> degrees = parse_degrees(cell(degrees_role));
    if (!degrees || !layout_.has(minutes_role)) return degrees;
    const std::optional<double> minutes = parse_degrees(cell(minutes_role));
    if (!minutes || *minutes < 0 || *minutes > 60) return std::nullopt;
    return *degrees + (cell(degrees_role).starts_with('-') ? -*minutes : *minutes) / 60;
  }

  void read_position(Known& known) {
    const std::string_view north = cell(Role::latitude);
    const std::string_view east = cell(Role::longitude);
    if (north == known.latitude && east == known.longitude) return;
    known.latitude = north;
    known.longitude = east;
    if (is_missing_word(north) || is_missing_word(east)) return;
    const std::optional<double> latitude = angle(Role::latitude, Role::latitude_minutes);
    const std::optional<double> longitude = angle(Role::longitude, Role::longitude_minutes);
    if (!latitude || !longitude) {
      bad(fmt::format("latitude {} and longitude {} are not a position in degrees", excerpt(north),
                      excerpt(east)));
      return;
    }
    if (is_missing_number(*latitude) || (*longitude < -180 && is_missing_number(*longitude)))
      return;
    Sighting* station = &findings_.sightings[known.index];
    if (station->latitude) {
      // A second position: joining decides whether the two agree.
      const std::string id = station->id;
      station = &findings_.add(layout_.source, id, rows_.line());
      station->name = without_formula_guard(cell(Role::name));
      station->elevation_m = elevation();
    }
    station->line = rows_.line();
    findings_.place(*station, *latitude, *longitude);
  }

  std::optional<double> parse(std::string_view text) const {
    const bool plain = layout_.points_are_decimal &&
                       (layout_.decimal == DecimalMark::point || text.find(',') == text.npos);
    return parse_number(text, plain ? DecimalMark::point : layout_.decimal);
  }

  std::optional<double> number(std::string_view text, std::string_view name) {
    if (text.empty()) return std::nullopt;
    if (const std::optional<double> value = parse(text)) {
      return is_missing_number(*value) ? std::nullopt : value;
    }
    if (is_missing_word(text)) return std::nullopt;
    if (parse_number(text)) {
      throw InputError(rows_.origin(),
                       fmt::format("{} is {}, which may have decimals or thousands. Set "
                                   "stations.decimal to \"point\" or \"comma\"",
                                   name, excerpt(text)));
    }
    bad(fmt::format("{} is {}, which is not a number", name, excerpt(text)));
    return std::nullopt;
  }

  std::optional<double> value_of(const ValueColumn& column, std::string_view text) {
    if (!text.empty()) {
      if (const std::optional<double> value = parse(text))
        return is_missing_number(*value) ? std::nullopt : value;
      if (column.element == Element::wind_direction) {
        if (const auto degrees = parse_compass_point(text)) return *degrees / column.unit.scale;
      }
      text = without_unit(without_jma_mark(text), column);
    }
    return number(text, column.name);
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
    bad("utc_offset is " + excerpt(text) + ", not hours such as 9 or +05:30");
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
      findings_.remarks.warnings.push_back(
          fmt::format("{}: rows of {} are not used: it is not a known element with its unit",
                      layout_.source->file, excerpt(trimmed(name))));
    }
    return quantity;
  }

  void read_months(Sighting& station) {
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
      if (meaning.unit.basis != Basis::as_is) {
        const int days = days_in_month(record.year.value_or(typical_year), record.month);
        read.value = static_cast<float>(read.value *
                                        basis_factor(meaning.unit.basis, days * seconds_per_day));
      }
      record.readings[*meaning.element] = read;
    }
    station.had_rows = true;
  }

  const TableLayout& layout_;
  Findings& findings_;
  RowReader rows_;
  TableClock clock_;
  std::optional<std::size_t> id_cell_;
  std::vector<const ValueColumn*> columns_;
  std::unordered_map<std::string, Known> stations_;
  Known* current_ = nullptr;
  std::string current_text_;
};

}  // namespace

void read_table_rows(const TableLayout& layout, const Document& rows, Findings& findings) {
  TableReader(layout, rows, findings).read();
}

}  // namespace sunmesh
