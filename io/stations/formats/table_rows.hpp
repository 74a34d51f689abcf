#pragma once

// The rows under a table's head, and the cells that tables of stations and of points share.

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "io/stations/formats/table_layout.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {

class TableRows {
 public:
  /// `is_data` tells a row that fills only its first cell from a remark such as "Source: JMA".
  TableRows(const TableLayout& layout, const Document& document, Remarks& remarks,
            std::function<bool(std::string_view)> is_data);

  /// Moves to the next row of data, past comments, remarks, totals and repeats of the header.
  bool next();
  const RowReader& row() const { return rows_; }
  const TableLayout& layout() const { return layout_; }

  /// Empty if there is no such column.
  std::string_view cell(std::optional<std::size_t> index) const {
    return index ? rows_.cell(*index) : std::string_view();
  }
  std::string_view cell(Role role) const { return cell(layout_.cell_of(role)); }

  /// With the table's decimal mark.
  std::optional<double> parse(std::string_view text) const {
    const bool plain = layout_.points_are_decimal &&
                       (layout_.decimal == DecimalMark::point || text.find(',') == text.npos);
    return parse_number(text, plain ? DecimalMark::point : layout_.decimal);
  }
  /// Nothing if the cell is missing, or a bad value.
  std::optional<double> number(std::string_view text, std::string_view name);
  std::optional<double> elevation_m();
  /// Latitude and longitude in degrees, not yet checked for range. Anything else is a bad value.
  std::optional<std::pair<double, double>> position();

  void bad(const std::string& cause) { remarks_.bad_value(rows_.origin(), "{}", cause); }

 private:
  bool is_data_row();
  bool has_no_place() const;
  bool is_remark(std::string_view text) const;
  std::optional<double> angle(Role degrees_role, Role minutes_role) const;

  const TableLayout& layout_;
  Remarks& remarks_;
  RowReader rows_;
  std::function<bool(std::string_view)> is_data_;
};

}  // namespace sunmesh
