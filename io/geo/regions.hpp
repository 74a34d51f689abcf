#pragma once

// Which polygon of a vector file a place lies in.

#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grid/neighbours.hpp"

namespace sunmesh {

/// The polygons of a vector file, as named regions that places fall in.
class Regions {
 public:
  static constexpr int none = -1;

  /// Features with the same value of `name_field` are one region. Without that field each feature
  /// is its own, named by its number.
  Regions(const std::filesystem::path& file, const std::optional<std::string>& name_field);
  ~Regions();

  const std::vector<std::string>& names() const { return names_; }

  /// For each place, the first region that holds it. Fastest where places that are close in the
  /// list are close on the ground. Safe from any thread.
  std::vector<int> find(std::span<const Location> places) const;

 private:
  struct Layer;
  void read_layer(void* source, const std::filesystem::path& file,
                  const std::optional<std::string>& name_field);

  std::vector<std::string> names_;
  std::vector<Layer> layers_;
  mutable std::mutex mutex_;
};

}  // namespace sunmesh
