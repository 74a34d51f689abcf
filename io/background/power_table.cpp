#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/background/array_in_memory.hpp"
#include "host/records.hpp"
#include "io/background/formats.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"
#include "io/text/times.hpp"

namespace sunmesh {
namespace {

struct Value {
  Location place;
  UnixTime time;
  float value;
};

/// What stands above the table.
class Preamble {
 public:
  void add(std::string_view line) { lines_.emplace_back(line); }

  /// In brackets, at the end of the parameter's line.
  std::string unit_of(const std::string& parameter) const {
    for (const std::string& line : lines_) {
      const std::size_t open = line.rfind('(');
      if (open == std::string::npos || !folded(line).starts_with(folded(parameter) + "_")) continue;
      const std::string unit = line.substr(open + 1, line.find(')', open) - open - 1);
      return unit == "MJ/hr" ? "MJ/m2/h" : unit;
    }
    return "";
  }

  std::optional<double> number_after(std::string_view word) const {
    for (const std::string& line : lines_) {
      const std::size_t at = line.find(word);
      const std::size_t first =
          at == std::string::npos ? at : line.find_first_of("-0123456789", at);
      if (first != std::string::npos)
        return parse_number(
            line.substr(first, line.find_first_not_of("-.0123456789", first) - first));
    }
    return std::nullopt;
  }

  bool says(std::string_view words) const {
    return std::ranges::any_of(
        lines_, [&](const std::string& line) { return line.find(words) != std::string::npos; });
  }

 private:
  std::vector<std::string> lines_;
};

class Table {
 public:
  Table(std::string_view text, const std::string& file)
      : rows_(text, guess_delimiter(below_preamble(text)), file) {
    while (rows_.next()) {
      for (const std::string_view cell : rows_.cells()) names_.push_back(folded(cell));
      if (has("year") || (has("parameter") && has("jan"))) return;
      names_.clear();
      preamble.add(rows_.text());
    }
    throw InputError({file},
                     "is no table of NASA POWER's: no header row names YEAR, or PARAMETER and JAN");
  }

  /// By parameter. Normals lie on `typical_year`.
  std::map<std::string, std::vector<Value>> read() {
    std::map<std::string, std::vector<Value>> values;
    const std::set<std::string> keys = {"parameter", "lat", "lon", "year", "mo",
                                        "dy",        "doy", "hr",  "ann",  ""};
    while (rows_.next()) {
      if (rows_.filled() == 0) continue;
      if (rows_.unfinished() && rows_.cells().size() < names_.size())
        throw InputError(rows_.origin(), "stops in the middle of a row");
      const Location place{position("lat", "Latitude", 90), position("lon", "Longitude", 360)};
      const int year = has("year") ? whole("year", 1900, 2200) : typical_year;
      for (std::size_t column = 0; column < names_.size(); ++column) {
        const std::string& name = names_[column];
        if (keys.contains(name)) continue;
        if (!has("parameter")) {
          values[name].push_back({place, time_of_row(year, place), value_at(column)});
        } else if (const std::optional<int> month = parse_month(name)) {
          values[folded(cell("parameter"))].push_back(
              {place, to_unix_time({year, *month, 1}, 0), value_at(column)});
        }
      }
    }
    return values;
  }

  bool has(std::string_view name) const { return std::ranges::count(names_, name) > 0; }

  Preamble preamble;

 private:
  static std::string_view below_preamble(std::string_view text) {
    const std::size_t end = text.find('\n', text.find("END HEADER"));
    return end == std::string_view::npos ? text : text.substr(end + 1);
  }

  std::string_view cell(std::string_view name) const {
    return rows_.cell(std::ranges::find(names_, name) - names_.begin());
  }

  static std::optional<double> number_in(std::string_view text) {
    // POWER groups no thousands, so a comma can only be the decimal mark.
    return parse_number(
        text, text.find(',') == std::string_view::npos ? DecimalMark::point : DecimalMark::comma);
  }

  [[noreturn]] void refuse(std::string_view name, std::string_view expected) const {
    throw InputError(rows_.origin(),
                     fmt::format("{} is {}, but must be {}", name, excerpt(cell(name)), expected));
  }

  int whole(std::string_view name, int least, int most) const {
    const std::optional<int> number = parse_integer(cell(name));
    if (!number || *number < least || *number > most)
      refuse(name, fmt::format("from {} to {}", least, most));
    return *number;
  }

