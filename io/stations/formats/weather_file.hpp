#pragma once

// What EPW, TMY3, SolarAnywhere, SAM and PVGIS files share: one site with its time zone, then a
// row for each step, of a typical year or of real dates.

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "io/stations/formats/fields.hpp"

namespace sunmesh {

/// A column that a format knows by name.
struct WeatherColumn {
  std::string_view names;  ///< Folded, with a space between alternatives.
  Element element;
  double scale = 1;  ///< To the Element's unit.
};

struct WeatherSite {
  std::string_view id;  ///< If it is a placeholder such as 0 or 999999, the file's name serves.
  std::string_view name;
  std::optional<double> latitude;
  std::optional<double> longitude;
  std::optional<double> zone_h;
  std::optional<double> elevation_m;
};

/// A number in a header, with either decimal mark. Nothing if it is none, or stands for none.
std::optional<double> header_number(std::string_view cell);

/// Whether a data set's or a file's name marks a typical year: TMY, IWEC, SWEC and the like.
bool names_typical_year(std::string_view text);

/// Where the values of a column stand in a row.
struct ColumnPlace {
  std::vector<std::size_t> cells;  ///< They are added up.
  double scale = 1;
  double missing_from = 1e9;  ///< Values from this up, before scaling, stand for none.
  double offset = 0;          ///< Added after scaling.
};

/// Gathers the one station of a weather file.
class WeatherFile {
 public:
  /// Throws if the site, found at `origin`, lacks its position or zone.
  WeatherFile(std::string_view format, const Origin& origin, const WeatherSite& site,
              Findings& findings);

  /// To be completed before finish(). A step of 0 is taken from the rows.
  Source& source() { return *source_; }
  Mention& station() { return station_; }

  void add_column(FragmentColumn column, ColumnPlace place);
  void add_columns(std::span<const std::string_view> header, std::span<const WeatherColumn> known);

  /// `value_in` gives the number in a cell, if there is one.
  void add_row(const DateTime& label, std::size_t line,
               const std::function<std::optional<double>(std::size_t)>& value_in);
  /// Throws if the row has fewer than `width` cells.
  void add_row(const DateTime& label, const RowReader& row, std::size_t width);
  /// As the rows give them, except that the midnight that ends a day is its hour 24.
  const std::vector<DateTime>& labels() const { return labels_; }

  /// Gives the rows their times. They are a typical year if the source says so or their years jump:
  /// that is laid on `typical_year`, without 29 February.
  void finish();

 private:
  Findings& findings_;
  std::shared_ptr<Source> source_;
  Mention& station_;
  std::vector<ColumnPlace> places_;  ///< One for each of the station's columns.
  std::vector<DateTime> labels_;
};

}  // namespace sunmesh
