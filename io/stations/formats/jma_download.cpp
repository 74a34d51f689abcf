// The CSV of JMA's download service for past weather data: hours, days or months.

#include <algorithm>
#include <map>
#include <set>

#include "io/stations/formats/fields.hpp"
#include "io/stations/formats/formats.hpp"
#include "io/stations/formats/table_clock.hpp"

namespace sunmesh {
namespace {

constexpr std::string_view quality_label = "品質情報";
constexpr std::string_view homogeneity_label = "均質番号";
constexpr std::string_view none_occurred_label = "現象なし情報";

/// What the header rows say of one column.
struct ColumnHead {
  std::string station;
  std::string element;
  std::string part;   ///< Such as the direction of a wind, or the normal to compare with.
  std::string label;  ///< One of the three above, or empty for the value itself.
};

struct ElementCells {
  std::size_t station = 0;  ///< In Findings::mentions.
  std::size_t column = 0;   ///< In its Fragment.
  Element element = Element::global;
  Unit unit;
  std::size_t cell = 0;
  std::optional<std::size_t> quality, homogeneity, none_occurred;
  std::string homogeneity_number;
};

bool is_time_heading(std::string_view cell) {
  return is_one_of(cell, "年月日時 年月日 年月 年 集計開始");
}

/// Whether this is the row of elements: a date with nothing above it, and a station above each
/// element. A plain table with a title has neither.
bool is_element_row(const RowReader& row, const std::vector<std::string>& above) {
  bool dated = false;
  int elements = 0;
  for (std::size_t cell = 0; cell < row.filled(); ++cell) {
    const bool named = cell < above.size() && !above[cell].empty();
    const bool element = find_element(folded(row.cell(cell))).has_value();
    const std::optional<Role> role = find_role(folded(row.cell(cell)));
    if ((element && !named) || (role && role <= Role::longitude)) return false;
    dated = dated || (is_time_heading(row.cell(cell)) && !named);
    elements += named && (element || is_time_heading(row.cell(0))) ? 1 : 0;
  }
  return dated && elements > 0;
}

/// Leaves the reader on the row of elements, and gives the row of stations above it.
std::optional<std::vector<std::string>> find_header(RowReader& rows) {
  std::vector<std::string> above;
  for (int count = 0; count < 10 && rows.next(); ++count) {
    if (std::ranges::any_of(rows.cells(), is_time_heading) && is_element_row(rows, above))
      return above;
    above.assign(rows.cells().begin(), rows.cells().end());
  }
  return std::nullopt;
}

class DownloadReader {
 public:
  DownloadReader(RowReader& rows, Findings& findings)
      : findings_(findings), rows_(rows), clock_(layout_, findings) {}

  void read() {
    read_header();
    find_quantities();
    do {
      if (rows_.filled() == 1 && !is_digit(rows_.cell(0).front())) continue;  // a remark
      if (rows_.cells().size() < headings_.size() || rows_.filled() > headings_.size()) {
        rows_.refuse_cut("the row has {} cells, but the header has {}", rows_.cells().size(),
                         headings_.size());
      }
      if (layout_.kind == TableKind::monthly) {
        read_month();
      } else {
        read_step();
      }
    } while (rows_.next());
  }

 private:
  /// Leaves the reader on the first row of values.
  void read_header() {
    const std::optional<std::vector<std::string>> stations = find_header(rows_);
    if (!stations) rows_.refuse_cut("JMA's rows of stations and of elements are not there");
    header_ = rows_.origin();
    for (std::size_t cell = 0; cell < rows_.filled(); ++cell) {
      headings_.push_back(
          {cell < stations->size() ? (*stations)[cell] : "", std::string(rows_.cell(cell))});
      layout_.header.emplace_back(rows_.cell(cell));
    }
    const std::size_t date =
        std::ranges::find_if(rows_.cells(), is_time_heading) - rows_.cells().begin();
    const RowReader body = rows_;
    while (rows_.next() && rows_.cell(date).empty()) {
      for (std::size_t cell = 0; cell < headings_.size(); ++cell) {
        const std::string_view text = rows_.cell(cell);
        const bool label =
            text == quality_label || text == homogeneity_label || text == none_occurred_label;
        (label ? headings_[cell].label : headings_[cell].part) += text;
      }
    }
    if (rows_.filled() == 0)
      throw InputError(header_, "the header has no rows under it: is the file cut short?");
    find_time_columns();
    layout_.date_order = find_date_order(body, date, layout_.kind == TableKind::monthly, findings_);
  }

