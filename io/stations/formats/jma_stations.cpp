// JMA's lists of stations: ame_master.csv, amedastable.json and the indexes of the normals.

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"

namespace sunmesh {
namespace {

struct ListLayout {
  std::size_t id = 0;
  std::size_t name = 1;
  std::optional<std::size_t> other_name;
  std::optional<std::size_t> region;
  std::size_t position = 4;  ///< Four cells of degrees and minutes, then the elevation.
  std::size_t width = 9;
};

std::optional<ListLayout> master_layout(const RowReader& row) {
  const auto find = [&](std::string_view name) { return find_cell(row.cells(), name); };
  const auto region = find("都府県振興局");
  const auto id = find("観測所番号");
  const auto name = find("観測所名");
  const auto position = find("緯度_度");
  if (!region || !id || !name || !position) return std::nullopt;
  // Columns in another order are left to the reader of plain tables.
  std::size_t next = *position;
  for (const char* wanted : {"緯度_分", "経度_度", "経度_分", "海面上の高さ_m"}) {
    if (find(wanted) != ++next) return std::nullopt;
  }
  return ListLayout{*id, *name, std::nullopt, region, *position, row.filled()};
}

/// Number, the name in kanji, kana and Latin letters, position, elevation.
bool is_index_row(const RowReader& row) {
  return row.filled() >= 9 && row.integer(0) >= 10000 && !row.number(1) && !row.number(2) &&
         !row.number(3) && degrees_and_minutes(row, 4);
}

/// Leaves the reader on the first station.
std::optional<ListLayout> find_list(RowReader& rows) {
  bool index_header = false;
  for (int count = 0; count < 8 && rows.next(); ++count) {
    if (const auto layout = master_layout(rows)) return rows.next() ? layout : std::nullopt;
    // An index has a second row of header, with nothing under the number.
    if (rows.cell(0).empty() && rows.filled() >= 8) index_header = true;
    if (is_index_row(rows) && (index_header || (count == 0 && rows.filled() > 10) ||
                               has_part(rows.file(), "station_index"))) {
      return ListLayout{.other_name = 3};
    }
  }
  return std::nullopt;
}

bool is_json_table(std::string_view text) {
  return trimmed(text.substr(0, 100)).starts_with('{') && has_part(text, "\"kjName\"") &&
         !has_part(text, "\"FeatureCollection\"");
}

void read_json(const RowReader& rows, const std::shared_ptr<Source>& source, Findings& findings) {
  const auto shallow = [](int depth, auto, auto&) { return depth < 4; };
  const auto table = nlohmann::json::parse(rows.rest(), shallow, false);
  if (!table.is_object())
    throw InputError({rows.file()}, "is not valid JSON: is the file cut short?");
  for (const auto& [id, entry] : table.items()) {
    try {
      const auto angle = [](const nlohmann::json& parts) {
        return parts.at(0).get<double>() + parts.at(1).get<double>() / 60;
      };
      Mention& station = findings.add(source, id, 1);
      station.name = entry.at("kjName").get<std::string>();
      station.other_name = entry.value("enName", "");
      if (entry.contains("alt") && entry["alt"].is_number())
        station.elevation_m = entry["alt"].get<double>();
      findings.place(station, {angle(entry.at("lat")), angle(entry.at("lon"))});
    } catch (const nlohmann::json::exception&) {
      findings.remarks.bad_value({rows.file()},
                                 "station {} lacks kjName, or lat and lon as [degrees, minutes]",
                                 excerpt(id));
    }
  }
}

bool is_jma_stations(RowReader& rows) {
  RowReader ahead = rows;
  return is_json_table(rows.rest()) || find_list(ahead);
}

void read_jma_stations(RowReader& rows, Findings& findings) {
  const auto source = std::make_shared<Source>(Source{rows.file(), "JMA station list"});
  if (is_json_table(rows.rest())) {
    read_json(rows, source, findings);
    return;
  }
  const ListLayout layout = *find_list(rows);
  std::set<std::string> seen;
  do {
    const bool numbers =
        std::ranges::any_of(rows.cells(), [](auto cell) { return parse_number(cell).has_value(); });
    if (!numbers && !rows.unfinished()) continue;  // a remark
    if (rows.cells().size() < layout.width) rows.refuse_cut("the line stops too soon");
    // A second row of one number is the site of some of its instruments.
    const std::string id = station_id_of(rows.cell(layout.id));
    if (!seen.insert(id).second) continue;
    const auto position = degrees_and_minutes(rows, layout.position);
    if (!position) {
      findings.remarks.bad_value(rows.origin(), "station {} has no position in degrees and minutes",
                                 excerpt(id));
      continue;
    }
    Mention& station = findings.add(source, id, rows.line());
    station.name = rows.cell(layout.name);
    if (layout.other_name) station.other_name = rows.cell(*layout.other_name);
    if (layout.region) station.region = rows.cell(*layout.region);
    station.elevation_m = rows.number(layout.position + 4);
    findings.place(station, *position);
  } while (rows.next());
}

}  // namespace

const Format jma_stations_format = {"JMA station list", is_jma_stations, read_jma_stations,
                                    "CP932"};

}  // namespace sunmesh
