#include "io/stations/formats/table_head.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "io/text/length_units.hpp"

namespace sunmesh {
namespace {

constexpr int most_title_rows = 60;

struct Header {
  std::size_t score = 0;
  std::size_t line = 0;
  char delimiter = ',';
};

Header find_header(const Document& head, const HeaderScore& score_of, bool among_comments) {
  Header best;
  for (const char delimiter : {',', '\t', ';', '|', ' '}) {
    if (delimiter == ' ' && best.score > 1) break;
    RowReader rows(head.text, delimiter, head.file);
    if (among_comments) rows.keep_comments();
    for (int count = 0; count < most_title_rows && rows.next(); ++count) {
      const std::size_t score = score_of(rows, delimiter, count);
      if (score > best.score) best = {score, rows.line(), delimiter};
      const auto numbers = std::ranges::count_if(rows.cells(), [](std::string_view cell) {
        return !cell.empty() && is_digit(cell.back());
      });
      if (best.score > 2 && score == 0 && numbers > 1) break;
    }
  }
  return best;
}

bool is_angle_unit(std::string_view cell) {
  return folded(cell).starts_with("deg") || has_part(cell, "°") || cell == "度";
}

/// The unit that `text` gives a column of this folded name, if it is one of that column's.
std::optional<Unit> unit_for(const std::string& key, std::string_view text) {
  if (const std::optional<ElementName> named = find_element(key))
    return find_unit(named->element, folded(text));
  const std::optional<double> metres =
      find_role(key) == Role::elevation ? metres_per_unit(text) : std::nullopt;
  return metres ? std::optional(Unit{*metres}) : std::nullopt;
}

/// The unit in a column's own name.
std::optional<Unit> unit_in(const std::string& key) {
  if (const std::optional<ElementName> named = find_element(key))
    return find_unit(named->element, named->rest);
  const std::optional<double> metres = elevation_unit(key);
  return metres ? std::optional(Unit{*metres}) : std::nullopt;
}

/// A row without numbers, and with a unit under some column or with nothing but dashes.
bool is_unit_row(const RowReader& row, const TableHead& head, const ReadOptions& options) {
  bool some_unit = false;
  bool only_dashes = true;
  for (std::size_t cell = 0; cell < head.header.size(); ++cell) {
    const std::string_view text = row.cell(cell);
    if (parse_degrees(text) || parse_stamp(text)) return false;
    const std::string unit = folded(text);
    const std::string key = meaning_of(head.header[cell], options);
    const std::optional<Role> role = find_role(key);
    const auto measures = [&](Element element) { return find_unit(element, unit).has_value(); };
    only_dashes = only_dashes && unit.empty();
    some_unit =
        some_unit || unit_for(key, text) || (role == Role::latitude && is_angle_unit(text)) ||
        (!role &&
         std::ranges::any_of(std::array{Element::global, Element::sunshine, Element::temperature},
                             measures));
  }
  return some_unit || only_dashes;
}

/// Under their units, Campbell's loggers say how each column was made.
bool is_processing_row(const RowReader& row) {
  return row.cell(0).empty() && std::ranges::any_of(row.cells(), [](std::string_view cell) {
           return is_one_of(cell, "Avg Smp Tot");
         });
}

void join_units(const RowReader& row, TableHead& head, const ReadOptions& options) {
  for (std::size_t cell = 0; cell < head.header.size(); ++cell) {
    const std::string_view text = row.cell(cell);
    const std::string key = meaning_of(head.header[cell], options);
    const bool renamed = key != folded(head.header[cell]);
    const std::optional<Unit> own = unit_in(key);
    const std::optional<Unit> below = unit_for(key, text);
    if (own && below && !renamed && own->basis == below->basis && own != below) {
      row.refuse("column {} has the unit {} under it. Which holds?", excerpt(head.header[cell]),
                 excerpt(text));
    }
    const std::optional<ElementName> named = find_element(key);
    // A column "elevation" in degrees is the sun's elevation, not the station's.
    const bool height =
        find_role(key) == Role::elevation && !own && (below || folded(text).starts_with("deg"));
    if (height || (named && named->rest.empty() && !folded(text).empty())) {
      head.names[cell] = fmt::format("{} {}", renamed ? key : head.header[cell], text);
    }
  }
}

/// One order of day, month and year, and what the dates so far come to in it.
struct DateReading {
  DateOrder order;
  std::optional<Stamp> last;
  int changes_of_year = 0;

