#include "host/background/record.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/spelling.hpp"
#include "host/records.hpp"

namespace sunmesh {
namespace {

Cubes on_one_grid(Cubes cubes, VariableRole role) {
  for (const auto& cube : cubes) {
    if (same_nodes(cube->frame, cubes[0]->frame)) continue;
    refuse_variable(cube->facts,
                    "covers {}, but {} in {}, or has another spacing. All files need the same grid",
                    NodeGrid(cube->frame).extent_in_words(),
                    NodeGrid(cubes[0]->frame).extent_in_words(), cubes[0]->facts.source);
  }
  const double spacing_km = NodeGrid(cubes[0]->frame).spacing_km();
  // Direct light can well be 0 under one cloud.
  const bool zero_is_sea = role == VariableRole::global || role == VariableRole::diffuse;
  for (auto& cube : cubes) cube = at_most_a_node_a_kilometre(cube, spacing_km, zero_is_sea);
  return cubes;
}

[[noreturn]] void refuse_gap(const Layer& beside, UnixTime from, UnixTime to) {
  refuse_variable(
      beside.cube->facts,
      "has a gap from {} to {}. Add the missing times, or choose whole years with period.years",
      to_iso8601(from, 0), to_iso8601(to, 0));
}

void keep_years(TimeAxis& axis, const Config& config) {
  const std::vector<double>& years = config.period.years;
  if (years.empty() || !axis.dated) return;
  // Local years begin up to 14 hours from UTC's.
  const UnixTime slack = axis.cadence == Cadence::hours ? 15 * seconds_per_hour : 0;
  const UnixTime start = to_unix_time({static_cast<int>(years.front()), 1, 1}, 0);
  const UnixTime end = to_unix_time({static_cast<int>(years.back()) + 1, 1, 1}, 0);
  const Layer first = axis.layers.front();
  const UnixTime last = axis.layers.back().end;
  std::erase_if(axis.layers, [&](const Layer& layer) {
    return layer.middle() < start - slack || layer.middle() >= end + slack;
  });
  if (axis.layers.empty() || axis.layers.back().end <= start + slack ||
      axis.layers[0].start >= end - slack) {
    refuse_variable(first.cube->facts, "runs from {} to {}, and has nothing in period.years",
                    to_iso8601(first.start, 0), to_iso8601(last, 0));
  }
}

template <class Test>
Cubes those(const Cubes& cubes, const Test& test) {
  Cubes found;
  std::ranges::copy_if(cubes, std::back_inserter(found),
                       [&](auto& cube) { return test(cube->facts); });
  return found;
}

std::set<std::string> names_in(const Cubes& cubes) {
  std::set<std::string> names;
  for (const auto& cube : cubes) names.insert(variable_in_words(cube->facts));
  return names;
}

/// A raster without variables goes by its file's name.
Cubes named_by_key(const Cubes& cubes, const std::optional<std::string>& key,
                   const Config& config) {
  Cubes found = those(cubes, [&](const CubeFacts& cube) {
    return cube.variable.empty()
               ? std::filesystem::path(cube.source).stem().string().find(*key) != std::string::npos
               : same_name(cube.variable, *key);
  });
  if (found.empty()) {
    config.refuse(key, fmt::format("is \"{}\", but the background has only {}", *key,
                                   fmt::join(names_in(cubes), ", ")));
  }
  return found;
}

Cubes known_as(VariableRole role, const Cubes& cubes) {
  for (const KnownVariable& known : known_variables()) {
    if (known.role != role) continue;
    Cubes found =
        those(cubes, [&](const CubeFacts& cube) { return same_name(cube.variable, known.name); });
    if (!found.empty()) return found;
  }
  return {};
}

Cubes global_in(const Cubes& cubes) {
  Cubes found = those(cubes, [](const CubeFacts& cube) {
    const auto name = cube.attributes.find("standard_name");
    return name != cube.attributes.end() &&
           name->second == "surface_downwelling_shortwave_flux_in_air";
  });
  if (found.empty()) found = cubes;
  if (names_in(found).size() == 1 && publisher_of(found[0]->facts) == Publisher::unknown)
    return found;
  throw InputError({cubes[0]->facts.source},
                   fmt::format("has no variable that is known as global irradiation, only {}. Name "
                               "it in background.global",
                               fmt::join(names_in(cubes), ", ")));
}

Cubes cubes_for(VariableRole role, const Cubes& cubes, const Track* global, const Config& config) {
  const BackgroundConfig& asked = config.background;
  if (role == VariableRole::global) {
    Cubes found = asked.global ? named_by_key(cubes, asked.global, config) : known_as(role, cubes);
    return found.empty() ? global_in(cubes) : found;
  }
  if (role == VariableRole::direct && asked.direct)
    return named_by_key(cubes, asked.direct, config);
  if (role == VariableRole::diffuse && asked.diffuse)
    return named_by_key(cubes, asked.diffuse, config);
  // The direct and diffuse variables of a known product are parts of its own global only, not of
  // another variable such as the clear-sky global.
  const bool foreign = asked.diffuse || publisher_of(global->facts()) == Publisher::unknown;
  return is_sunlight(role) && foreign ? Cubes() : known_as(role, cubes);
}

/// Arithmetic in xarray keeps the unit, so degrees Celsius often still say "K".
void require_possible_celsius(const std::vector<std::vector<float>>& by_node,
                              const CubeFacts& cube) {
  for (const std::vector<float>& values : by_node) {
    const auto odd = std::ranges::find_if(values, [](float one) { return std::abs(one) > 120; });
    if (odd == values.end()) continue;
    refuse_variable(cube, "comes to {:.0f} degrees Celsius. Is its unit really \"{}\"?", *odd,
                    cube.unit);
  }
}

void require_same_steps(const Track& part, const Track& global) {
  if (part.start() > global.start())
    refuse_gap(part.layers().front(), global.start(), part.start());
  if (part.end() < global.end()) refuse_gap(part.layers().back(), part.end(), global.end());
  const Layer& own = part.layers()[part.layer_at(global.start())];
  if (own.start == global.start() && own.end == global.layers()[global.first_layer()].end) return;
  refuse_variable(part.facts(), "has other time steps than {}", variable_in_words(global.facts()));
}

}  // namespace

Track::Track(Cubes cubes, VariableRole role, const Config& config)
    : cubes_(on_one_grid(std::move(cubes), role)),
      grid_(cubes_[0]->frame),
      axis_(time_axis(cubes_, role, config.background)),
      role_(role) {
  keep_years(axis_, config);
  if (first_layer() == layers().size())
    refuse_gap(layers()[0], layers()[0].start - seconds_per_hour, layers()[0].start);
  for (std::size_t i = 1; is_radiation(role) && i < layers().size(); ++i) {
    const Layer& before = layers()[i - 1];
    if (layers()[i].start > before.end) refuse_gap(layers()[i], before.end, layers()[i].start);
    if (layers()[i].start == before.end) continue;
    refuse_variable(layers()[i].cube->facts, "has uneven time steps at {}",
                    to_iso8601(before.end, 0));
  }
}

std::size_t Track::layer_at(UnixTime time) const {
  return std::max<std::size_t>(
      std::ranges::upper_bound(layers(), time, {}, &Layer::end) - layers().begin(), first_layer());
}

void Track::in_slabs(const Window& window, std::size_t first, std::size_t end,
                     const std::function<void(std::size_t, std::size_t, const float*)>& use) const {
  constexpr std::size_t slab_values = 32 << 20;
  const std::size_t most = std::max<std::size_t>(slab_values / window.size(), 1);
  // One is used while the other is read. Fresh pages for each would add a sixth to the time.
  std::vector<float> slab;
  std::vector<float> slab_in_use;
  std::future<void> use_ends;
  for (std::size_t count = 0; first < end; first += count) {
    const Layer& layer = layers()[first];
    count = 1;
    while (count < most && first + count < end && layers()[first + count].cube == layer.cube &&
           std::cmp_equal(layers()[first + count].index, layer.index + count)) {
      ++count;
    }
    slab.resize(count * window.size());
    layer.cube->read_into(window, layer.index, static_cast<int>(count), slab);
    if (use_ends.valid()) use_ends.get();
    slab.swap(slab_in_use);
    use_ends = in_background([&, first, count] {
      set_thread_count(std::max(thread_count() - 1, 1));  // One is the reader's.
      use(first, count, slab_in_use.data());
    });
  }
  if (use_ends.valid()) use_ends.get();
}

std::vector<std::vector<float>> Track::read(std::span<const Node> nodes, std::size_t first,
                                            std::size_t end) const {
  if (nodes.empty() || first >= end) return std::vector<std::vector<float>>(nodes.size());
  const std::size_t lead = layers()[first].includes_previous ? 1 : 0;
  first -= lead;
  std::vector<std::vector<float>> values(nodes.size(), std::vector<float>(end - first));
  const Window window = window_around(nodes);
  constexpr std::size_t side_by_side = 16;
  in_slabs(window, first, end, [&](std::size_t from, std::size_t count, const float* slab) {
    parallel_parts(nodes.size(), side_by_side, [&](std::size_t first_node, std::size_t end_node) {
      for (std::size_t layer = 0; layer < count; ++layer) {
        const auto [factor, offset] = layers()[from + layer].conversion;
        for (std::size_t i = first_node; i < end_node; ++i) {
          const std::size_t pixel =
              (nodes[i].row - window.row) * window.columns + nodes[i].column - window.column;
          values[i][from + layer - first] =
              static_cast<float>(slab[layer * window.size() + pixel] * factor + offset);
        }
      }
    });
  });
  if (role_ == VariableRole::temperature || role_ == VariableRole::dew_point)
    require_possible_celsius(values, facts());
  if (std::ranges::none_of(layers(), &Layer::includes_previous)) return values;
  for (std::vector<float>& sums : values) {
    for (std::size_t i = sums.size() - 1; i > 0; --i) {
      if (layers()[first + i].includes_previous) sums[i] -= sums[i - 1];
    }
    if (lead > 0) sums.erase(sums.begin());
  }
  return values;
}

std::vector<std::vector<float>> Track::read(std::span<const Location> places, std::size_t first,
                                            std::size_t end) const {
  const std::vector<Point> positions = grid_.positions(places);
  std::vector<Node> nodes;
  for (const Point at : positions) {
    if (grid_.covers(at))
      nodes.push_back(
          grid_.within(static_cast<int>(std::lround(at.y)), static_cast<int>(std::lround(at.x))));
  }
  std::vector<std::vector<float>> values = read(nodes, first, end);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    if (grid_.covers(positions[i])) continue;
    values.emplace(values.begin() + static_cast<std::ptrdiff_t>(i), end - first, missing_value);
  }
  return values;
}

