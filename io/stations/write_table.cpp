#include "io/stations/write_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <ostream>

#include "base/csv.hpp"
#include "io/stations/columns.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

const std::optional<Series>& series_of(const Station& station, Resolution resolution) {
  return resolution == Resolution::daily ? station.daily : station.series;
}

class TableWriter {
 public:
  TableWriter(std::ostream& out, std::span<const Station> stations, Resolution resolution,
              FlagColumns flags)
      : table_(out), resolution_(resolution), always_flags_(flags == FlagColumns::always) {
    for (const Station& station : stations) {
      if (has_records(station, resolution)) survey(station);
    }
  }

  void write_header() {
    table_.texts({"station_id", "name", "latitude", "longitude", "elevation_m"});
    if (zones_) table_.text("climate_zone");
    if (resolution_ == Resolution::monthly) {
      if (years_) table_.text("year");
      table_.text("month");
      if (periods_) table_.texts({"first_year", "last_year"});
    } else {
      table_.text(resolution_ == Resolution::daily ? "date" : "time_end");
      if (typical_) table_.text("source_year");
    }
    for (const auto& [element, flagged] : elements_) {
      table_.text(column_name(element, resolution_ != Resolution::series));
      if (flagged) table_.text(fmt::format("{}_flag", element_name(element)));
    }
    for (const auto& [name, flagged] : extras_) {
      table_.text(name);
      if (flagged) table_.text(name + "_flag");
    }
    table_.end_row();
  }

  void write(const Station& station) {
    if (resolution_ == Resolution::monthly) {
      for (const MonthlyRecord& record : station.monthly) write_month(station, record);
    } else {
      const Series& series = *series_of(station, resolution_);
      for (std::size_t step = 0; step < series.size; ++step) write_step(station, series, step);
    }
  }

 private:
  void add(std::optional<int> number) { number ? table_.number(*number) : table_.text(""); }

  void begin_row(const Station& station) {
    table_.texts({station.id, station.name}).number(station.latitude).number(station.longitude);
    table_.number(station.elevation_m.value_or(missing_value));
    if (zones_) add(station.climate_zone);
  }

  void see(bool& flagged, Flag flag) const {
    flagged = flagged || always_flags_ || flag == Flag::estimated || flag == Flag::corrected;
  }
  void see(bool& flagged, const Column& column) const {
    see(flagged, Flag::observed);
    for (std::size_t step = 0; !flagged && step < column.flags.size(); ++step)
      see(flagged, column.flag(step));
  }

  void survey(const Station& station) {
    zones_ = zones_ || station.climate_zone;
    for (const Element element : all_elements) {
      if (resolution_ != Resolution::monthly) {
        const Column& column = series_of(station, resolution_)->columns[element];
        if (!column.empty()) see(elements_[element], column);
        continue;
      }
      for (const MonthlyRecord& record : station.monthly) {
        years_ = years_ || record.year;
        periods_ = periods_ || record.first_year;
        const Reading reading = record.readings[element];
        if (!is_missing(reading.value)) see(elements_[element], reading.flag);
      }
    }
    if (resolution_ == Resolution::monthly) return;
    typical_ = typical_ || series_of(station, resolution_)->typical;
    for (const auto& [name, column] : series_of(station, resolution_)->extras)
      see(extras_[name], column);
  }

  /// With the fewest digits that read back to the same value.
  void add_daily_total(float mean_w_m2) {
    static const double scale = find_unit(Element::global, "mj_m2_day")->scale;
    const double total = mean_w_m2 / scale;
    const auto reads_back = [&](int digits) {
      return static_cast<float>(parse_number(fmt::format("{:.{}g}", total, digits)).value_or(0) *
                                scale) == mean_w_m2;
    };
    int digits = 4;
    while (digits < 10 && !reads_back(digits)) ++digits;
    table_.number(total, fmt::runtime(fmt::format("{{:.{}g}}", digits)));
  }

  void add(Reading reading, bool flagged, bool as_total) {
    const bool missing = is_missing(reading.value);
    if (as_total && !missing) {
      add_daily_total(reading.value);
    } else {
      table_.number(reading.value + 0.0F);  // not "-0"
    }
    if (flagged) table_.text(missing ? (always_flags_ ? "missing" : "") : flag_name(reading.flag));
  }

  void write_month(const Station& station, const MonthlyRecord& record) {
    begin_row(station);
    if (years_) add(record.year);
    add(record.month);
    if (periods_) {
      add(record.first_year);
      add(record.last_year);
    }
    for (const auto& [element, flagged] : elements_)
      add(record.readings[element], flagged, element <= Element::dni);
    table_.end_row();
  }

  void write_step(const Station& station, const Series& series, std::size_t step) {
    const bool daily = resolution_ == Resolution::daily;
    begin_row(station);
    table_.text(daily ? to_iso8601(series.step_start(step), series.utc_offset_s).substr(0, 10)
                      : to_iso8601(series.step_start(step + 1), series.utc_offset_s));
    if (typical_) {
      const int month = to_date_time(series.step_start(step + 1) - 1, series.utc_offset_s).month;
      add(series.typical ? series.source_years[month - 1] : std::optional<int>());
    }
    for (const auto& [element, flagged] : elements_) {
      const Column& column = series.columns[element];
      add({column.at(step), column.flag(step)}, flagged, daily && element <= Element::dni);
    }
    for (const auto& [name, flagged] : extras_) {
      const auto found = series.extras.find(name);
      add(found == series.extras.end() ? Reading{}
                                       : Reading{found->second.at(step), found->second.flag(step)},
          flagged, false);
    }
    table_.end_row();
  }

  CsvWriter table_;
  Resolution resolution_;
  bool always_flags_;
  std::map<Element, bool> elements_;  ///< Whether each has a flag column.
  std::map<std::string, bool> extras_;
  bool zones_ = false;
  bool years_ = false;
  bool periods_ = false;
  bool typical_ = false;
};

}  // namespace

bool has_records(const Station& station, Resolution resolution) {
  return resolution == Resolution::monthly ? !station.monthly.empty()
                                           : series_of(station, resolution).has_value();
}

Resolution finest_resolution(std::span<const Station> stations) {
  for (const Resolution resolution : {Resolution::series, Resolution::daily}) {
    if (std::ranges::any_of(stations,
                            [&](const Station& one) { return has_records(one, resolution); })) {
      return resolution;
    }
  }
  return Resolution::monthly;
}

void write_table(std::ostream& out, std::span<const Station> stations, Resolution resolution,
                 FlagColumns flags) {
  TableWriter writer(out, stations, resolution, flags);
  writer.write_header();
  for (const Station& station : stations) {
    if (has_records(station, resolution)) writer.write(station);
  }
}

}  // namespace sunmesh
