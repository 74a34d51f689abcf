#pragma once

// The one way in which sunmesh writes CSV (RFC 4180, with commas and line feeds).

#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <iterator>
#include <ostream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace sunmesh {

/// Text as a CSV cell: quoted where it must be, and behind an apostrophe where a spreadsheet would
/// run it as a formula. Not for numbers, which may start with a minus.
std::string csv_text(std::string_view text);
/// Takes that apostrophe off again.
std::string_view without_formula_guard(std::string_view cell);

/// Puts a table together, cell by cell:
///
///     CsvWriter table({"station_id", "month", "global"});
///     table.text(id).number(month).number(global, "{:.3f}").end_row();
class CsvWriter {
 public:
  /// Keeps the rows for take(). `heading` is a whole row.
  explicit CsvWriter(std::initializer_list<std::string_view> heading = {});
  /// Hands each finished row to `out`, so that a table can be larger than memory.
  explicit CsvWriter(std::ostream& out) : out_(&out) {}

  /// Any text, which stays text in a spreadsheet.
  CsvWriter& text(std::string_view cell);
  CsvWriter& texts(std::initializer_list<std::string_view> cells);

  /// A missing value (NaN) gives an empty cell.
  template <class Number>
    requires std::is_arithmetic_v<Number>
  CsvWriter& number(Number value, fmt::format_string<std::type_identity_t<Number>&> format = "{}") {
    if (std::isfinite(value)) fmt::format_to(std::back_inserter(rows_), format, value);
    rows_ += ',';
    return *this;
  }

  /// A row has at least one cell.
  void end_row();
  std::string take() { return std::exchange(rows_, {}); }

 private:
  std::ostream* out_ = nullptr;
  std::string rows_;  ///< Each cell is followed by a comma, until the row ends.
};

}  // namespace sunmesh
