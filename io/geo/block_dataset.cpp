#include "io/geo/block_dataset.hpp"

#include <fmt/core.h>
#include <gdal_priv.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace sunmesh {
namespace {

struct Statistics {
  float least = std::numeric_limits<float>::infinity();
  float most = -std::numeric_limits<float>::infinity();
  double count = 0;
  double sum = 0;
  double squares = 0;

  /// Takes every `step`th value.
  void add(std::span<const float> values, std::size_t step) {
    Statistics sums = *this;  // A local copy stays in registers.
    for (std::size_t at = 0; at < values.size(); at += step) {
      const float value = values[at];
      if (!std::isfinite(value)) continue;
      sums = {std::min(sums.least, value), std::max(sums.most, value), sums.count + 1,
              sums.sum + value, sums.squares + static_cast<double>(value) * value};
    }
    *this = sums;
  }

  void label(GDALRasterBand& band) const {
    const auto set = [&](const char* name, double value) {
      band.SetMetadataItem(name, fmt::format("{}", value).c_str());
    };
    const double percent = 100 * count / band.GetXSize() / band.GetYSize();
    band.SetMetadataItem("STATISTICS_VALID_PERCENT", fmt::format("{:.4g}", percent).c_str());
    if (count == 0) return;
    const double mean = sum / count;
    set("STATISTICS_MINIMUM", least);
    set("STATISTICS_MAXIMUM", most);
    set("STATISTICS_MEAN", mean);
    set("STATISTICS_STDDEV", std::sqrt(std::max(0.0, squares / count - mean * mean)));
  }
};

/// One axis of an overview, which has `pixels` for the map's `cells`.
struct OverviewAxis {
  std::int64_t cells;
  std::int64_t pixels;

  /// The pixel that holds the centre of a cell.
  std::int64_t pixel_of(std::int64_t cell) const { return (2 * cell + 1) * pixels / (2 * cells); }
  /// The first cell that goes into a pixel.
  std::int64_t first_cell(std::int64_t pixel) const {
    return (2 * pixel * cells + pixels - 1) / (2 * pixels);
  }
};

/// The values of one map.
struct MapValues {
  const CogLayout& layout;
  const CogSpec& spec;
  const BlockReader& read;
  std::exception_ptr& failure;
  /// Tiles that GDAL asks for in turn often lie in one block.
  mutable std::optional<std::size_t> last_block{};
  mutable std::vector<float> last_values{};

  /// They hold until the next call.
  std::span<const float> values_of(std::size_t block) const {
    if (std::exchange(last_block, std::nullopt) != block) {
      last_values.resize(layout.blocks[block].size() * spec.bands.size());
      read(block, last_values);
    }
    last_block = block;
    return last_values;
  }

  /// Calls use(first cell, values) for each unbroken row of cells within `window`.
  template <class Use>
  void for_each_run(const Window& window, const Use& use) const {
    const auto corner_of = [](const Block& block) {
      return std::pair<std::int64_t, std::int64_t>(block.corner().row, block.corner().column);
    };
    const std::int64_t left = window.column / block_side * block_side;
    for (std::int64_t top = window.row / block_side * block_side; top < window.row + window.rows;
         top += block_side) {
      const auto first =
          std::ranges::lower_bound(layout.blocks, std::pair(top, left), {}, corner_of);
      const auto end = std::ranges::lower_bound(
          layout.blocks, std::pair(top, window.column + window.columns), {}, corner_of);
      for (auto block = first; block != end; ++block) {
        runs_of_block(*block, values_of(block - layout.blocks.begin()), window, use);
      }
    }
  }

  template <class Use>
  void runs_of_block(const Block& block, std::span<const float> values, const Window& window,
                     const Use& use) const {
    const std::size_t bands = spec.bands.size();
    for (int line = 0; line < block_side; ++line) {
      const int row = block.corner().row + line;
      // Each turn clears the lowest run of ones.
      for (std::uint64_t bits = block.row(line); bits != 0; bits &= bits + (bits & -bits)) {
        const int start = block.corner().column + std::countr_zero(bits);
        const int cells = std::countr_one(bits >> std::countr_zero(bits));
        const int first = std::max(start, static_cast<int>(window.column));
        const int end = std::min(start + cells, static_cast<int>(window.column + window.columns));
        if (first < end && row >= window.row && row < window.row + window.rows) {
          use(Cell{first, row}, values.subspan((first - start) * bands, (end - first) * bands));
        }
        values = values.subspan(cells * bands);
      }
    }
  }
};

/// Where GDAL wants a window's pixels: bands together, and rows `row_step` values apart.
struct Destination {
  Window window;
  float* values;
  std::size_t row_step;

