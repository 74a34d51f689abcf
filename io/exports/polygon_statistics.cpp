// polygons.csv: each map's mean, extremes, percentiles and area above a threshold in each polygon.

#include <fmt/ranges.h>

#include <algorithm>

#include "base/log.hpp"
#include "base/transformed.hpp"
#include "io/exports/formats.hpp"
#include "io/exports/polygons.hpp"
#include "io/output_file.hpp"
#include "io/text/carried_cells.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

/// How the values of one band are spread over one polygon.
class Distribution {
 public:
  Distribution(std::span<const double> percents, std::span<const Threshold> thresholds)
      : percents_(percents), thresholds_(thresholds), above_km2_(thresholds.size()) {}

  void add(std::span<const float> values, double km2_each) {
    for (std::size_t i = 0; i < thresholds_.size(); ++i) {
      const auto is_above = [&](float value) { return value > thresholds_[i].value; };
      above_km2_[i] += km2_each * static_cast<double>(std::ranges::count_if(values, is_above));
    }
    if (percents_.empty()) return;
    for (const float value : values) {
      if (!is_missing(value)) sample_.emplace_back(value, km2_each);
    }
  }

  /// Finds the least value that each percentage of the area is at or below, and frees the values.
  void finish() {
    if (sample_.empty()) return;
    auto sample = std::exchange(sample_, {});
    std::ranges::sort(sample);
    std::vector<double> km2_up_to;
    km2_up_to.reserve(sample.size());
    for (double sum = 0; const auto& [value, km2] : sample) km2_up_to.push_back(sum += km2);
    for (const double percent : percents_) {
      const auto reached = std::ranges::lower_bound(km2_up_to, km2_up_to.back() * (percent / 100));
      percentiles_.push_back(sample.at(reached - km2_up_to.begin()).first);
    }
  }

  void write(CsvWriter& table, const MapSpec& map, bool mapped) const {
    for (std::size_t i = 0; i < percents_.size(); ++i)
      table.number(mapped ? percentiles_[i] : missing_value);
    for (std::size_t i = 0; i < thresholds_.size(); ++i)
      table.number(mapped && thresholds_[i].map == map.name ? above_km2_[i] : missing_value,
                   "{:.7g}");
  }

 private:
  std::span<const double> percents_;
  std::span<const Threshold> thresholds_;
  std::vector<double> above_km2_;
  std::vector<std::pair<float, float>> sample_;  ///< Each value with its area in km2.
  std::vector<float> percentiles_;
};

/// Adds a map to `summaries` and `distributions`, which run by polygon, then band.
void add_map(const MapFile& file, const Grid& grid, const Overlay& overlay,
             std::span<AreaSummary> summaries, std::span<Distribution> distributions) {
  const std::size_t bands = file.spec().bands.size();
  std::vector<const Overlay::Piece*> last_piece(summaries.size() / bands);
  for (const auto& [corner, tile] : overlay.tiles) {
    if (!file.may_hold(tile.window)) continue;
    for (const Overlay::Piece& piece : tile.pieces) last_piece[piece.polygon] = &piece;
  }
  for (const auto& [corner, tile] : overlay.tiles) {
    if (!file.may_hold(tile.window)) continue;
    Pixels pixels = file.read(tile.window);
    sign_bearings(pixels, file.spec(), grid);
    overlay.add(pixels, summaries);
    for (const Overlay::Piece& piece : tile.pieces) {
      for (std::size_t band = 0; band < bands; ++band) {
        Distribution& distribution = distributions[piece.polygon * bands + band];
        distribution.add(values_along(piece.run, pixels, band), piece.km2_per_cell);
        // Values are held only for the polygons that are under way.
        if (last_piece[piece.polygon] == &piece) distribution.finish();
      }
    }
  }
}

void write_heading(CsvWriter& table, const ExportConfig& request,
                   const std::vector<Threshold>& thresholds, bool keyed) {
  std::vector<std::string> names = {"feature",  "name",       "map",  "period", "unit",
                                    "area_km2", "mapped_km2", "mean", "min",    "max"};
  for (const double percent : request.percentiles)
    names.push_back(fmt::format("percentile_{:g}", percent));
  for (const auto& [map, value] : thresholds)
    names.push_back(fmt::format("{}_above_{}_km2", map, value));
  if (keyed) names.emplace_back("key");
  for (const std::string& field : request.polygon_fields)
    names.push_back(unused_name(field, names, "own_"));
  for (const std::string& name : names) table.text(name);
  table.end_row();
}

}  // namespace

std::vector<Threshold> thresholds_for(const Config& config, const std::vector<MapSpec>& maps) {
  const std::vector<std::string> names = transformed(maps, &MapSpec::name);
  std::vector<Threshold> thresholds;
  for (const std::string_view entry : config.exports.thresholds) {
    const std::size_t equals = entry.find('=');
    const std::string map(trimmed(entry.substr(0, equals)));
    const std::optional<double> value = parse_number(trimmed(entry.substr(equals + 1)));
    if (!value || std::ranges::count(names, map) == 0) {
      config.refuse(
          config.exports.thresholds,
          fmt::format(
              "has {}, but takes a map and a value, such as ghi=3.8. The maps exported are {}",
              excerpt(entry), fmt::join(names, ", ")));
    }
    thresholds.push_back({map, static_cast<float>(*value)});
  }
  return thresholds;
}

void write_polygon_statistics(const MapFolder& folder, const Config& config) {
  const PolygonSource source = exported_polygons(config);
  const std::vector<Threshold> thresholds = thresholds_for(config, folder.maps);
  const std::vector<Polygon> polygons = read_polygons(source, folder.grid);
  const Overlay overlay(polygons, folder.grid);
  if (overlay.tiles.empty()) warn(source.file.string() + ": no polygon touches the grid");
  const bool keyed = source.key_field || !polygons.at(0).key.empty();
  OutputFile file(folder.path / "polygons.csv");
  CsvWriter table(file.stream());
  write_heading(table, config.exports, thresholds, keyed);
  for (const MapSpec& map : folder.maps) {
    const std::size_t bands = map.bands.size();
    std::vector<AreaSummary> summaries(polygons.size() * bands);
    std::vector distributions(summaries.size(),
                              Distribution(config.exports.percentiles, thresholds));
    add_map(folder.open(map), folder.grid, overlay, summaries, distributions);
    for (std::size_t at = 0; at < summaries.size(); ++at) {
      const Polygon& polygon = polygons[at / bands];
      const AreaSummary& summary = summaries[at];
      table.number(polygon.feature)
          .texts({polygon.name, map.name, map.bands[at % bands], map.unit});
      table.number(polygon.area_km2, "{:.7g}").number(summary.area_km2, "{:.7g}");
      table.number(static_cast<float>(summary.mean())).number(summary.least).number(summary.most);
      distributions[at].write(table, map, summary.area_km2 > 0);
      if (keyed) add_carried(table, polygon.key);
      for (const std::string& field : polygon.fields) add_carried(table, field);
      table.end_row();
    }
  }
  file.commit();
}

}  // namespace sunmesh
