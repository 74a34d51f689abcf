#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/transformed.hpp"
#include "host/background/background.hpp"
#include "host/engine/backends.hpp"
#include "host/products/surfaces.hpp"
#include "io/exports/formats.hpp"
#include "io/files.hpp"
#include "io/geo/cog.hpp"
#include "io/geo/raster.hpp"
#include "io/text/times.hpp"

namespace sunmesh {
namespace {

constexpr int steps_per_file = 24;

Stamp read_stamp(const Config& config, const std::optional<std::string>& key) {
  const std::string& text = key.value();
  const std::optional<Stamp> stamp = parse_stamp(text);
  if (!stamp || !stamp->has_day || stamp->needs_order) {
    config.refuse(key, fmt::format("is \"{}\", but must be a date or a time, such as 2022-06-21 "
                                   "or 2022-06-21T09:00+09:00",
                                   text));
  }
  return *stamp;
}

UnixTime time_of(const Config& config, const std::optional<std::string>& key,
                 const Climate& climate) {
  Stamp stamp = read_stamp(config, key);
  if (climate.typical) stamp.at.year = typical_year;
  if (!is_valid_date(stamp.at.year, stamp.at.month, stamp.at.day)) {
    config.refuse(key, "is 29 February, which a typical year does not have");
  }
  return to_unix_time(stamp.at, stamp.utc_offset_s.value_or(climate.utc_offset_s));
}

UnixTime next_midnight(UnixTime time, int utc_offset_s) {
  const DateTime local = to_date_time(time, utc_offset_s);
  return to_unix_time({local.year, local.month, local.day, 24}, utc_offset_s);
}

/// The starts of the steps, in runs that end at midnight or after steps_per_file.
std::vector<std::vector<UnixTime>> runs_of_steps(TimeRange time_range, const Climate& climate) {
  std::vector<std::vector<UnixTime>> runs;
  for (UnixTime start = time_range.start; start < time_range.end; start += climate.step_s) {
    if (runs.empty() || runs.back().size() == steps_per_file ||
        start >= next_midnight(runs.back().front(), climate.utc_offset_s)) {
      runs.emplace_back();
    }
    runs.back().push_back(start);
  }
  return runs;
}

MapSpec spec_of(const Surface& surface, const std::vector<UnixTime>& starts,
                const Climate& climate) {
  std::string first = to_iso8601(starts.front(), climate.utc_offset_s).substr(0, 16);
  std::erase(first, ':');
  const std::string title = surface.title("Irradiance");
  const auto end_of = [&](UnixTime start) {
    return to_iso8601(start + climate.step_s, climate.utc_offset_s);
  };
  return {fmt::format("hourly/{}_{}", surface.name, first),
          title,
          "W/m2",
          transformed(starts, end_of),
          {{"TITLE", title},
           {"STEP_SECONDS", std::to_string(climate.step_s)},
           {"BANDS", "the mean of the step that ends at the band's name"}}};
}

/// The cells that have a value in the run's maps.
std::vector<Block> blocks_held(const MapFolder& folder) {
  const MapFile map = folder.open({.name = "ghi", .bands = {"Year"}});
  std::vector<Block> blocks;
  for (const Window& square : tiles_of(folder.grid.columns(), folder.grid.rows(), block_side)) {
    if (!map.may_hold(square)) continue;
    const std::vector<Cell> cells = cells_at(square, map.read(square).positions_held());
    BlockBits bits{};
    for (const Cell cell : cells) {
      bits[cell.row % block_side] |= std::uint64_t{1} << (cell.column % block_side);
    }
    const Cell corner{static_cast<int>(square.column), static_cast<int>(square.row)};
    if (!cells.empty()) blocks.emplace_back(corner, bits);
  }
  return blocks;
}

/// The steps at the cells of `blocks`, with the optimal plane at the tilts of the run's map.
Irradiance light_at(const Session& session, const Locator& locate, const std::vector<Block>& blocks,
                    const Raster& best_tilts, TimeRange steps) {
  const std::vector<Place> places = session.ground.at(locate, blocks);
  const std::vector<std::size_t> firsts = first_cells(blocks);
  std::vector<float> tilts(places.size());
  parallel_for(blocks.size(), [&](std::size_t block) {
    const auto own = std::span(places).subspan(firsts[block], blocks[block].size());
    std::ranges::copy(best_tilts.sample(locations_of(own), Resampling::nearest),
                      &tilts[firsts[block]]);
  });
  const auto tilt_of = [&](const Place& place) {
    return known_or(tilts.at(&place - places.data()), 0);
  };
  return session.engine.compute(places, {.planes = session.request.planes,
                                         .best_tilt = false,
                                         .fixed_tilt = tilt_of,
                                         .steps = steps});
}

/// Computes a few steps tile by tile. `writers` has one for each surface.
void write_steps(const Session& session, const CogLayout& layout, const Raster& best_tilts,
                 const std::vector<Surface>& surfaces, std::deque<CogWriter>& writers,
                 TimeRange steps) {
  const Locator locate(layout.grid);
  for (std::size_t tile = 0; tile < layout.tiles.size(); ++tile) {
    std::vector<Block> blocks;
    std::map<std::size_t, std::size_t> first_place;
    for (const std::size_t block : layout.tiles[tile]) {
      first_place[block] = count_cells(blocks);
      blocks.push_back(layout.blocks[block]);
    }
    const Irradiance irradiance = light_at(session, locate, blocks, best_tilts, steps);
    const std::size_t slots = irradiance.slots();
    parallel_for(surfaces.size(), [&](std::size_t map) {
      writers[map].write_tile(tile, [&](std::size_t block, std::span<float> values) {
        const std::vector<std::uint16_t> order = layout.blocks[block].reading_order();
        for (std::size_t slot = 0; slot < slots; ++slot) {
          const auto from = surfaces[map].in(irradiance, slot).subspan(first_place.at(block));
          for (std::size_t i = 0; i < order.size(); ++i) values[order[i] * slots + slot] = from[i];
        }
      });
    });
  }
}

/// One scale for the whole time range. A file opens at its middle, since a day's first band is
/// dark.
void write_styles(const MapFolder& folder, const std::vector<MapSpec>& days) {
  std::vector<double> highs(days.size());
  parallel_for(days.size(), [&](std::size_t day) {
    highs[day] = std::max(0.0, folder.open(days[day]).range().high);
  });
  const ColourScale scale = colour_scale(days[0], {0, std::ranges::max(highs)});
  for (const MapSpec& day : days) {
    write_file(folder.path / (day.name + ".qml"), qgis_style(scale, (day.bands.size() + 1) / 2));
  }
}

}  // namespace

bool wants_hourly_maps(const Config& config) {
  if (!config.exports.hours_from) {
    if (config.exports.hours_to) config.refuse(config.exports.hours_to, "needs export.hours_from");
    return false;
  }
  if (config.procedure.mean_day_step_s) {
    config.refuse(config.exports.hours_from,
                  "asks for hours, but this model.method knows only mean days");
  }
  read_stamp(config, config.exports.hours_from);
  if (config.exports.hours_to) read_stamp(config, config.exports.hours_to);
  return true;
}

TimeRange hourly_time_range(const Config& config, const Climate& climate) {
  const UnixTime start = time_of(config, config.exports.hours_from, climate);
  UnixTime end = next_midnight(start, climate.utc_offset_s);
  if (config.exports.hours_to) {
    end = time_of(config, config.exports.hours_to, climate);
    if (!read_stamp(config, config.exports.hours_to).has_clock) end += seconds_per_day;
    if (end <= start)
      config.refuse(config.exports.hours_to, "must be later than export.hours_from");
  }
  if (end <= climate.start || start >= climate.end) {
    config.refuse(config.exports.hours_from,
                  fmt::format("is outside the records, which run from {} to {}",
                              to_iso8601(climate.start, climate.utc_offset_s),
                              to_iso8601(climate.end, climate.utc_offset_s)));
  }
  if (start < climate.start || end > climate.end) {
    warn("the window of export.hours_from and export.hours_to is cut to the records");
  }
  const auto step_at = [&](UnixTime time) {
    return time - (time - climate.start) % climate.step_s;
  };
  return {step_at(std::max(start, climate.start)),
          step_at(std::min(end, climate.end) + climate.step_s - 1)};
}

void write_hourly_maps(const MapFolder& folder, const Config& config, StationSet stations,
                       const RunFacts& run) {
  const Area area{folder.grid, blocks_held(folder)};
  if (config.background) load_background(stations, open_background(config), area, config);
  Config own = for_this_machine(config);
  own.period.utc_offset = run.utc_offset_s / double{seconds_per_hour};
  const Session session(std::move(own), std::move(stations));
  const Climate& climate = session.climate;
  std::vector<Surface> surfaces = all_surfaces(session.request.planes);
  std::erase_if(surfaces, [&](const Surface& surface) {
    return std::ranges::count(folder.maps, surface.name, &MapSpec::name) == 0;
  });
  if (surfaces.empty()) {
    warn("no hourly maps are written, since none of export.maps has hourly values");
    return;
  }
  std::filesystem::create_directories(folder.path / "hourly");
  const CogLayout layout(area.grid, area.blocks);
  const Raster best_tilts(folder.path / "opt_tilt.tif");
  auto maps =
      transformed(surfaces, [](const Surface& surface) { return HourlyMaps{surface.name}; });
  std::vector<UnixTime> all_starts;
  for (const auto& starts : runs_of_steps(hourly_time_range(config, climate), climate)) {
    std::deque<CogWriter> writers;
    for (std::size_t i = 0; i < maps.size(); ++i) {
      const MapSpec& map = maps[i].days.emplace_back(spec_of(surfaces[i], starts, climate));
      writers.emplace_back(
          layout, CogSpec{folder.path / (map.name + ".tif"), map.unit, map.bands, map.metadata});
    }
    write_steps(session, layout, best_tilts, surfaces, writers,
                {starts.front(), starts.back() + climate.step_s});
    all_starts.insert(all_starts.end(), starts.begin(), starts.end());
  }
  for (const HourlyMaps& map : maps) {
    if (config.exports.styles) write_styles(folder, map.days);
  }
  if (config.exports.netcdf) write_netcdf_hours(folder, maps, all_starts, climate.step_s, run);
}

}  // namespace sunmesh
