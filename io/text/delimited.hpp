#pragma once

// Splits delimited text into rows and cells.

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "base/csv.hpp"
#include "base/error.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {

inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;

/// Tab, semicolon, bar or comma, whichever most of the first lines have; else a space.
char guess_delimiter(std::string_view text);

/// The rows of UTF-8 text, one at a time. Empty rows and lines that start with # are passed over.
class RowReader {
 public:
  /// A space as `delimiter` stands for any run of blanks. `text` must outlive the reader.
  RowReader(std::string_view text, char delimiter, std::string file, std::size_t first_line = 1);

  /// Whether the line starts with #, and not with an error from a spreadsheet such as #N/A.
  bool is_comment() const;
  /// From here on, lines that start with # are rows too.
  void keep_comments() { comments_ = true; }

  /// Moves to the next row. Throws on a line past max_line_bytes.
  bool next();
  /// The same, but leaves the line uncut, for fixed-width text.
  bool next_line();

  /// Without their quotes and outer blanks. Valid until the next row.
  const std::vector<std::string_view>& cells() const { return cells_; }
  /// Empty past the end of the row.
  std::string_view cell(std::size_t index) const {
    return index < cells_.size() ? cells_[index] : std::string_view();
  }
  std::optional<int> integer(std::size_t index) const { return parse_integer(cell(index)); }
  std::optional<double> number(std::size_t index) const { return parse_number(cell(index)); }
  /// The count of cells up to the last that is not empty.
  std::size_t filled() const;
  std::string_view text() const { return text_; }
  std::size_t line() const { return line_; }
  const std::string& file() const { return file_; }
  Origin origin() const { return {file_, line_}; }
  char delimiter() const { return delimiter_; }
  /// What follows this row, and the number of its first line.
  std::string_view rest() const { return rest_; }
  std::size_t rest_line() const { return rest_line_; }
  /// Whether the text stops in this row, with no line end.
  bool unfinished() const { return unfinished_; }

  /// Throws an InputError at this row.
  template <class... Values>
  [[noreturn]] void refuse(fmt::format_string<const Values&...> cause,
                           const Values&... values) const {
    throw InputError(origin(), fmt::format(cause, values...));
  }
  /// The same for what a broken download would explain.
  template <class... Values>
  [[noreturn]] void refuse_cut(fmt::format_string<const Values&...> cause,
                               const Values&... values) const {
    refuse("{}: is the file cut short?", fmt::format(cause, values...));
  }

 private:
  void split();
  const char* take_quoted(const char* quote);

  std::string_view rest_;
  std::string_view text_;
  const char* end_;
  char delimiter_;
  std::string file_;
  std::size_t line_ = 0;
  std::size_t rest_line_;
  bool unfinished_ = false;
  bool comments_ = false;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unquoted_;
};

}  // namespace sunmesh
