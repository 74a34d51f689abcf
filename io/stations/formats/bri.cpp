// The regional files of the Building Research Institute's residential energy standard.

#include <algorithm>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

struct Meaning {
  std::string_view name_start;
  Element element;
  double scale;
};

constexpr double watts_per_mj = 1e6 / seconds_per_hour;
constexpr std::array<Meaning, 3> meanings = {{{"法線面直達日射量", Element::dni, watts_per_mj},
                                              {"水平面天空日射量", Element::diffuse, watts_per_mj},
                                              {"外気温", Element::temperature, 1}}};

std::optional<std::size_t> cell_starting(const RowReader& row, std::string_view start) {
  const auto found = std::ranges::find_if(
      row.cells(), [&](std::string_view cell) { return cell.starts_with(start); });
  return found == row.cells().end() ? std::nullopt
                                    : std::optional<std::size_t>(found - row.cells().begin());
}

/// BRI's title is a region and a place, then the place's number in brackets.
bool is_numbered(std::string_view title) {
  const std::size_t bracket = title.find_last_not_of("0123456789)");
  return title.ends_with(')') && bracket < title.size() - 2 && title[bracket] == '(' &&
         title.size() - bracket <= 5;
}

/// Leaves the reader on the names of the columns, and gives the title above them.
std::optional<std::string> find_header(RowReader& rows) {
  std::string title;
  for (int count = 0; count < 10 && rows.next(); ++count) {
    // With times of its own and without BRI's title, it is a plain table.
    const bool timed = std::ranges::any_of(
        rows.cells(), [](auto cell) { return find_role(folded(cell)) >= Role::time_end; });
    if (cell_starting(rows, "太陽高度角") && (!timed || is_numbered(title)) &&
        std::ranges::all_of(meanings, [&](const Meaning& one) {
          return cell_starting(rows, one.name_start).has_value();
        })) {
      return title;
    }
    if (title.ends_with(')')) continue;
    title = narrowed(joined_cells(rows, 0, rows.filled()));
    for (const std::string_view cell : rows.cells()) {
      if (narrowed(cell).ends_with(')') && !cell.starts_with('(')) title = narrowed(cell);
    }
  }
  return std::nullopt;
}

void read_bri(RowReader& rows, Findings& findings) {
  const std::string title = *find_header(rows);
  const std::size_t bracket = title.rfind('(');
  const bool numbered = bracket != std::string::npos && title.ends_with(')') &&
                        bracket + 2 < title.size() && !findings.options.id;
  // The sun's position in each row is that on the hour.
  const auto source = std::make_shared<Source>(Source{.file = rows.file(),
                                                      .format = "BRI",
                                                      .label = TimeLabel::mid,
                                                      .step_s = seconds_per_hour,
                                                      .typical = true});
  Mention& station = findings.add(source,
                                  numbered ? title.substr(bracket + 1, title.size() - bracket - 2)
                                           : default_station_id(rows.file(), findings.options),
                                  rows.line());
  station.name = trimmed(std::string_view(title).substr(0, bracket));
  set_typical_hours(station.rows, japan_utc_offset_s);

  const std::size_t width = rows.filled();
  std::vector<std::size_t> cells;
  for (const Meaning& meaning : meanings) {
    cells.push_back(*cell_starting(rows, meaning.name_start));
    if (meaning.element != Element::temperature &&
        folded(rows.cell(cells.back())).find("_mj_") == std::string::npos) {
      rows.refuse("{} is not in MJ/hm2, as BRI's files are", excerpt(rows.cell(cells.back())));
    }
    station.rows.columns.push_back({meaning.element});
  }
  const std::size_t sun = *cell_starting(rows, "太陽高度角");
  const auto is_empty = [&](std::size_t cell) { return rows.cell(cell).empty(); };
  while (rows.next()) {
    // An added column may run on past the last hour.
    if (rows.cells().size() >= width && is_empty(sun) && std::ranges::all_of(cells, is_empty))
      continue;
    if (rows.cell(0).size() > 1 && std::ranges::none_of(rows.text(), is_digit) &&
        rows.filled() == 1)
      continue;  // a remark
    if (rows.cells().size() < width || rows.filled() > width)
      rows.refuse_cut("the row has other cells than the header");
    station.rows.lines.push_back(static_cast<std::int64_t>(rows.line()));
    for (std::size_t index = 0; index < meanings.size(); ++index) {
      const double value = number_in(rows, cells[index], findings.remarks).value_or(missing_value);
      station.rows.columns[index].push_back(static_cast<float>(value * meanings[index].scale),
                                            flag_in_typical_year(meanings[index].element));
    }
  }
  require_whole_year(station.rows.lines.size(), rows, "BRI");
}

bool is_bri(RowReader& rows) {
  RowReader ahead = rows;
  return find_header(ahead).has_value();
}

}  // namespace

const Format bri_format = {"BRI", is_bri, read_bri, "CP932"};

}  // namespace sunmesh
