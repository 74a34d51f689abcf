#pragma once

// The mean months of all of a background's nodes, and the trend that they make.

#include "host/background/node_records.hpp"
#include "host/stations/skies/monthly_skies.hpp"
#include "host/trend/trend.hpp"

namespace sunmesh {

/// Whether its skies are taken hour by hour, and not reduced to mean months.
bool gives_hours(const BackgroundRecord& record, const Config& config);

class NodeMeans final : public Trend {
 public:
  /// `stations` are those that at_station() will be asked about.
  NodeMeans(std::shared_ptr<const Background> background, const Config& config,
            std::span<const Station> stations);

  /// For each run of nodes in turn. Throws an InputError for more light than the sun gives.
  void take(std::uint32_t first, std::vector<StationClimate> climates);
  /// After the last. Throws an InputError if there is too little light to be true.
  void check() const;

  std::vector<MonthSkies> skies;       ///< By node.
  std::vector<StationClimate> sample;  ///< Of Background::sample().

  /// at_station() is for the years that a station shares with these months of the background, and
  /// NaN in the months that are not `comparable`.
  std::map<int, MonthSet> own_months;
  MonthSet comparable = ~MonthSet();

  std::vector<MonthValues> at(std::span<const Location> places) const override;
  MonthValues at_station(const StationClimate& station) const override;
  std::vector<MonthValues> diffuse_shares(std::span<const Location> places) const override;
  bool has_snow() const override { return background_->has_snow(); }

 private:
  using ByYear = std::map<int, std::array<double, months_per_year>>;

  template <class Value>
  std::vector<MonthValues> blended(std::span<const Location> places, const Value& value_of) const;
  void refuse_excess(const StationClimate& node) const;
  double shift_to_common_years(const StationClimate& station, const Corners& corners,
                               int month) const;

  std::shared_ptr<const Background> background_;
  SkyModel sky_;
  Albedo albedo_;
  bool hourly_;

  double light_ = 0;
  double extraterrestrial_ = 0;
  std::map<std::uint32_t, ByYear> by_year_;              ///< Of the nodes around stations.
  std::map<std::string, std::pair<int, int>> years_of_;  ///< A station's first and last.
};

}  // namespace sunmesh
