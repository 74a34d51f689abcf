#include "io/stations/formats/table_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/stations/formats/fields.hpp"
#include "io/text/length_units.hpp"

namespace sunmesh {
namespace {

/// A spreadsheet's row of sums.
bool is_total(std::string_view cell) {
  return cell == "Total" || cell == "total" || cell == "TOTAL" || cell == "合計";
}

}  // namespace

TableRows::TableRows(const TableLayout& layout, const Document& document, Remarks& remarks,
                     std::function<bool(std::string_view)> is_data)
    : layout_(layout),
      remarks_(remarks),
      rows_(document.text, layout.delimiter, document.file, document.first_line),
      is_data_(std::move(is_data)) {
  rows_.keep_comments();
}

bool TableRows::next() {
  while (rows_.next()) {
    if (rows_.line() >= layout_.first_row_line && is_data_row()) return true;
  }
  return false;
}

bool TableRows::is_data_row() {
  const std::size_t filled = rows_.filled();
  const std::size_t cells = rows_.cells().size();
  const std::string_view first = rows_.cell(0);
  if (filled == layout_.width && rows_.cell(filled - 1) == layout_.header.back() &&
      first == layout_.header.front()) {
    return false;  // the header again, in files joined end to end
  }
  const bool whole = cells >= layout_.width && layout_.width > 1;
  const bool points = layout_.kind == TableKind::points;
  // "#2 roof" is a name.
  const bool named =
      points && whole && layout_.cell_of(Role::id) == 0U && first.size() > 1 && is_digit(first[1]);
  const bool comment = rows_.is_comment() && !named;
  if (comment || (filled == 1 && is_remark(first)) ||
      (is_total(first) && (!points || filled < 3 || has_no_place()))) {
    constexpr std::size_t most_notes = 100;
    if ((!comment || whole) && remarks_.notes.size() < most_notes) {
      remarks_.notes.push_back(
          fmt::format("{}: passed over {}{}", to_string(rows_.origin()), excerpt(rows_.text()),
                      comment ? "; a name that starts with # needs quotes" : ""));
    }
    return false;
  }
  if (layout_.kind == TableKind::meshes) return true;
  if ((cells >= layout_.width || points) && filled <= layout_.width) return true;
  const std::string cause =
      fmt::format("the row has {} cells, but the header has {}", cells, layout_.width);
  if (cells < layout_.width && rows_.rest().empty()) {
    throw InputError(rows_.origin(), cause + ": is the file cut short?");
  }
  bad(cause + (cells > layout_.width && layout_.delimiter == ','
                   ? ". A decimal comma, or a comma in a name, needs quotes around its cell"
                   : ""));
  return false;
}

bool TableRows::has_no_place() const {
  const bool has_columns = layout_.has(Role::latitude) || layout_.mesh_cell;
  return has_columns && cell(Role::latitude).empty() && cell(layout_.mesh_cell).empty() &&
         cell(layout_.station_cell).empty();
}

/// Words under or between the rows, and not the start of a cut row.
bool TableRows::is_remark(std::string_view text) const {
  if (is_digit(text[0]) || is_data_(text)) return false;
  const bool wordy = text.find_first_of(" :") != std::string_view::npos || text.size() > 12;
  return wordy || (!rows_.unfinished() && std::ranges::none_of(text, is_digit));
}

std::optional<double> TableRows::number(std::string_view text, std::string_view name) {
  if (text.empty()) return std::nullopt;
  if (const std::optional<double> value = parse(text)) {
    return is_missing_number(*value) ? std::nullopt : value;
  }
  if (is_missing_word(text)) return std::nullopt;
  if (parse_number(text)) {
    rows_.refuse(
        "{} is {}, which may have decimals or thousands. Set stations.decimal to \"point\" or "
        "\"comma\"",
        name, excerpt(text));
  }
  bad(fmt::format("{} is {}, which is not a number", name, excerpt(text)));
  return std::nullopt;
}

std::optional<double> TableRows::elevation_m() {
  std::string_view text = cell(Role::elevation);
  const std::size_t end = std::min(text.find_first_not_of("+-.,0123456789"), text.size());
  const std::optional<double> own_unit = end > 0 ? metres_per_unit(text.substr(end)) : std::nullopt;
  const std::optional<double> value =
      number(own_unit ? text.substr(0, end) : text, "the elevation");
  const double unit = own_unit.value_or(layout_.elevation_unit_m);
  if (!value || unit == 1) return value;
  return std::round(*value * unit * 1000) / 1000;
}

std::optional<double> TableRows::angle(Role degrees_role, Role minutes_role) const {
  const std::optional<double> degrees = parse_degrees(cell(degrees_role));
  if (!degrees || !layout_.has(minutes_role)) return degrees;
  const std::optional<double> minutes = parse_degrees(cell(minutes_role));
  if (!minutes || *minutes < 0 || *minutes > 60) return std::nullopt;
  return *degrees + (is_negative_angle(cell(degrees_role)) ? -*minutes : *minutes) / 60;
}

std::optional<std::pair<double, double>> TableRows::position() {
  const std::optional<double> latitude = angle(Role::latitude, Role::latitude_minutes);
  const std::optional<double> longitude = angle(Role::longitude, Role::longitude_minutes);
  if (latitude && longitude) return std::pair(*latitude, *longitude);
  bad(fmt::format("latitude {} and longitude {} are not a position in degrees",
                  excerpt(cell(Role::latitude)), excerpt(cell(Role::longitude))));
  return std::nullopt;
}

}  // namespace sunmesh
