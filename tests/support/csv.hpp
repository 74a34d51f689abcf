#pragma once

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace sunmesh::test {

/// A table without quotes, read independently of the product's own readers.
class Csv {
 public:
  explicit Csv(const std::string& text, int lines_before_header = 0) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      if (lines_before_header-- > 0) continue;
      std::istringstream cells(line + ",");
      std::vector<std::string>& row = header.empty() ? header : rows.emplace_back();
      for (std::string cell; std::getline(cells, cell, ',');) row.push_back(cell);
    }
  }

  const std::string& text(std::size_t row, const std::string& column) const {
    const auto found = std::ranges::find(header, column);
    if (found == header.end()) throw std::out_of_range("no column " + column);
    return rows.at(row).at(found - header.begin());
  }
  /// NaN for an empty cell.
  double number(std::size_t row, const std::string& column) const {
    return text(row, column).empty() ? std::nan("") : std::stod(text(row, column));
  }
  /// The first row that begins with these cells.
  std::size_t find(const std::vector<std::string>& start) const {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (std::equal(start.begin(), start.end(), rows[row].begin())) return row;
    }
    throw std::out_of_range("no row " + start.at(0));
  }

  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows;
};

/// Root mean square of the values added.
class Rms {
 public:
  void add(double value) {
    sum_ += value * value;
    ++count_;
  }
  double value() const { return std::sqrt(sum_ / count_); }
  int count() const { return count_; }

 private:
  double sum_ = 0;
  int count_ = 0;
};

}  // namespace sunmesh::test
