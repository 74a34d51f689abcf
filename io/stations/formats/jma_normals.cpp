// JMA's bulk normals: nml_amd_m_*.csv (AMeDAS) and nml_sfc_m_*.csv (offices), a line per element.

#include <algorithm>
#include <map>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

constexpr int office_months = 11;
constexpr int amedas_months = 21;
constexpr std::size_t first_value = 6;
constexpr std::size_t row_length = first_value + 2 * (months_per_year + 1);
constexpr std::string_view antarctic_station = "89532";

constexpr std::array<NumberedElement, 5> codes = {
    {{500, Element::temperature, 0.1},
     {3000, Element::cloud, 0.1},
     {3500, Element::sunshine, 0.1},
     {3800, Element::global, 0.1 / mj_per_day_per_watt},
     {5100, Element::snow10_days, 0.1}}};

/// Kind, station, element, count of years, first year, last year.
bool is_normals_row(const RowReader& row) {
  const auto within = [&](std::size_t cell, int low, int high) {
    const std::optional<int> number = row.integer(cell);
    return number >= low && number <= high;
  };
  return within(0, 10, 29) && within(1, 10000, 99999) && within(2, 100, 9999) && within(3, 0, 60) &&
         (within(4, 1900, latest_year) || within(4, 0, 0));
}

/// The kind of the first lines that are JMA normals.
std::optional<int> kind_of(RowReader rows) {
  for (int count = 0; count < 8 && rows.next(); ++count) {
    if (is_normals_row(rows)) return rows.integer(0);
    if (names_columns(rows)) break;
  }
  return std::nullopt;
}

/// The archives also hold normals of days, of ten days and of regions.
bool is_other_normals(const std::string& file) {
  const std::string name = file_name(file);
  return has_part(file, "regional_average/") || (name.starts_with("nml_") && name.size() > 10 &&
                                                 name[7] == '_' && name.substr(7, 3) != "_m_");
}

bool is_jma_normals(RowReader& rows) {
  return kind_of(rows) || is_other_normals(rows.file());
}

void read_row(const RowReader& row, const NumberedElement& code, Mention& station,
              Remarks& remarks) {
  for (int month = 1; month <= months_per_year; ++month) {
    const std::size_t cell = first_value + 2 * static_cast<std::size_t>(month - 1);
    // 8 is good and 7 for reference; 6 and 5 are the same for "none occurred"; 0 is no statistic.
    const std::optional<int> remark = row.integer(cell + 1);
    if (remark == 0) continue;
    if (!remark || *remark < 5 || *remark > 8) {
      remarks.bad_value(row.origin(), "the flag of {} is {}, not 0 or 5 to 8",
                        month_names[month - 1], excerpt(row.cell(cell + 1)));
      continue;
    }
    const std::optional<double> value = number_in(row, cell, remarks);
    if (!value) continue;
    MonthlyRecord& record = station.add_month({.month = month, .origin = row.origin()},
                                              code.element, *value * code.scale, Flag::observed);
    if (code.element == Element::global) {
      record.first_year = row.integer(4);
      record.last_year = row.integer(5);
    }
  }
}

void read_jma_normals(RowReader& rows, Findings& findings) {
  const int kind = is_other_normals(rows.file()) ? 0 : kind_of(rows).value_or(0);
  if (kind != office_months && kind != amedas_months) {
    findings.remarks.notes.emplace_back(
        "passed over JMA normals other than the stations' monthly ones");
    return;
  }
  const auto source = std::make_shared<Source>(
      Source{.file = rows.file(),
             .format = "JMA normals",
             .network = kind == office_months ? JmaNetwork::office : JmaNetwork::amedas});
  std::map<std::string, std::size_t> stations;
  while (rows.next()) {
    if (rows.filled() <= 2 && !rows.integer(0)) continue;  // a remark
    if (rows.cells().size() < row_length) {
      rows.refuse_cut("a line of JMA's monthly normals has {} numbers, and this has {}", row_length,
                      rows.filled());
    }
    if (!is_normals_row(rows) || rows.filled() > row_length) {
      rows.refuse(
          "the line is not a kind, a station, an element, three numbers for the period, and 13 "
          "values with their flags");
    }
    const std::string id = std::to_string(*rows.integer(1));
    if (id == antarctic_station) {
      findings.remarks.notes.emplace_back("passed over JMA's station in Antarctica, 89532");
      continue;
    }
    const auto [entry, added] = stations.try_emplace(id, findings.mentions.size());
    if (added) findings.add(source, id, rows.line());
    const auto* code = std::ranges::find(codes, *rows.integer(2), &NumberedElement::number);
    if (code == codes.end() || findings.options.excludes(id)) continue;
    read_row(rows, *code, findings.mentions[entry->second], findings.remarks);
  }
}

}  // namespace

const Format jma_normals_format = {"JMA normals", is_jma_normals, read_jma_normals, "CP932"};

}  // namespace sunmesh
