// NREL's Typical Meteorological Year 3 (Wilcox and Marion, 2008).

#include <fmt/core.h>

#include <algorithm>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

constexpr std::array<std::pair<std::string_view, Element>, 9> known_columns = {
    {{"ghi_w_m2", Element::global},
     {"dni_w_m2", Element::dni},
     {"dhi_w_m2", Element::diffuse},
     {"totcld_tenths", Element::cloud},
     {"dry_bulb_c", Element::temperature},
     {"dew_point_c", Element::dew_point},
     {"wdir_degrees", Element::wind_direction},
     {"wspd_m_s", Element::wind_speed},
     {"alb_unitless", Element::albedo}}};
constexpr double no_value = -9900;

/// Leaves the reader on the line of the site, which is above that of the columns.
bool find_site(RowReader& rows) {
  for (int count = 0; count < 5 && rows.next(); ++count) {
    RowReader ahead = rows;
    if (rows.filled() == 7 && ahead.next() && folded(ahead.cell(0)) == "date_mm_dd_yyyy")
      return true;
  }
  return false;
}

DateTime end_of_hour(const RowReader& row) {
  const std::optional<Stamp> date = parse_stamp(row.cell(0), DateOrder::month_first);
  const std::optional<Stamp> clock = parse_stamp(row.cell(1));
  if (!date || !date->has_day || !clock || !clock->has_clock || clock->at.minute != 0) {
    throw InputError(row.origin(),
                     "the row does not start with a date as MM/DD/YYYY and a whole hour");
  }
  DateTime end = date->at;
  end.hour = clock->at.hour;
  return end;
}

void read_tmy3(const Document& document, Findings& findings) {
  RowReader rows(document.text, guess_delimiter(document.text), document.file);
  if (!find_site(rows)) throw InputError({document.file}, "is not a TMY3 file");
  const auto source = std::make_shared<Source>(
      Source{.file = document.file, .format = "TMY3", .step_s = seconds_per_hour, .typical = true});
  Sighting& station = findings.add(source, rows.cell(0), rows.line());
  station.name = rows.cell(1);
  take_site(rows, {.latitude = 4, .longitude = 5, .zone = 3, .elevation = 6}, station, findings);

  rows.next();
  const std::size_t width = rows.filled();
  std::vector<std::size_t> cells;
  for (const auto& [name, element] : known_columns) {
    const auto found = std::ranges::find(rows.cells(), name, folded);
    if (found == rows.cells().end()) continue;
    cells.push_back(found - rows.cells().begin());
    station.rows.columns.push_back({element});
  }
  std::vector<DateTime> ends;
  while (rows.next()) {
    if (rows.cells().size() < width)
      throw InputError(rows.origin(), "the row stops too soon: is the file cut short?");
    ends.push_back(end_of_hour(rows));
    station.rows.lines.push_back(static_cast<std::int64_t>(rows.line()));
    for (std::size_t index = 0; index < cells.size(); ++index) {
      FragmentColumn& column = station.rows.columns[index];
      const std::optional<double> value = number_in(rows, cells[index], findings.remarks);
      const bool known =
          value && *value != no_value && (column.element != Element::albedo || *value > 0);
      column.push_back(known ? static_cast<float>(*value) : missing_value,
                       column.element <= Element::dni ? Flag::estimated : Flag::observed);
    }
  }
  require_whole_year(ends.size(), rows.origin(), "TMY3");
  lay_out_times(ends, station.rows);
}

bool is_tmy3(const Document& head) {
  RowReader rows(head.text, guess_delimiter(head.text), head.file);
  return find_site(rows);
}

}  // namespace

const Format tmy3_format = {"TMY3", is_tmy3, read_tmy3};

}  // namespace sunmesh
