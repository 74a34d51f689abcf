#include "io/stations/write_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <ostream>

#include "io/stations/columns.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

const std::optional<Series>& series_of(const Station& station, Resolution resolution) {
  return resolution == Resolution::daily ? station.daily : station.series;
}

class TableWriter {
 public:
  TableWriter(std::ostream& out, std::span<const Station> stations, Resolution resolution,
              FlagColumns flags)
      : out_(out), resolution_(resolution), always_flags_(flags == FlagColumns::always) {
    for (const Station& station : stations) {
      if (has_records(station, resolution)) survey(station);
    }
  }

  void write_header() {
    text_ = "station_id,name,latitude,longitude,elevation_m";
    if (zones_) text_ += ",climate_zone";
    if (resolution_ == Resolution::monthly) {
      text_ += years_ ? ",year,month" : ",month";
      if (periods_) text_ += ",first_year,last_year";
    } else {
      text_ += resolution_ == Resolution::daily ? ",date" : ",time_end";
      if (typical_) text_ += ",source_year";
    }
    for (const auto& [element, flagged] : elements_) {
      text_ += ',' + column_name(element, resolution_ != Resolution::series);
      if (flagged) text_ += fmt::format(",{}_flag", element_name(element));
    }
    for (const auto& [name, flagged] : extras_) {
      text_ += ',' + csv_text(name);
      if (flagged) text_ += ',' + csv_text(name + "_flag");
    }
    end_row();
  }

  void write(const Station& station) {
    std::string start = fmt::format("{},{},{},{},", csv_text(station.id), csv_text(station.name),
                                    station.latitude, station.longitude);
    if (station.elevation_m) start += fmt::format("{}", *station.elevation_m);
    if (zones_) start += ',' + text_of(station.climate_zone);
    if (resolution_ == Resolution::monthly) {
      for (const MonthlyRecord& record : station.monthly) write_month(start, record);
    } else {
      const Series& series = *series_of(station, resolution_);
      for (std::size_t step = 0; step < series.size; ++step) write_step(start, series, step);
    }
  }

  void flush() {
    out_ << text_;
    text_.clear();
  }

 private:
  static std::string text_of(std::optional<int> number) {
    return number ? std::to_string(*number) : "";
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
    for (std::size_t index = 0; index < element_count; ++index) {
      const auto element = static_cast<Element>(index);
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

  /// The fewest digits that read back to the same value.
  static std::string daily_total(float mean_w_m2) {
    static const double scale = find_unit(Element::global, "mj_m2_day")->scale;
    std::string text;
    for (int digits = 4; digits <= 10; ++digits) {
      text = fmt::format("{:.{}g}", mean_w_m2 / scale, digits);
      if (static_cast<float>(parse_number(text).value_or(0) * scale) == mean_w_m2) break;
    }
    return text;
  }

  void add(Reading reading, bool flagged, bool as_total) {
    text_ += ',';
    if (is_missing(reading.value)) {
      if (flagged) text_ += always_flags_ ? ",missing" : ",";
      return;
    }
    if (as_total) {
      text_ += daily_total(reading.value);
    } else {
      fmt::format_to(std::back_inserter(text_), "{}", reading.value + 0.0F);  // not "-0"
    }
    if (flagged) text_.append(",").append(flag_name(reading.flag));
  }

  void write_month(const std::string& start, const MonthlyRecord& record) {
    text_ += start;
    if (years_) text_ += ',' + text_of(record.year);
    text_ += ',' + text_of(record.month);
    if (periods_) text_ += ',' + text_of(record.first_year) + ',' + text_of(record.last_year);
    for (const auto& [element, flagged] : elements_)
      add(record.readings[element], flagged, element <= Element::dni);
    end_row();
  }

  void write_step(const std::string& start, const Series& series, std::size_t step) {
    const bool daily = resolution_ == Resolution::daily;
    text_.append(start).append(",");
    text_ += daily ? to_iso8601(series.step_start(step), series.utc_offset_s).substr(0, 10)
                   : to_iso8601(series.step_start(step + 1), series.utc_offset_s);
    if (typical_) {
      const int month = to_date_time(series.step_start(step + 1) - 1, series.utc_offset_s).month;
      text_ += ',' + (series.typical ? text_of(series.source_years[month - 1]) : "");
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
    end_row();
  }

  void end_row() {
    text_ += '\n';
    if (text_.size() > (std::size_t{1} << 20)) flush();
  }

  std::ostream& out_;
  Resolution resolution_;
  bool always_flags_;
  std::map<Element, bool> elements_;  ///< Whether each has a flag column.
  std::map<std::string, bool> extras_;
  bool zones_ = false;
  bool years_ = false;
  bool periods_ = false;
  bool typical_ = false;
  std::string text_;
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
  writer.flush();
}

}  // namespace sunmesh
