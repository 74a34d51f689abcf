#pragma once

// The head of a table as people save it: title rows, the names of the columns, a row of units.
// Tables of stations, of points and of mesh codes all begin here.

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/stations/findings.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {

struct TableHead {
  Origin origin;
  char delimiter = ',';
  std::vector<std::string> header;  ///< As written, up to the last column with a name.
  std::vector<std::string> names;   ///< With the units of the row below, where they lack their own.
  std::string_view body;
  std::size_t first_row_line = 0;

  RowReader rows() const { return {body, delimiter, origin.file, first_row_line}; }
};

/// How well a row, cut at `delimiter`, would do as the header; 0 for not at all.
using HeaderScore =
    std::function<std::size_t(const RowReader& row, char delimiter, int rows_above)>;

/// Takes the row near the top, and the delimiter, that score best.
std::optional<TableHead> find_table_head(const Document& document, const ReadOptions& options,
                                         const HeaderScore& score);

/// A column's folded name, after stations.columns.
std::string meaning_of(std::string_view name, const ReadOptions& options);

/// stations.date_order, or else the one order in which a column of dates such as 03/04/20 makes
/// sense. Throws if several do. `months` says that the dates stand for months.
DateOrder find_date_order(RowReader rows, std::size_t cell, bool months, Findings& findings);

/// "height_m" may as well be that of a sensor or a roof.
inline bool is_bare_height(std::string_view key) {
  return key.starts_with("height");
}
std::string bare_height_note(const TableHead& head, std::size_t cell);

}  // namespace sunmesh
