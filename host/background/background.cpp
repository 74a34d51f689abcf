#include "host/background/background.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/log.hpp"

namespace sunmesh {
namespace {

constexpr std::uint32_t unserved = -1;
/// How far a node stands in for those without values; at least two nodes.
constexpr double reach_km = 50;
constexpr double sample_spacing_km = 20;

int floor_of(double position) {
  return static_cast<int>(std::floor(position));
}

template <class Item>
void sort_once_each(std::vector<Item>& nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
}

/// The nodes of every `stride`th row and column that lie at the corners of these squares, and
/// `ring` more around them.
std::vector<Node> corners_of(const NodeGrid& grid, std::vector<Node> squares, int stride,
                             int ring) {
  for (Node& square : squares)
    square = {floor_of(1.0 * square.row / stride), floor_of(1.0 * square.column / stride)};
  sort_once_each(squares);
  std::vector<Node> nodes;
  for (const Node square : squares) {
    for (int row = square.row - ring; row <= square.row + 1 + ring; ++row) {
      for (int column = square.column - ring; column <= square.column + 1 + ring; ++column) {
        nodes.push_back(grid.within(row * stride, column * stride));
      }
    }
  }
  sort_once_each(nodes);
  return nodes;
}

/// Steps to the nodes within `reach`, the nearest first.
std::vector<Node> steps_within(int reach) {
  const auto squared = [](Node step) { return step.row * step.row + step.column * step.column; };
  std::vector<Node> steps;
  for (int row = -reach; row <= reach; ++row) {
    for (int column = -reach; column <= reach; ++column) {
      if (squared({row, column}) <= reach * reach) steps.push_back({row, column});
    }
  }
  std::ranges::stable_sort(steps, {}, squared);
  return steps;
}

std::optional<std::size_t> place_in(const Window& window, Node node) {
  const std::int64_t row = node.row - window.row;
  const std::int64_t column = node.column - window.column;
  if (row < 0 || row >= window.rows || column < 0 || column >= window.columns) return std::nullopt;
  return row * window.columns + column;
}

std::string in_words(Location place) {
  return fmt::format("latitude {:.4f}, longitude {:.4f}", place.latitude, place.longitude);
}

}  // namespace

Background::Background(std::shared_ptr<const BackgroundRecord> from, const Demand& demand,
                       std::span<const Station> stations)
    : record_(std::move(from)), weather_(demand.weather), margin_km_(demand.margin_km) {
  std::vector<Node> squares = squares_of(demand);
  std::vector<Node> sampled;
  if (stations.empty() || weather_ != NodeWeather::none) {
    const int stride =
        std::max(static_cast<int>(std::lround(sample_spacing_km / grid().spacing_km())), 1);
    // Weather goes from these by inverse distance, which takes more than the four nearest.
    sampled = corners_of(grid(), squares, stride, weather_ == NodeWeather::none ? 0 : 1);
  }
  for (const Station& station : stations) {
    const Point at = grid().positions(std::array{location_of(station)})[0];
    if (grid().covers(at)) squares.push_back({floor_of(at.y), floor_of(at.x)});
  }
  choose_nodes(corners_of(grid(), std::move(squares), 1, 0), sampled);
  report_holes(demand);
}

/// The squares between four nodes that the places lie in, each by its first node.
std::vector<Node> Background::squares_of(const Demand& demand) {
  std::vector<Node> squares;
  std::vector<Node> some;
  Point direction;
  demand.places([&](std::span<const Location> places) {
    const std::vector<Point> positions = grid().positions(places);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Point at = positions[i];
      if (!grid().covers(at) && !demand.must_cover) continue;
      if (!grid().covers(at)) {
        throw InputError({record_->global().facts().source},
                         fmt::format("does not cover {}: it reaches over {}. Give a larger "
                                     "background, or a smaller area",
                                     in_words(places[i]), grid().extent_in_words()));
      }
      const double down = demand.margin_km / grid().spacing_km();
      const double across =
          down > 0 ? down / std::max(std::cos(radians(places[i].latitude)), 0.05) : 0;
      for (int row = floor_of(at.y - down); row <= floor_of(at.y + down); ++row) {
        for (int column = floor_of(at.x - across); column <= floor_of(at.x + across); ++column) {
          if (some.empty() || some.back() != Node{row, column}) some.push_back({row, column});
        }
      }
    }
    sort_once_each(some);
    squares.insert(squares.end(), some.begin(), some.end());
    some.clear();
    if (places.empty()) return;
    direction = {direction.x + std::cos(radians(places[0].longitude)),
                 direction.y + std::sin(radians(places[0].longitude))};
  });
  // Days are cut at the grid's middle longitude, so that pixels do not depend on the bounds. A grid
  // wider than this has no one time zone, so its middle cannot serve.
  constexpr double one_clock_km = 4000;
  const bool wide = grid().frame().columns() * grid().spacing_km() > one_clock_km;
  clock_longitude_ =
      wide ? degrees(std::atan2(direction.y, direction.x)) : grid().middle().longitude;
  sort_once_each(squares);
  return squares;
}