  void read(std::string_view text) {
    const std::optional<Stamp> stamp = parse_stamp(text, order);
    changes_of_year += stamp && last && stamp->at.year != last->at.year ? 1 : 0;
    last = stamp;
  }
};

}  // namespace

std::string meaning_of(std::string_view name, const ReadOptions& options) {
  std::string key = folded(name);
  for (const auto& [from, to] : options.meanings) {
    if (from == key) return folded(to);
  }
  return key;
}

std::string bare_height_note(const TableHead& head, std::size_t cell) {
  return fmt::format(
      "{0}: {1} is taken as the height above the sea. If it is not, set stations.columns = "
      "[\"{2}=ignore\"]",
      head.origin.file, excerpt(head.header[cell]), head.header[cell]);
}

std::optional<TableHead> find_table_head(const Document& document, const ReadOptions& options,
                                         const HeaderScore& score) {
  Header header = find_header(document, score, false);
  // NumPy writes its header as a comment, and KNMI does so under a preamble.
  if (header.score == 0 && (document.text.starts_with('#') || !options.meanings.empty()))
    header = find_header(document, score, true);
  if (header.score == 0) return std::nullopt;
  RowReader rows(document.text, header.delimiter, document.file);
  rows.keep_comments();
  while (rows.line() < header.line && rows.next()) continue;
  const std::vector<std::string> names(
      rows.cells().begin(), rows.cells().begin() + static_cast<std::ptrdiff_t>(rows.filled()));
  TableHead head{rows.origin(), header.delimiter, names, names, rows.rest(), rows.rest_line()};
  if (rows.next() && is_unit_row(rows, head, options)) {
    join_units(rows, head, options);
    if (RowReader next = rows; next.next() && is_processing_row(next)) rows.next();
    head.body = rows.rest();
    head.first_row_line = rows.rest_line();
  }
  return head;
}

DateOrder find_date_order(RowReader rows, std::size_t cell, bool months, Findings& findings) {
  if (findings.options.date_order != DateOrder::unknown) return findings.options.date_order;
  std::vector<DateReading> left = {
      {DateOrder::day_first}, {DateOrder::month_first}, {DateOrder::year_first}};
  // Drops the orders that fail a test, if some other passes it.
  const auto keep = [&](const auto& passes) {
    if (std::ranges::any_of(left, passes)) std::erase_if(left, std::not_fn(passes));
  };
  std::optional<std::pair<Origin, std::string>> open;
  std::string day;
  for (int plain = 0; left.size() > 1 && plain < 100 && rows.next();) {
    const std::string_view text = rows.cell(cell);
    if (text.empty() || std::exchange(day, text.substr(0, 8)) == text.substr(0, 8)) continue;
    for (DateReading& reading : left) reading.read(text);
    keep([](const DateReading& reading) { return reading.last.has_value(); });
    if (!left[0].last || !left[0].last->needs_order) {
      ++plain;
      continue;
    }
    if (months) keep([](const DateReading& reading) { return reading.last->at.day == 1; });
    const bool differ = std::ranges::any_of(left, [&](const DateReading& reading) {
      return to_unix_time(reading.last->at, 0) != to_unix_time(left[0].last->at, 0);
    });
    if (differ && !open) open.emplace(rows.origin(), text);
  }
  if (left.size() == 1) return left[0].order;
  if (!open) return left[0].last && left[0].last->needs_order ? left[0].order : DateOrder::unknown;
  // Prefers the order with the fewest years: in 20/06/01 and 20/06/02, the year is 20.
  const int fewest = std::ranges::min(left, {}, &DateReading::changes_of_year).changes_of_year;
  keep([&](const DateReading& reading) { return reading.changes_of_year == fewest; });
  if (left.size() > 1) {
    throw InputError(open->first, excerpt(open->second) +
                                      " may have the day, the month or the year first. Set "
                                      "stations.date_order to \"dmy\", \"mdy\" or \"ymd\"");
  }
  findings.remarks.notes.push_back(fmt::format(
      "{}: {} is taken to be in {}; stations.date_order can say otherwise", to_string(open->first),
      excerpt(open->second), parse_stamp(open->second, left[0].order).value_or(Stamp{}).at.year));
  return left[0].order;
}

}  // namespace sunmesh
