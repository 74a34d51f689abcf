#include "io/stations/place_table.hpp"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "base/log.hpp"
#include "grid/mesh.hpp"
#include "io/stations/formats/layers.hpp"
#include "io/stations/formats/table_head.hpp"
#include "io/stations/unpack.hpp"

namespace sunmesh {
namespace {

/// Other text, such as a polygon in WKT, may have lines of any length.
constexpr std::size_t head_bytes = std::size_t{64} << 10;

bool is_mesh_code(std::string_view cell) {
  return parse_mesh_code(mesh_code_in(cell)).has_value();
}

bool names_mesh(std::string_view key) {
  return key.starts_with("mesh") || key.ends_with("mesh") || key.ends_with("mesh_code") ||
         key == "key_code" || has_part(key, "メッシュ");
}

/// Where several columns could serve, the first does; for meshes, the first with a code under it.
template <class Names>
TableLayout place_columns(const Names& names, const RowReader& below, const ReadOptions& options) {
  TableLayout layout;
  std::optional<std::size_t> site;
  for (std::size_t cell = names.size(); cell-- > 0;) {
    const std::string key = meaning_of(names[cell], options);
    const std::optional<Role> role = find_role(key);
    if (role == Role::elevation && is_bare_height(key) && layout.has(*role)) continue;
    if (role) layout.cell_of(*role) = cell;
    if (role == Role::elevation) layout.elevation_unit_m = elevation_unit(key).value_or(1);
    if (key == "site") site = cell;
    if (key == "station_id" || key == "stationid") layout.station_cell = cell;
    if (names_mesh(key) && (!layout.mesh_cell || is_mesh_code(below.cell(cell))))
      layout.mesh_cell = cell;
  }
  auto& label = layout.cell_of(Role::id);
  if (site || !label) label = site ? site : layout.cell_of(Role::name);
  return layout;
}

/// A list of mesh codes needs no header. A grid or a table in text is no such list: it has a name
/// or a decimal where codes stand.
bool begins_bare_list(const RowReader& row, int rows_above) {
  const std::string code = mesh_code_in(row.cell(0));
  const bool digits = code.size() >= 4 && code.find_first_not_of("0123456789-") == code.npos;
  const bool alone = row.filled() == 1;
  return rows_above < 2 ? digits && (alone || is_mesh_code(code)) : alone && is_mesh_code(code);
}

bool has_only_decimal_commas(RowReader rows) {
  std::set<DecimalMark> marks;
  while (rows.next()) {
    for (const std::string_view cell : rows.cells()) {
      if (const std::optional<DecimalMark> mark = decimal_mark_of(cell)) marks.insert(*mark);
    }
  }
  return marks == std::set{DecimalMark::comma};
}

class PlaceReader {
 public:
  PlaceReader(TableKind kind, const ReadOptions& options,
              const std::function<void(TableRows&)>& visit)
      : kind_(kind), options_(options), visit_(visit), remarks_(options) {}

  bool read(const std::filesystem::path& file) {
    Unpacker unpacker(file);
    bool any = false;
    while (const std::optional<Member> member = unpacker.next()) {
      const std::string& name = member->name;
      if (is_sidecar(name) || (member->in_archive && (is_litter(name) || is_paperwork(name))))
        continue;
      const bool layers = may_have_layers(name, member->head);
      const bool text = !layers && !is_binary(member->head);
      // A raster or a GIS file is a mask of another kind.
      const bool markup = trimmed(member->head).find_first_of("{<") == 0;
      if (kind_ == TableKind::meshes && (!text || markup) && !is_workbook(*member)) break;
      if (text) any = read_text(*member) || any;
      if (layers) any = read_sheets(layer_file(file, *member)) || any;
    }
    for (const std::string& text : remarks_.notes) note(text);
    return any;
  }

 private:
  bool read_sheets(LayerFile file) {
    bool any = false;
    for (const LayerText& layer :
         read_layers(std::move(file), options_.encoding.value_or(""), remarks_.notes)) {
      const std::optional<TableLayout> layout = find_layout({layer.name, layer.text});
      if (layout) read_rows(*layout, {layer.name, layer.text});
      if (!layout) remarks_.notes.push_back(layer.name + ": passed over, it names no places");
      any = any || layout;
    }
    return any;
  }

