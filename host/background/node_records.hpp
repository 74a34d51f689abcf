#pragma once

// A background's nodes as if they were stations: their hours, skies and mean months.

#include <map>

#include "host/background/background.hpp"

namespace sunmesh {

/// In a month with less extraterrestrial irradiance than this, satellites give no value.
inline constexpr double dim_w_m2 = 15;

/// Named by position, with the model's height if the background has it, and without values.
/// `nodes` are places in Background::nodes().
std::vector<Station> nodes_as_stations(const Background& background,
                                       std::span<const std::uint32_t> nodes);

/// Gives them the steps that overlap `time_range`, of light and of those of `weather` that the
/// background has. Short holes in the light are filled, and counted in the result; a long one
/// throws an InputError.
std::size_t read_node_hours(const Background& background, std::span<const std::uint32_t> nodes,
                            TimeRange time_range, std::span<const Element> weather,
                            std::span<Station> stations);
/// The same without the light.
void read_node_weather(const Background& background, TimeRange time_range,
                       std::span<const Element> weather, std::span<Station> stations);

/// By year, the months that the background covers but for a day or so.
std::map<int, MonthSet> whole_months(const Track& track, const Period& period);

/// Those that any year has.
MonthSet in_any_year(const std::map<int, MonthSet>& years);

/// Takes the mean months of some nodes, the first of which is `first` in Background::nodes().
using NodeClimateSink = std::function<void(std::uint32_t first, std::vector<StationClimate>)>;

/// Goes through all hours once, and gives every node's months to `take`. The skies are kept if they
/// fit in run.sky_cache_mb; else each batch of cells has those of its own nodes made again.
std::shared_ptr<SkySource> node_skies(std::shared_ptr<const Background> background,
                                      const Period& period, const Config& config,
                                      const NodeClimateSink& take);

/// From a background of days, months or years. Its stations get their weather as normals.
std::vector<StationClimate> read_node_months(const Background& background, const Period& period,
                                             std::span<Station> stations);

/// The variable that gives an element of the weather as it is. Null if there is none.
const Track* track_of(const BackgroundRecord& record, Element element);
[[noreturn]] void refuse_missing(const Layer& layer, const Station& node, UnixTime until);

}  // namespace sunmesh
