#pragma once

// `sunmesh compare`: how two editions of a map differ, and what changed between them.

#include <filesystem>
#include <optional>

#include "io/exports/polygons.hpp"

namespace sunmesh {

struct ComparisonOptions {
  std::filesystem::path output;
  std::optional<Language> language;       ///< Otherwise B's picture.language.
  std::optional<PolygonSource> polygons;  ///< Otherwise the export.polygons of B, or of A.
};

/// Writes difference maps, differences.csv, polygons.csv, changes.csv and compare.html.
void write_comparison(const std::filesystem::path& run_a, const std::filesystem::path& run_b,
                      const ComparisonOptions& options);

}  // namespace sunmesh