  bool read_text(const Member& member) {
    TextBlocks blocks(member.name, member.bytes, options_.encoding.value_or(""));
    std::optional<TextBlock> block = blocks.next();
    const std::optional<TableLayout> layout = find_layout({member.name, block->text});
    for (; layout && block; block = blocks.next()) {
      if (!block->note.empty() && (kind_ == TableKind::points || layout->width > 1))
        remarks_.notes.push_back(block->note);
      read_rows(*layout, {member.name, block->text, block->first_line});
    }
    return layout.has_value();
  }

  std::size_t header_score(const RowReader& row, int rows_above) const {
    const bool meshes = kind_ == TableKind::meshes;
    if (meshes && begins_bare_list(row, rows_above)) return 1;
    RowReader below = row;
    below.next();
    const TableLayout columns = place_columns(row.cells(), below, options_);
    const bool coded = columns.mesh_cell && is_mesh_code(below.cell(*columns.mesh_cell));
    const bool listed = below.filled() > 0 && begins_bare_list(below, 0);
    // Above a bare list, or far down, "mesh" is a word in a title.
    const std::size_t mesh =
        coded ? 2 : columns.mesh_cell && !listed && (rows_above < 2 || !meshes);
    if (meshes) return mesh;
    const bool placed = columns.has(Role::latitude) && columns.has(Role::longitude);
    const std::size_t score = mesh + (placed ? 3 : 0) + (columns.station_cell ? 2 : 0);
    return score > 0 && columns.has(Role::id) ? score + 1 : score;
  }

  std::optional<TableLayout> find_layout(const Document& document) {
    const Document top{document.file, document.text.substr(0, head_bytes)};
    const std::optional<TableHead> head = find_table_head(
        top, options_,
        [&](const RowReader& row, char, int above) { return header_score(row, above); });
    if (!head) return std::nullopt;
    RowReader rows = head->rows();
    rows.next();
    TableLayout layout = place_columns(head->names, rows, options_);
    layout.kind = kind_;
    layout.take_head(*head);
    if (kind_ == TableKind::meshes && is_digit(mesh_code_in(head->header[0])[0]) &&
        !names_mesh(folded(head->header[0]))) {
      return TableLayout{.kind = kind_,
                         .delimiter = head->delimiter,
                         .mesh_cell = 0,
                         .first_row_line = head->origin.line};
    }
    const auto& latitude = layout.cell_of(Role::latitude);
    const bool commas = (latitude && has_part(rows.cell(*latitude), ',')) ||
                        (head->delimiter != ',' && has_only_decimal_commas(head->rows()));
    if (commas || head->delimiter == ';')
      layout.decimal = commas ? DecimalMark::comma : DecimalMark::unknown;
    layout.points_are_decimal = !commas;
    if (const auto& height = layout.cell_of(Role::elevation);
        height && kind_ == TableKind::points && is_bare_height(folded(head->names[*height]))) {
      remarks_.notes.push_back(bare_height_note(*head, *height));
    }
    return layout;
  }

  void read_rows(const TableLayout& layout, const Document& document) {
    TableRows rows(layout, document, remarks_, [&](std::string_view text) {
      return narrowed(text).find_first_of(layout.station_cell == 0U ? ":" : ": ") ==
             std::string::npos;
    });
    while (rows.next()) visit_(rows);
  }

  TableKind kind_;
  const ReadOptions& options_;
  const std::function<void(TableRows&)>& visit_;
  Remarks remarks_;
};

}  // namespace

bool read_place_tables(const std::filesystem::path& file, TableKind kind,
                       const ReadOptions& options, const std::function<void(TableRows&)>& visit) {
  return PlaceReader(kind, options, visit).read(file);
}

std::string mesh_code_in(std::string_view cell) {
  if (std::ranges::all_of(cell, is_digit)) return std::string(cell);
  std::string code = narrowed(cell);
  if (code.ends_with(".0")) code.resize(code.size() - 2);
  if (code.size() > 4 && code[code.size() - 4] == ',') std::erase(code, ',');
  return code;
}

}  // namespace sunmesh