  float* row(std::int64_t index) const { return values + (index - window.row) * row_step; }
};

void copy_cells(const MapValues& map, const Destination& target) {
  map.for_each_run(target.window, [&](Cell first, std::span<const float> values) {
    std::ranges::transform(
        values,
        target.row(first.row) + (first.column - target.window.column) * map.spec.bands.size(),
        [](float value) { return std::isfinite(value) ? value : map_nodata; });
  });
}

void average_cells(const MapValues& map, OverviewAxis across, OverviewAxis down,
                   const Destination& target) {
  const Window& pixels = target.window;
  Window cells{across.first_cell(pixels.column), down.first_cell(pixels.row)};
  cells.columns =
      static_cast<int>(across.first_cell(pixels.column + pixels.columns) - cells.column);
  cells.rows = static_cast<int>(down.first_cell(pixels.row + pixels.rows) - cells.row);
  const std::size_t bands = map.spec.bands.size();
  const std::size_t row_size = pixels.columns * bands;
  std::vector<std::pair<double, std::uint32_t>> sums;
  std::vector<std::size_t> starts;  // By column of `cells`: where its pixel lies in a row.
  map.for_each_run(cells, [&](Cell first, std::span<const float> values) {
    if (sums.empty()) {  // Only now, since most tiles are all sea.
      sums.resize(pixels.size() * bands);
      for (int column = 0; column < cells.columns; ++column) {
        starts.push_back((across.pixel_of(cells.column + column) - pixels.column) * bands);
      }
    }
    auto* const row = &sums[(down.pixel_of(first.row) - pixels.row) * row_size];
    const std::size_t* start = &starts[first.column - cells.column];
    for (std::size_t at = 0; at < values.size(); at += bands) {
      auto* const pixel = row + *start++;
      for (std::size_t band = 0; band < bands; ++band) {
        if (!std::isfinite(values[at + band])) continue;
        auto& [total, count] = pixel[band];
        const double value = values[at + band];
        const bool turns = map.spec.bearings && count > 0;
        total += turns ? value + 360 * std::round((total / count - value) / 360) : value;
        ++count;
      }
    }
  });
  for (int row = 0; !sums.empty() && row < pixels.rows; ++row) {
    for (std::size_t at = 0; at < row_size; ++at) {
      const auto [total, count] = sums[row * row_size + at];
      if (count == 0) continue;
      const double mean = map.spec.bearings ? std::fmod(total / count + 360, 360) : total / count;
      target.row(pixels.row + row)[at] = static_cast<float>(mean);
    }
  }
}

/// The map at full size, or one of its overviews.
class BlockDataset final : public GDALDataset {
 public:
  BlockDataset(const MapValues& map, int columns, int rows);

  const CogSpec& spec() const { return map_.spec; }
  std::vector<std::unique_ptr<BlockDataset>>& overviews() { return overviews_; }

  /// No exception may pass through GDAL.
  CPLErr fill(const Destination& target) const noexcept {
    try {
      const std::size_t row_size = target.window.columns * spec().bands.size();
      std::fill_n(target.values, row_size, map_nodata);
      for (int row = 1; row < target.window.rows; ++row) {
        std::copy_n(target.values, row_size, target.values + row * target.row_step);
      }
      const Grid& grid = map_.layout.grid;
      if (nRasterXSize == grid.columns() && nRasterYSize == grid.rows()) {
        copy_cells(map_, target);
      } else {
        average_cells(map_, {grid.columns(), nRasterXSize}, {grid.rows(), nRasterYSize}, target);
      }
      return CE_None;
    } catch (...) {
      map_.failure = std::current_exception();
      return CE_Failure;
    }
  }

  const OGRSpatialReference* GetSpatialRef() const override { return &reference_; }
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
  CPLErr GetGeoTransform(GDALGeoTransform& transform) const override {
    transform = GDALGeoTransform(map_.layout.grid.geotransform().data());
    return CE_None;
  }
#else
  CPLErr GetGeoTransform(double* transform) override {
    std::ranges::copy(map_.layout.grid.geotransform(), transform);
    return CE_None;
  }
#endif

  void place() {
    reference_.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    reference_.importFromWkt(map_.layout.grid.lattice.crs.wkt().c_str());
  }