  double position(std::string_view name, std::string_view in_preamble, double most) const {
    const std::optional<double> degrees =
        has(name) ? number_in(cell(name)) : preamble.number_after(in_preamble);
    if (!degrees || std::abs(*degrees) > most)
      refuse(name, "degrees, in a column or above the table");
    return *degrees;
  }

  UnixTime time_of_row(int year, Location place) const {
    if (has("doy"))
      return to_unix_time({year, 1, 1}, 0) + UnixTime{whole("doy", 1, 366) - 1} * seconds_per_day;
    const int month = whole("mo", 1, months_per_year);
    const DateTime date{year, month, whole("dy", 1, days_in_month(year, month)),
                        has("hr") ? whole("hr", 0, 23) : 0};
    return to_unix_time(date,
                        has("hr") && !preamble.says("in UTC") ? solar_zone_s(place.longitude) : 0);
  }

  float value_at(std::size_t column) const {
    if (is_missing_word(rows_.cell(column))) return missing_value;
    const std::optional<double> number = number_in(rows_.cell(column));
    if (!number) refuse(names_[column], "a number");
    constexpr double no_value = -999;
    return *number == no_value ? missing_value : static_cast<float>(*number);
  }

  RowReader rows_;
  std::vector<std::string> names_;
};

/// POWER's solar grid has whole degrees, and a point stands for its cell of that.
double spacing_of(const std::set<double>& positions) {
  double least = 1;
  for (auto next = positions.begin(), own = next++; next != positions.end(); own = next++)
    least = std::min(least, *next - *own);
  return least;
}

std::shared_ptr<const Cube> cube_of(CubeFacts facts, const std::vector<Value>& values, bool dated) {
  std::set<double> latitudes;
  std::set<double> longitudes;
  std::set<UnixTime> times;  // A download runs on past the last month that has values.
  for (const auto& [place, time, value] : values) {
    latitudes.insert(place.latitude);
    longitudes.insert(place.longitude);
    if (!is_missing(value) || !dated) times.insert(time);
  }
  if (times.empty()) refuse_variable(facts, "has no values");
  const double width = spacing_of(longitudes);
  const double height = spacing_of(latitudes);
  const auto column_of = [&](double longitude) {
    return static_cast<int>(std::lround((longitude - *longitudes.begin()) / width));
  };
  const auto row_of = [&](double latitude) {
    return static_cast<int>(std::lround((*latitudes.rbegin() - latitude) / height));
  };
  constexpr double finest = 0.1;
  if (std::min(width, height) < finest)
    throw InputError({facts.source}, "LAT and LON do not lie on POWER's grid");
  const PixelFrame frame(
      Crs::wgs84(),
      {*longitudes.begin() - width / 2, width, 0, *latitudes.rbegin() + height / 2, 0, -height},
      column_of(*longitudes.rbegin()) + 1, row_of(*latitudes.begin()) + 1);
  facts.layers = static_cast<int>(times.size());
  facts.times.assign(times.begin(), times.end());
  std::vector<float> pixels(times.size() * frame.columns() * frame.rows(), missing_value);
  for (const auto& [place, time, value] : values) {
    if (is_missing(value)) continue;
    const std::size_t layer = std::ranges::lower_bound(facts.times, time) - facts.times.begin();
    float& pixel = pixels[(layer * frame.rows() + row_of(place.latitude)) * frame.columns() +
                          column_of(place.longitude)];
    if (!is_missing(pixel) && pixel != value) {
      refuse_variable(facts, "has two values for {} at latitude {:g}, longitude {:g}",
                      to_iso8601(time, 0), place.latitude, place.longitude);
    }
    pixel = value;
  }
  if (!dated) facts.times.clear();
  return std::make_shared<ArrayInMemory>(std::move(facts), frame, std::move(pixels));
}

}  // namespace

Cubes power_cubes(const std::filesystem::path& file) {
  const std::string text = read_text_file(file);
  Table table(text, file);
  Cubes cubes;
  for (const auto& [parameter, values] : table.read()) {
    std::string name = parameter;
    std::ranges::transform(name, name.begin(),
                           [](unsigned char letter) { return std::toupper(letter); });
    cubes.push_back(cube_of({file, name, table.preamble.unit_of(name), {{"title", "NASA/POWER"}}},
                            values, table.has("year")));
  }
  return cubes;
}

}  // namespace sunmesh