std::vector<bool> Track::nodes_with_values(const Window& window) const {
  // Some files mark the sea by 0 or -999, and do not say so. Hours, though, can all be dark.
  const float least = axis_.cadence == Cadence::hours ? -900 : 0;
  std::vector<bool> found(window.size());
  const auto look = [&](std::size_t first, std::size_t end) {
    in_slabs(window, first, end, [&](std::size_t, std::size_t count, const float* slab) {
      for (std::size_t i = 0; i < count * window.size(); ++i) {
        if (slab[i] > least) found[i % window.size()] = true;
      }
    });
  };
  const std::size_t size = layers().size();
  const std::size_t count = std::max<std::size_t>(layer_at(layers()[0].start + seconds_per_day), 1);
  look(0, std::min(count, size));
  constexpr UnixTime half_a_year = UnixTime{182} * seconds_per_day;
  const std::size_t later = std::min(size / 2, layer_at(start() + half_a_year));
  if (std::ranges::count(found, false) > 0) look(later, std::min(later + count, size));
  return found;
}

BackgroundRecord::BackgroundRecord(const Config& config) {
  const Cubes cubes = config.background.open();
  if (cubes.empty()) throw InputError("the background holds no variable on a grid");
  for (std::size_t index = 0; index < variable_role_count; ++index) {
    const auto role = static_cast<VariableRole>(index);
    // One part is enough, and a mean DNI does not tell the beam on the horizontal.
    if (is_sunlight(role) && (part() || (role == VariableRole::dni && !hourly()))) continue;
    Cubes own = cubes_for(role, cubes, find(VariableRole::global), config);
    if (own.empty()) continue;
    try {
      tracks_.try_emplace(role, std::move(own), role, config);
    } catch (const InputError& error) {
      if (is_sunlight(role)) throw;
      warn(fmt::format("not used: {}", error.what()));
    }
  }
  if (part()) require_same_steps(*find(*part()), global());
}

std::optional<VariableRole> BackgroundRecord::part() const {
  for (const VariableRole role : {VariableRole::direct, VariableRole::diffuse, VariableRole::dni}) {
    if (find(role) != nullptr) return role;
  }
  return std::nullopt;
}

}  // namespace sunmesh