 protected:
  /// The COG driver asks for tiles with their bands together, which go straight into its buffer.
  /// Any other request takes the long way, through each band's blocks.
  CPLErr IRasterIO(GDALRWFlag direction, int column, int row, int columns, int rows, void* buffer,
                   int buffer_columns, int buffer_rows, GDALDataType type, int bands,
                   int* band_list, GSpacing pixel_bytes, GSpacing row_bytes, GSpacing band_bytes,
                   GDALRasterIOExtraArg* more) override {
    constexpr GSpacing value_bytes = sizeof(float);
    if (columns == buffer_columns && rows == buffer_rows && type == GDT_Float32 &&
        bands == nBands && std::is_sorted(band_list, band_list + bands) &&
        pixel_bytes == value_bytes * bands && (band_bytes == value_bytes || bands == 1)) {
      return fill({{column, row, columns, rows},
                   static_cast<float*>(buffer),
                   static_cast<std::size_t>(row_bytes / value_bytes)});
    }
    return GDALDataset::IRasterIO(direction, column, row, columns, rows, buffer, buffer_columns,
                                  buffer_rows, type, bands, band_list, pixel_bytes, row_bytes,
                                  band_bytes, more);
  }

 private:
  MapValues map_;
  OGRSpatialReference reference_;
  std::vector<std::unique_ptr<BlockDataset>> overviews_;
};

class BlockBand final : public GDALRasterBand {
 public:
  explicit BlockBand(BlockDataset& dataset) : dataset_(dataset) {
    eDataType = GDT_Float32;
    nBlockXSize = nBlockYSize = block_side;
  }

  double GetNoDataValue(int* known) override {
    if (known != nullptr) *known = TRUE;
    return map_nodata;
  }
  const char* GetUnitType() override { return dataset_.spec().unit.c_str(); }
  int GetOverviewCount() override { return static_cast<int>(dataset_.overviews().size()); }
  GDALRasterBand* GetOverview(int level) override {
    if (level < 0 || level >= GetOverviewCount()) return nullptr;
    return dataset_.overviews()[level]->GetRasterBand(nBand);
  }

 protected:
  CPLErr IReadBlock(int across, int down, void* buffer) override {
    const Window window{std::int64_t{across} * block_side, std::int64_t{down} * block_side,
                        block_side, block_side};
    const std::size_t bands = dataset_.spec().bands.size();
    std::vector<float> values(window.size() * bands);
    const CPLErr outcome = dataset_.fill({window, values.data(), block_side * bands});
    for (std::size_t pixel = 0; pixel < window.size(); ++pixel) {
      static_cast<float*>(buffer)[pixel] = values[pixel * bands + nBand - 1];
    }
    return outcome;
  }

 private:
  BlockDataset& dataset_;
};

BlockDataset::BlockDataset(const MapValues& map, int columns, int rows) : map_(map) {
  nRasterXSize = columns;
  nRasterYSize = rows;
  for (int band = 1; band <= std::ssize(map.spec.bands); ++band) {
    SetBand(band, new BlockBand(*this));  // The dataset deletes its bands.
  }
}

std::vector<Statistics> statistics_of(const MapValues& map) {
  std::vector<Statistics> bands(map.spec.bands.size());
  for (std::size_t block = 0; block < map.layout.blocks.size(); ++block) {
    const std::span<const float> values = map.values_of(block);
    for (std::size_t band = 0; band < std::min(bands.size(), values.size()); ++band) {
      bands[band].add(values.subspan(band), bands.size());
    }
  }
  return bands;
}

}  // namespace

Dataset open_blocks(const CogLayout& layout, const CogSpec& spec, const BlockReader& read,
                    std::exception_ptr& failure) {
  const MapValues map{layout, spec, read, failure};
  int columns = layout.grid.columns();
  int rows = layout.grid.rows();
  auto dataset = std::make_unique<BlockDataset>(map, columns, rows);
  dataset->place();
  for (const auto& [name, value] : spec.metadata) {
    dataset->SetMetadataItem(name.c_str(), value.c_str());
  }
  for (int index = 0; const Statistics& statistics : statistics_of(map)) {
    GDALRasterBand& band = *dataset->GetRasterBand(index + 1);
    band.SetDescription(spec.bands[index++].c_str());
    statistics.label(band);
  }
  while (spec.overviews && std::max(columns, rows) > tile_side) {
    columns = (columns + 1) / 2;
    rows = (rows + 1) / 2;
    dataset->overviews().push_back(std::make_unique<BlockDataset>(map, columns, rows));
  }
  return Dataset(GDALDataset::ToHandle(dataset.release()));
}

}  // namespace sunmesh
