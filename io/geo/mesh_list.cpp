#include "io/geo/mesh_list.hpp"

#include <cpl_conv.h>
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <climits>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "io/inputs_read.hpp"

namespace sunmesh {
namespace {

constexpr int longest_line = 1 << 16;

std::vector<std::string_view> fields_of(std::string_view line) {
  if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  const bool delimited = line.find_first_of(",;\t") != std::string_view::npos;
  if (!delimited) line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
  std::vector<std::string_view> fields;
  while (!line.empty()) {
    const std::size_t end = std::min(line.find_first_of(delimited ? ",;\t" : " "), line.size());
    std::string_view field = line.substr(0, end);
    field.remove_prefix(std::min(field.find_first_not_of("\" "), field.size()));
    fields.push_back(field.substr(0, field.find_last_not_of("\" ") + 1));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  return fields;
}

/// The column that a header names as the mesh code.
std::optional<std::size_t> code_column(const std::vector<std::string_view>& header) {
  for (std::size_t column = 0; column < header.size(); ++column) {
    std::string name(header[column]);
    std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
    const bool named = name.starts_with("mesh") || name.ends_with("mesh") || name == "key_code" ||
                       name.find("メッシュ") != std::string::npos;
    if (named) return column;
  }
  return std::nullopt;
}

bool all_digits(std::string_view field) {
  return field.size() >= 4 && field.find_first_not_of("0123456789-") == std::string_view::npos;
}

}  // namespace

std::optional<std::vector<MeshCell>> read_mesh_list(const std::filesystem::path& file) {
  const std::string name = (file.extension() == ".gz" ? "/vsigzip/" : "") + file.string();
  const std::unique_ptr<VSILFILE, decltype(&VSIFCloseL)> stream(VSIFOpenL(name.c_str(), "rb"),
                                                                VSIFCloseL);
  if (!stream || std::filesystem::is_directory(file)) return std::nullopt;
  note_input(file);
  std::vector<MeshCell> cells;
  std::optional<std::size_t> column;
  bool header_seen = false;
  std::size_t number = 0;
  while (const char* line = CPLReadLine2L(stream.get(), longest_line, nullptr)) {
    if (++number == 1 && std::strpbrk(line, "{<") != nullptr) return std::nullopt;  // JSON or XML
    const std::vector<std::string_view> fields = fields_of(line);
    if (fields.empty() || fields[0].starts_with('#')) continue;
    // A list of points or a grid in text is not ours: it has a name or a decimal where codes stand.
    if (!column && all_digits(fields[0]) && (fields.size() == 1 || parse_mesh_code(fields[0]))) {
      column = 0;
    } else if (!column) {
      if (std::exchange(header_seen, true)) return std::nullopt;
      column = code_column(fields);
      continue;
    }
    const std::string_view code = *column < fields.size() ? fields[*column] : "";
    const auto cell = parse_mesh_code(code);
    if (!cell) {
      throw InputError({file.string(), number},
                       fmt::format("\"{}\" is not a JIS X 0410 mesh code, such as 53394611", code));
    }
    cells.push_back(*cell);
  }
  if (!column) return std::nullopt;
  if (cells.empty()) throw InputError({file.string()}, "the mask is empty: it lists no mesh code");
  return cells;
}

MeshPixels::MeshPixels(const std::vector<MeshCell>& cells, MeshLevel finest) {
  const MeshLevel level = std::min(finest, std::ranges::max(cells, {}, &MeshCell::level).level);
  const int fine = cells_per_side(level);
  layers_.resize(static_cast<std::size_t>(level) + 1);
  // Rows run south from the equator, so they are negative until the frame is known.
  int top = INT_MAX;
  int bottom = INT_MIN;
  int left = INT_MAX;
  int right = INT_MIN;
  for (const MeshCell& cell : cells) {
    Layer& layer = layers_[static_cast<std::size_t>(std::min(cell.level, level))];
    const int own = cells_per_side(cell.level);
    layer.side = std::max(1, fine / own);
    const int row = -(cell.north * fine / own + layer.side);
    const int column = cell.east * fine / own;
    layer.rows_and_columns.emplace_back(row, column);
    top = std::min(top, row);
    bottom = std::max(bottom, row + layer.side);
    left = std::min(left, column);
    right = std::max(right, column + layer.side);
  }
  for (Layer& layer : layers_) {
    for (auto& corner : layer.rows_and_columns) corner = {corner.first - top, corner.second - left};
    std::ranges::sort(layer.rows_and_columns);
  }
  const int origin_column = static_cast<int>(mesh_origin_longitude) * fine;
  const Grid grid{mesh_lattice(level), {origin_column + left, top, right - left, bottom - top}};
  frame_.emplace(grid.lattice.crs, grid.geotransform(), grid.columns(), grid.rows());
}

std::vector<float> MeshPixels::read(const Window& window) const {
  std::vector<float> values(window.size());
  const int left = static_cast<int>(window.column);
  const int top = static_cast<int>(window.row);
  for (const auto& [side, corners] : layers_) {
    if (corners.empty()) continue;
    for (int row = top - side + 1; row < top + window.rows; ++row) {
      const auto first = std::ranges::lower_bound(corners, std::pair(row, left - side + 1));
      const auto last =
          std::lower_bound(first, corners.end(), std::pair(row, left + window.columns));
      for (auto corner = first; corner != last; ++corner) {
        const int from = std::max(corner->second - left, 0);
        const int to = std::min(corner->second + side - left, window.columns);
        for (int y = std::max(row - top, 0); y < std::min(row + side - top, window.rows); ++y) {
          std::fill_n(&values[y * window.columns + from], to - from, 1.0F);
        }
      }
    }
  }
  return values;
}

}  // namespace sunmesh
