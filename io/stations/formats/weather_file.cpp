#include "io/stations/formats/weather_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/limits.hpp"
#include "io/stations/steps.hpp"

namespace sunmesh {
namespace {

std::string id_of(const WeatherSite& site, const Origin& origin, const ReadOptions& options) {
  const bool placeholder = is_missing_word(site.id) ||
                           site.id.find_first_not_of("09.-") == std::string_view::npos ||
                           is_one_of(folded(site.id), "unknown id");
  return placeholder ? default_station_id(origin.file, options) : std::string(site.id);
}

/// Many files fill the columns that their producer lacks with zeros, or use another unit there.
/// No map depends on these elements, so such a value is missing and not a reason to stop.
bool is_filler(Element element, double value) {
  if (value <= -9900) return true;  // TMY3's code for no value
  if (element == Element::albedo) return value <= 0 || value >= 2;
  if (element == Element::relative_humidity && value == 0) return true;
  const Limits limits = limits_of(element, seconds_per_hour);
  return element >= Element::relative_humidity && (value < limits.lowest || value > limits.highest);
}

/// Real dates change their year only on the way from December to January.
bool have_real_years(const std::vector<DateTime>& labels) {
  const DateTime* last = labels.data();
  for (const DateTime& label : labels) {
    const bool new_year = label.year == last->year + 1 && label.month < last->month;
    if (!is_plausible_year(label.year) || !is_valid_date(label.year, label.month, label.day) ||
        (label.year != last->year && !new_year))
      return false;
    last = &label;
  }
  return true;
}

}  // namespace

std::optional<double> header_number(std::string_view cell) {
  const std::optional<double> value = parse_ungrouped(cell);
  return value && std::abs(*value) >= 999 && is_missing_number(*value) ? std::nullopt : value;
}

bool names_typical_year(std::string_view text) {
  const std::string words = '_' + folded(text);
  return std::ranges::any_of(
      std::array{"_tmy", "_tgy", "_tdy", "_typical", "_iwec", "_swec", "_cwec", "_ineti", "_igdg",
                 "_ishrae", "_cswd", "_ctz", "_rmy", "_meteonorm", "_mn6", "_mn7", "_mn8"},
      [&](const char* mark) { return has_part(words, mark); });
}

WeatherFile::WeatherFile(std::string_view format, const Origin& origin, const WeatherSite& site,
                         Findings& findings)
    : findings_(findings),
      source_(std::make_shared<Source>(Source{.file = origin.file,
                                              .format = std::string(format),
                                              .weather_file = true,
                                              .clock_may_be_wrong = true})),
      station_(findings.add(source_, id_of(site, origin, findings.options), origin.line)) {
  if (!site.latitude || !site.longitude || !site.zone_h || std::abs(*site.zone_h) > 14) {
    throw InputError(origin, "the header lacks a latitude, a longitude or a time zone in hours");
  }
  if (!is_missing_word(site.name) && folded(site.name) != "unknown")
    station_.name = without_formula_guard(site.name);
  findings.place(station_, {*site.latitude, *site.longitude});
  station_.elevation_m = site.elevation_m;
  station_.rows.utc_offset_s = utc_offset_seconds(*site.zone_h);
}

void WeatherFile::add_column(FragmentColumn column, ColumnPlace place) {
  if (column.element && !findings_.options.wants(*column.element)) return;
  places_.push_back(std::move(place));
  station_.rows.columns.push_back(std::move(column));
}

void WeatherFile::add_columns(std::span<const std::string_view> header,
                              std::span<const WeatherColumn> known) {
  for (const WeatherColumn& column : known) {
    if (const auto cell = find_cell(header, column.names))
      add_column({column.element}, {{*cell}, column.scale});
  }
}

void WeatherFile::add_row(const DateTime& label, std::size_t line,
                          const std::function<std::optional<double>(std::size_t)>& value_in) {
  labels_.push_back(label);
  if (source_->label == TimeLabel::end && label.hour == 0 && label.minute == 0) {
    labels_.back() = to_date_time(to_unix_time(label, 0) - seconds_per_day, 0);
    labels_.back().hour = 24;
  }
  station_.rows.lines.push_back(static_cast<std::int64_t>(line));
  for (std::size_t index = 0; index < places_.size(); ++index) {
    const ColumnPlace& place = places_[index];
    FragmentColumn& column = station_.rows.columns[index];
    double sum = 0;
    for (const std::size_t cell : place.cells) sum += value_in(cell).value_or(missing_value);
    const double value = sum * place.scale + place.offset;
    const bool known =
        sum < place.missing_from && !is_filler(column.element.value_or(Element::global), value);
    column.push_back(known ? static_cast<float>(value) : missing_value,
                     flag_in_typical_year(column.element));
  }
}

void WeatherFile::add_row(const DateTime& label, const RowReader& row, std::size_t width) {
  if (row.cells().size() < width) row.refuse_cut("the row stops too soon");
  add_row(label, row.line(),
          [&](std::size_t cell) { return number_in(row, cell, findings_.remarks); });
}

void WeatherFile::finish() {
  if (labels_.empty())
    throw InputError({source_->file}, "the header has no rows under it: is the file cut short?");
  source_->typical = source_->typical || !have_real_years(labels_);
  Fragment& rows = station_.rows;
  for (std::size_t row = 0; row < labels_.size(); ++row) {
    DateTime label = labels_[row];
    if (source_->typical) {
      if (label.day == 15 && is_plausible_year(label.year))
        rows.source_years[label.month - 1] = label.year;
      // The leap day falls on 1 March, where its missing values change nothing.
      for (FragmentColumn& column : rows.columns) {
        if (label.month == 2 && label.day == 29) column.data.values[row] = missing_value;
      }
      label.year = typical_year;
    }
    rows.times.push_back(to_unix_time(label, *rows.utc_offset_s));
  }
  if (source_->step_s > 0) return;
  const std::int64_t step_s = usual_step({&rows.times});
  if (step_s > 0 && (step_s >= seconds_per_day || !is_usable_step(step_s))) {
    throw InputError({source_->file},
                     fmt::format("the rows are mostly {} minutes apart, which divides neither an "
                                 "hour nor a day",
                                 step_s / 60));
  }
  source_->step_s = step_s > 0 ? static_cast<int>(step_s) : seconds_per_hour;
  const auto days = labels_.size() * source_->step_s / seconds_per_day;
  if (source_->typical && days < typical_days) {
    findings_.remarks.warn("{}: the typical year has only {} days: is the file cut short?",
                           source_->file, days);
  }
}

}  // namespace sunmesh