  void find_time_columns() {
    std::string fields;
    for (std::size_t cell = 0; cell < headings_.size(); ++cell) {
      const std::string& name = headings_[cell].element;
      const bool of_time =
          is_time_heading(name) || is_one_of(name, "月 日 時") || name.ends_with("旬");
      if (!of_time || !headings_[cell].station.empty()) continue;
      fields += name;
      if (name == "年月日時" || name == "時") {
        layout_.clock_cell = cell;
      } else if (const std::optional<Role> role = find_role(name)) {
        layout_.cell_of(*role) = cell;
      }
    }
    const auto are = [&](std::string_view all) { return std::ranges::is_permutation(fields, all); };
    if (!are("年月日時") && !are("年月日") && !are("年月")) {
      throw InputError(
          header_,
          "this download is not of hours, days or months. Choose 時別値, 日別値 or 月別値");
    }
    layout_.kind =
        are("年月") ? TableKind::monthly : (are("年月日") ? TableKind::daily : TableKind::series);
    layout_.utc_offset_s = japan_utc_offset_s;
  }

  std::optional<ElementCells> quantity_at(std::size_t cell) const {
    const ColumnHead& heading = headings_[cell];
    const std::string name = folded(heading.element);
    const std::optional<ElementName> named = find_element(name);
    if (!named || heading.station.empty() || !heading.label.empty()) return std::nullopt;
    const bool direction = named->element == Element::wind_speed && heading.part == "風向";
    const std::optional<Unit> unit = direction ? Unit{} : find_unit(named->element, named->rest);
    if (!unit || (!direction && !heading.part.empty())) return std::nullopt;
    ElementCells quantity{.element = direction ? Element::wind_direction : named->element,
                          .unit = *unit,
                          .cell = cell};
    if (layout_.kind == TableKind::monthly && unit->basis == Basis::energy &&
        !name.starts_with("合計")) {
      quantity.unit = {unit->scale / seconds_per_day};
    }
    // As served, a value's other columns follow it; in a rearranged file they are anywhere.
    for (std::size_t step = 1; step < headings_.size(); ++step) {
      const std::size_t next = (cell + step) % headings_.size();
      const ColumnHead& other = headings_[next];
      if (other.station != heading.station || other.element != heading.element) continue;
      const bool own = other.part == heading.part;
      if (other.label == homogeneity_label && !quantity.homogeneity) quantity.homogeneity = next;
      if (own && other.label == quality_label && !quantity.quality) quantity.quality = next;
      if (own && other.label == none_occurred_label && !quantity.none_occurred)
        quantity.none_occurred = next;
    }
    return quantity;
  }

  void find_quantities() {
    const auto source = std::make_shared<Source>(Source{.file = header_.file,
                                                        .format = "JMA download",
                                                        .by_name = true,
                                                        .daily = layout_.kind == TableKind::daily,
                                                        .step_s = seconds_per_hour});
    std::map<std::string, std::size_t> stations;
    std::set<std::string> seen;
    for (std::size_t cell = 0; cell < headings_.size(); ++cell) {
      std::optional<ElementCells> quantity = quantity_at(cell);
      if (!quantity || !findings_.options.wants(quantity->element)) continue;
      const std::string& name = headings_[cell].station;
      if (!seen.insert(name + headings_[cell].element + headings_[cell].part).second) {
        throw InputError(header_,
                         fmt::format("{} has {} twice. If these are two stations of one name, "
                                     "download each on its own",
                                     name, headings_[cell].element));
      }
      const auto [entry, added] = stations.try_emplace(name, findings_.mentions.size());
      if (added) findings_.add(source, name, header_.line - 1).name = name;
      Mention& station = findings_.mentions[entry->second];
      station.had_rows = true;
      station.rows.utc_offset_s = japan_utc_offset_s;
      station.rows.local_clock = source->daily;
      quantity->station = entry->second;
      quantity->column = station.rows.columns.size();
      station.rows.columns.push_back({.element = quantity->element, .basis = quantity->unit.basis});
      quantities_.push_back(*quantity);
    }
    if (quantities_.empty())
      findings_.remarks.warn("{}: has no element that sunmesh uses", header_.file);
  }

