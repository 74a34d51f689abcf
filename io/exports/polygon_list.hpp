#pragma once

// Names, keys and chosen fields of polygons, from the records of a layer or the rows of a list.

#include <functional>
#include <set>
#include <string_view>
#include <unordered_map>

#include "io/exports/polygons.hpp"

namespace sunmesh {

class PolygonList {
 public:
  struct Column {
    std::string name;
    bool text = false;  ///< Not numbers.
  };
  using CellOf = std::function<std::string_view(std::size_t column)>;

  /// Throws an InputError if a field that `source` names is not among the columns.
  PolygonList(const PolygonSource& source, std::vector<Column> columns);

  std::size_t columns() const { return columns_.size(); }
  bool has_key(const CellOf& cell) const { return key_ && !cell(*key_).empty(); }

  /// The index of the polygon that a record belongs to: the next, unless its key has come before.
  std::size_t add(std::int64_t feature, const CellOf& cell);
  /// Without their shapes.
  std::vector<Polygon> take();

 private:
  std::optional<std::size_t> find(std::string_view name) const;
  std::size_t require(const std::string& name) const;

  std::string file_;
  std::vector<Column> columns_;
  std::optional<std::size_t> name_;
  std::optional<std::size_t> key_;
  std::vector<std::size_t> fields_;
  std::vector<Polygon> polygons_;
  std::unordered_map<std::string, std::size_t> by_key_;
  std::set<std::size_t> disputed_;  ///< Columns in which the records of some polygon differ.
  std::size_t keyless_ = 0;
};

}  // namespace sunmesh
