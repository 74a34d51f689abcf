#include "io/site/surveyed_horizons.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "base/log.hpp"
#include "host/terrain/cover.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"

namespace sunmesh {
namespace {

/// Elevations by azimuth, in degrees.
using Profile = std::map<double, double>;

constexpr std::size_t absent = std::string::npos;

/// Whether a heading, such as azimuth_from_south or horizon_km, names no plain angle in degrees.
bool names_other_measure(const std::string& heading) {
  static const std::regex other(
      "_(south|0_s(?!_180)|rad|radians|percent|offset|distance|km|m)(_|$)|azimuth_s_0|%|南(_?0|"
      "基準)");
  return std::regex_search(heading, other);
}

std::size_t column_of(const RowReader& header, std::initializer_list<std::string_view> starts) {
  for (const std::string_view start : starts) {
    for (std::size_t column = 0; column < header.cells().size(); ++column) {
      const std::string heading = folded(header.cell(column));
      if (heading.starts_with(start) && !names_other_measure(heading)) return column;
    }
  }
  return absent;
}

double angle_in(const RowReader& row, std::size_t column, std::string_view what, Range range) {
  std::string_view cell = row.cell(column);
  if (cell.ends_with("°")) cell.remove_suffix(std::string_view("°").size());
  const auto angle = parse_number(cell, decimal_mark_of(cell).value_or(DecimalMark::point));
  if (angle && *angle >= range.low && *angle <= range.high) return *angle;
  throw InputError(row.origin(), fmt::format("the {} is {}, but must lie between {} and {} degrees",
                                             what, excerpt(cell), range.low, range.high));
}

/// Linear between the surveyed points, all the way round. No horizon lies below the level.
std::array<float, horizon_azimuths> sines_of(const Profile& one_turn) {
  Profile profile = one_turn;
  for (const auto& [azimuth, elevation] : one_turn) {
    profile.insert({{azimuth - 360, elevation}, {azimuth + 360, elevation}});
  }
  std::array<float, horizon_azimuths> sines{};
  for (int i = 0; i < horizon_azimuths; ++i) {
    const double azimuth = 360.0 * i / horizon_azimuths;
    const auto after = profile.upper_bound(azimuth);
    const auto before = std::prev(after);
    const double elevation = std::lerp(before->second, after->second,
                                       (azimuth - before->first) / (after->first - before->first));
    sines.at(i) = static_cast<float>(std::sin(radians(std::max(elevation, 0.0))));
  }
  return sines;
}

}  // namespace

SurveyedHorizons::SurveyedHorizons(const Config& config) {
  if (!config.terrain.horizon) return;
  file_ = *config.terrain.horizon;
  const std::string text = read_text_file(file_);
  RowReader rows(text, guess_delimiter(text), file_);
  std::size_t azimuth = absent;
  std::size_t elevation = absent;
  while (azimuth == absent || elevation == absent || azimuth == elevation) {
    if (!rows.next())
      throw InputError({file_},
                       "has no header naming azimuth_deg and horizon_deg, in degrees from north "
                       "and from the level");
    azimuth = column_of(rows, {"azimuth", "方位"});
    elevation = column_of(rows, {"horizon", "elevation", "altitude", "仰角"});
  }
  const std::size_t site = column_of(rows, {"site"});
  std::map<std::string, Profile> profiles;
  RowReader first_row = rows;
  first_row.next();
  const std::size_t width = std::max(rows.cells().size(), first_row.filled());
  int rises = 0;  // Less the falls, from one azimuth to the next.
  bool edges = false;
  for (double previous = missing_value; rows.next();) {
    // A number too many is a decimal comma; words there are a remark.
    if (rows.number(width) || rows.cells().size() <= std::max(azimuth, elevation)) {
      rows.refuse("the row has {} cells, but the header has {}", rows.cells().size(), width);
    }
    const double compass = angle_in(rows, azimuth, "azimuth, from north through east,", {0, 360});
    // As the program prints a site off the DEM.
    if (is_missing_word(rows.cell(elevation))) continue;
    const double height = angle_in(rows, elevation, "horizon", {-90, 90});
    Profile& profile = profiles[std::string(without_formula_guard(rows.cell(site)))];
    // The edge of a house is given as two heights at one azimuth.
    double at = compass;
    while (!profile.emplace(at, height).second) at += 1e-6;
    if (at > compass && compass != previous && profile.at(compass) != height) {
      warn(file_ +
           " comes back to an azimuth with another height. Several horizons need a column `site`");
    }
    edges = edges || (compass == previous && profile.at(compass) != height);
    rises += int{compass > previous} - int{compass < previous};
    previous = compass;
  }
  if (edges && rises < 0) {
    warn(file_ +
         " runs anticlockwise, but of two heights at one azimuth the first is taken as the "
         "left. If it is the right, list the rows clockwise");
  }
  if (profiles.empty()) throw InputError({file_}, "has a header but no horizon");
  for (const auto& [name, profile] : profiles) by_site_[name] = sines_of(profile);
}

void SurveyedHorizons::give_to(std::span<Site> sites) const {
  std::size_t given = 0;
  auto unused = by_site_;
  for (Site& site : sites) {
    auto own = by_site_.find(site.id);
    if (own == by_site_.end()) own = by_site_.find("");
    if (own == by_site_.end()) continue;
    site.place.horizon = own->second.data();
    unused.erase(own->first);
    ++given;
  }
  unused.erase("");
  if (given > 0 && !unused.empty()) {
    note(fmt::format("{}: {} name(s) are those of no site, such as {}", file_, unused.size(),
                     excerpt(unused.begin()->first)));
  }
  if (by_site_.empty() || given == sites.size()) return;
  if (given == 0) {
    throw InputError({file_}, fmt::format("names none of the sites, such as {}. Without the column "
                                          "`site`, its horizon is for any",
                                          excerpt(sites.front().id)));
  }
  warn(fmt::format("{} has no horizon for {} of the {} sites", file_, sites.size() - given,
                   sites.size()));
}

void warn_of_sites_off_dem(std::span<const Site> sites, const Config& config) {
  std::vector<Location> by_dem;
  for (const Site& site : sites) {
    if (site.place.horizon == nullptr) by_dem.push_back(site.place.location);
  }
  warn_of_cover(config, by_dem);
}

}  // namespace sunmesh
