// The regional files of the Building Research Institute's residential energy standard.

#include <algorithm>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

struct Meaning {
  std::string_view name_start;
  ScaledElement as;
};

constexpr double watts_per_mj = 1e6 / seconds_per_hour;
constexpr std::array<Meaning, 3> meanings = {
    {{"法線面直達日射量", {Element::dni, watts_per_mj}},
     {"水平面天空日射量", {Element::diffuse, watts_per_mj}},
     {"外気温", {Element::temperature, 1}}}};

std::optional<std::size_t> find_cell(const RowReader& row, std::string_view start) {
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
    if (find_cell(rows, "太陽高度角") && (!timed || is_numbered(title)) &&
        std::ranges::all_of(meanings, [&](const Meaning& one) {
          return find_cell(rows, one.name_start).has_value();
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

void read_bri(const Document& document, Findings& findings) {
  RowReader rows(document.text, guess_delimiter(document.text), document.file);
  const std::optional<std::string> title = find_header(rows);
  if (!title) throw InputError({document.file}, "is not one of BRI's regional files");
  const std::size_t bracket = title->rfind('(');
  const bool numbered = bracket != std::string::npos && title->ends_with(')') &&
                        bracket + 2 < title->size() && !findings.options.id;
  // The sun's position in each row is that on the hour.
  const auto source = std::make_shared<Source>(Source{.file = document.file,
                                                      .format = "BRI",
                                                      .label = TimeLabel::mid,
                                                      .step_s = seconds_per_hour,
                                                      .typical = true});
  Sighting& station =
      findings.add(source,
                   numbered ? title->substr(bracket + 1, title->size() - bracket - 2)
                            : default_station_id(document.file, findings.options),
                   rows.line());
  station.name = trimmed(std::string_view(*title).substr(0, bracket));
  station.rows = typical_hours(source, japan_utc_offset_s);

  const std::size_t width = rows.filled();
  std::vector<std::size_t> cells;
  for (const Meaning& meaning : meanings) {
    cells.push_back(*find_cell(rows, meaning.name_start));
    if (meaning.as.element != Element::temperature &&
        folded(rows.cell(cells.back())).find("_mj_") == std::string::npos) {
      throw InputError(rows.origin(),
                       excerpt(rows.cell(cells.back())) + " is not in MJ/hm2, as BRI's files are");
    }
    station.rows.columns.push_back({meaning.as.element});
  }
  const std::size_t sun = *find_cell(rows, "太陽高度角");
  const auto is_empty = [&](std::size_t cell) { return rows.cell(cell).empty(); };
  while (rows.next()) {
    // An added column may run on past the last hour.
    if (rows.cells().size() >= width && is_empty(sun) && std::ranges::all_of(cells, is_empty))
      continue;
    if (rows.cell(0).size() > 1 && std::ranges::none_of(rows.text(), is_digit) &&
        rows.filled() == 1)
      continue;  // a remark
    if (rows.cells().size() < width || rows.filled() > width) {
      throw InputError(rows.origin(),
                       "the row has other cells than the header: is the file cut short?");
    }
    station.rows.lines.push_back(static_cast<std::int64_t>(rows.line()));
    for (std::size_t index = 0; index < meanings.size(); ++index) {
      const ScaledElement& meaning = meanings[index].as;
      const std::optional<double> value = number_in(rows, cells[index], findings.remarks);
      station.rows.columns[index].push_back(
          value ? static_cast<float>(*value * meaning.scale) : missing_value,
          meaning.element <= Element::dni ? Flag::estimated : Flag::observed);
    }
  }
  require_whole_year(station.rows.lines.size(), rows.origin(), "BRI");
}

bool is_bri(const Document& head) {
  RowReader rows(head.text, guess_delimiter(head.text), head.file);
  return find_header(rows).has_value();
}

}  // namespace

const Format bri_format = {"BRI", is_bri, read_bri, "CP932"};

}  // namespace sunmesh
