#include "host/stations/data_years.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "host/background/background.hpp"

namespace sunmesh {
namespace {

using Years = std::set<int>;

std::string in_words(const Years& years) {
  return years.size() == 1 ? std::to_string(*years.begin())
                           : fmt::format("{}-{}", *years.begin(), *years.rbegin());
}

/// The first and last year. A record on another clock may reach a few hours into one more, which
/// does not count.
std::pair<int, int> years_between(UnixTime start, UnixTime end, int utc_offset_s) {
  const UnixTime slack = std::min<UnixTime>(seconds_per_day, (end - start) / 2);
  return {to_date_time(start + slack, utc_offset_s).year,
          to_date_time(end - slack, utc_offset_s).year};
}

/// Two rising years with one sign between them, as in "normals_1991_2020.csv".
Years years_in_name(const std::string& path) {
  const std::string name = " " + std::filesystem::path(path).filename().string() + " ";
  std::string shape = name;
  for (char& c : shape) c = c >= '0' && c <= '9' ? '0' : ' ';
  const std::size_t at = shape.find(" 0000 0000 ");
  if (at == std::string::npos) return {};
  const int first = std::stoi(name.substr(at + 1, 4));
  const int last = std::stoi(name.substr(at + 6, 4));
  return first >= 1800 && first < last && last <= 2100 ? Years{first, last} : Years{};
}

}  // namespace

Years years_of(const Station& station, const std::vector<double>& asked) {
  Years years;
  const auto add_dated = [&](int year) {
    if (asked.empty() || (year >= asked.front() && year <= asked.back())) years.insert(year);
  };
  for (const MonthlyRecord& record : station.monthly) {
    if (is_missing(record.readings[Element::global].value) &&
        is_missing(record.readings[Element::sunshine].value)) {
      continue;
    }
    if (record.year) add_dated(*record.year);
    if (record.first_year && record.last_year)
      years.insert({*record.first_year, *record.last_year});
  }
  for (const std::optional<Series>* series : {&station.daily, &station.series}) {
    if (!*series) continue;
    const Series& steps = **series;
    if (steps.typical) {
      years.insert(steps.source_years.begin(), steps.source_years.end());
      continue;
    }
    const auto [first, last] = years_between(steps.start, steps.end(), steps.utc_offset_s);
    for (int year = first; year <= last; ++year) add_dated(year);
  }
  years.erase(0);
  return years;
}

std::optional<DataYears> data_years(const Climate& climate, const Config& config) {
  if (config.output.period) return DataYears{*config.output.period, "output.period"};
  if (climate.origin != SkyOrigin::stations) {
    const Track& global = climate.background->record().global();
    if (!global.axis().dated) return std::nullopt;
    const auto [first, last] = years_between(global.start(), global.end(), 0);
    return DataYears{in_words({first, last}), "records"};
  }
  if (climate.network.fits.contains("ratio_to_normal")) {
    const std::vector<double>& asked = config.period.years;
    return DataYears{in_words({static_cast<int>(asked.front()), static_cast<int>(asked.back())}),
                     "records"};
  }
  Years years;
  std::size_t telling = 0;
  const std::vector<StationClimate>& used = climate.network.stations;
  for (const Station& station : climate.records) {
    if (!std::ranges::binary_search(used, station.id, {}, &StationClimate::id)) continue;
    const Years own = years_of(station, config.period.years);
    years.insert(own.begin(), own.end());
    telling += own.empty() ? 0 : 1;
  }
  if (2 * telling > used.size()) return DataYears{in_words(years), "records"};

  std::set<Years> named;
  for (const InputFile& file : climate.files) named.insert(years_in_name(file.path));
  named.erase(Years{});
  if (named.size() != 1) return std::nullopt;
  return DataYears{in_words(*named.begin()), "file names"};
}

}  // namespace sunmesh