  std::optional<double> value_of(const ElementCells& quantity) {
    // 8 is good and 5 nearly complete; 4 is insufficient, 2 doubtful, 1 missing, 0 not observed.
    const std::optional<int> quality = quantity.quality ? rows_.integer(*quantity.quality) : 8;
    if (quality != 8 && quality != 5) return std::nullopt;
    const std::string_view text = rows_.cell(quantity.cell);
    const Element element = quantity.element;
    if (element == Element::wind_direction)
      return parse_compass_point(trimmed(text.substr(0, text.find(')'))));
    const bool amount = element == Element::global || element == Element::sunshine ||
                        element == Element::precipitation || element == Element::snow_depth;
    const bool none =
        text == "--" || (quantity.none_occurred && rows_.cell(*quantity.none_occurred) == "1");
    const bool night = text.empty() && quantity.quality && layout_.kind == TableKind::series &&
                       (!midday_ || element > Element::sunshine);
    if (amount && is_missing_word(text) && (none || night)) return 0;
    return number_in(rows_, quantity.cell, findings_.remarks);
  }

  float reading_of(ElementCells& quantity) {
    const std::optional<double> value = value_of(quantity);
    if (!value) return missing_value;
    const std::string_view number = quantity.homogeneity ? rows_.cell(*quantity.homogeneity) : "";
    if (!number.empty() && number != quantity.homogeneity_number) {
      if (!quantity.homogeneity_number.empty() && quantity.element != Element::wind_direction) {
        findings_.remarks.warn(
            "{}: the homogeneity number of {} at {} changes from {} to {}: its site, instrument or "
            "method changed",
            to_string(rows_.origin()), element_name(quantity.element),
            headings_[quantity.cell].station, quantity.homogeneity_number, number);
      }
      quantity.homogeneity_number = number;
    }
    return static_cast<float>(*value * quantity.unit.scale + quantity.unit.offset);
  }

  void read_month() {
    const std::optional<MonthlyRecord> when = clock_.month_of(rows_);
    if (!when) return;
    for (ElementCells& quantity : quantities_) {
      const double value = reading_of(quantity) * basis_factor(quantity.unit.basis, *when);
      if (is_missing(value)) continue;
      findings_.mentions[quantity.station].add_month(*when, quantity.element, value,
                                                     Flag::observed);
    }
  }

  void read_step() {
    const std::optional<RowTime> time = clock_.step_of(rows_);
    if (!time) return;
    const int hour = to_date_time(time->label, japan_utc_offset_s).hour;
    midday_ = hour >= 9 && hour <= 15;
    for (Mention& station : findings_.mentions) {
      station.rows.times.push_back(time->label);
      station.rows.lines.push_back(static_cast<std::int64_t>(rows_.line()));
    }
    for (ElementCells& quantity : quantities_) {
      findings_.mentions[quantity.station].rows.columns[quantity.column].push_back(
          reading_of(quantity), Flag::observed);
    }
  }

  Findings& findings_;
  RowReader& rows_;
  TableLayout layout_;  ///< Of the columns of time only.
  TableClock clock_;
  Origin header_;
  std::vector<ColumnHead> headings_;
  std::vector<ElementCells> quantities_;
  bool midday_ = false;  ///< In the row's hour, the sun is up all over Japan on any day.
};

bool is_jma_download(RowReader& rows) {
  RowReader ahead = rows;
  return rows.rest().starts_with("ダウンロードした時刻") || find_header(ahead);
}

}  // namespace

const Format jma_download_format = {
    "JMA download", is_jma_download,
    [](RowReader& rows, Findings& findings) { DownloadReader(rows, findings).read(); }, "CP932"};

}  // namespace sunmesh