void Background::choose_nodes(const std::vector<Node>& corners, const std::vector<Node>& sampled) {
  std::vector<Node> wanted = corners;
  wanted.insert(wanted.end(), sampled.begin(), sampled.end());
  if (wanted.empty()) return;
  const int reach = std::max(static_cast<int>(std::lround(reach_km / grid().spacing_km())), 2);
  const Window tight = window_around(wanted);
  const auto [left, top] = std::pair(static_cast<int>(tight.column), static_cast<int>(tight.row));
  window_ = window_around(std::array{
      grid().within(top - reach, left), grid().within(top + tight.rows - 1 + reach, left),
      Node{top, std::max(left - reach, 0)},
      Node{top, std::min(left + tight.columns + reach, grid().frame().columns()) - 1}});
  const std::vector<bool> has_values = record_->global().nodes_with_values(window_);
  const std::vector<Node> steps = steps_within(reach);
  std::vector<std::pair<std::size_t, Node>> stand_ins;
  for (const Node node : wanted) {
    for (const Node step : steps) {
      const Node other{node.row + step.row, node.column + step.column};
      if (const auto at = place_in(window_, other); !at || !has_values[*at]) continue;
      stand_ins.emplace_back(*place_in(window_, node), other);
      nodes_.push_back(other);
      break;
    }
  }
  sort_once_each(nodes_);
  serving_.assign(window_.size(), unserved);
  for (const auto& [at, node] : stand_ins) {
    serving_[at] =
        static_cast<std::uint32_t>(std::ranges::lower_bound(nodes_, node) - nodes_.begin());
  }
  for (const Node node : sampled) {
    if (serving(node) != unserved) sample_.push_back(serving(node));
  }
  if (sample_.empty() && !sampled.empty() && !nodes_.empty()) sample_ = {0};
  sort_once_each(sample_);
}

std::uint32_t Background::serving(Node node) const {
  const auto at = place_in(window_, node);
  return at ? serving_[*at] : unserved;
}

std::vector<Corners> Background::weights(std::span<const Location> places) const {
  std::vector<Corners> all(places.size());
  const std::vector<Point> positions = grid().positions(places);
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Point at = positions[i];
    if (!grid().covers(at, 3 * margin_km_ / grid().spacing_km())) continue;
    Corners& corners = all[i];
    auto* end = corners.data();
    float total = 0;
    for (const int row : {floor_of(at.y), floor_of(at.y) + 1}) {
      for (const int column : {floor_of(at.x), floor_of(at.x) + 1}) {
        const std::uint32_t node = serving(grid().within(row, column));
        if (node == unserved) continue;
        // Never quite 0, so that a place on a grid line still has the nodes beside it.
        const auto weight = static_cast<float>(
            std::max((1 - std::abs(at.y - row)) * (1 - std::abs(at.x - column)), 1e-12));
        auto* same = std::ranges::find(corners.data(), end, node, &NodeWeight::node);
        if (same == end) (end++)->node = node;
        same->weight += weight;
        total += weight;
      }
    }
    for (NodeWeight& corner : std::span(corners.data(), end)) corner.weight /= total;
    for (NodeWeight& spare : std::span(end, corners.data() + corners.size()))
      spare.node = corners[0].node;
  }
  return all;
}

void Background::report_holes(const Demand& demand) const {
  std::size_t covered = 0;
  std::size_t holes = 0;
  Location first;
  demand.places([&](std::span<const Location> places) {
    const std::vector<Corners> all = weights(places);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (all[i][0].weight == 0 && holes == 0) first = places[i];
      ++(all[i][0].weight > 0 ? covered : holes);
    }
  });
  const std::string& source = record_->global().facts().source;
  if (covered == 0) {
    throw InputError(
        {source},
        fmt::format("has no values at or near {}{}. It reaches over {}", in_words(first),
                    holes > 1 ? " or any other place asked for" : "", grid().extent_in_words()));
  }
  if (holes == 0) return;
  warn(fmt::format(
      "{} has no values within {:g} km of {} place{}, such as {}; it gives them nothing", source,
      std::max(reach_km, std::round(2 * grid().spacing_km())), holes, holes == 1 ? "" : "s",
      in_words(first)));
}

std::shared_ptr<const BackgroundRecord> open_background(const Config& config) {
  return config.background ? std::make_shared<const BackgroundRecord>(config) : nullptr;
}

void load_background(StationSet& stations, std::shared_ptr<const BackgroundRecord> record,
                     const Area& area, const Config& config) {
  if (!record) return;
  const Locator locate(area.grid);
  Background::Demand demand{[&](const auto& take) {
    for (const Block& block : area.blocks) take(locate(block.cells()));
  }};
  if (config.terrain.shading) {
    // A cell's pixels take their sky from points around them, a kilometre or so apart.
    const Cell cell = area.blocks.at(0).cells().at(0);
    const auto diagonal = locate(std::array{cell, Cell{cell.column + 1, cell.row + 1}});
    demand.margin_km = distance_km(diagonal[0], diagonal[1]) + 3;
  }
  demand.must_cover = !config.grid.bounds.empty() || config.grid.mask || config.grid.like;
  if (!config.output.extra_maps.empty() || config.series.regions)
    demand.weather = NodeWeather::means;
  stations.background =
      std::make_shared<const Background>(std::move(record), demand, stations.stations);
}

void load_background(StationSet& stations, std::shared_ptr<const BackgroundRecord> record,
                     std::span<const Location> sites, NodeWeather weather, bool must_cover) {
  if (!record) return;
  const Background::Demand demand{.places = [&](const auto& take) { take(sites); },
                                  .must_cover = must_cover,
                                  .weather = weather};
  stations.background =
      std::make_shared<const Background>(std::move(record), demand, stations.stations);
}

}  // namespace sunmesh
