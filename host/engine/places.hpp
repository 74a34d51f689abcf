#pragma once

// Gives places their height and albedo, from the user's rasters.

#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "grid/blocks.hpp"
#include "host/engine/engine.hpp"
#include "host/field.hpp"

namespace sunmesh {

/// The ground at any place: the rasters of grid.elevation and model.albedo, where they are given.
class Ground {
 public:
  explicit Ground(const Config& config);

  /// Safe from any thread. Throws an InputError for an impossible elevation or albedo.
  std::vector<Place> at(std::span<const Location> locations) const;
  /// The cells of `blocks`, one block after another, each in the order of Block::cells().
  std::vector<Place> at(const Locator& locate, std::span<const Block> blocks) const;

  void warn_if_elsewhere(const Locator& locate, std::span<const Block> blocks) const;

  /// Every file that is read.
  std::vector<std::filesystem::path> files() const;

 private:
  std::shared_ptr<const Field> elevation_;
  std::shared_ptr<const Field> albedo_;
};

}  // namespace sunmesh
