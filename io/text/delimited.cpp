#include "io/text/delimited.hpp"

#include <algorithm>
#include <array>

namespace sunmesh {
namespace {

bool is_gap(char character) {
  return character == ' ' || character == '\t';
}

}  // namespace

char guess_delimiter(std::string_view text) {
  char best = ' ';
  int best_rows = 0;
  for (const char delimiter : {'\t', ';', '|', ','}) {
    RowReader rows(text.substr(0, std::size_t{1} << 16), delimiter, "");
    int all = 0;
    int cut = 0;
    for (; all < 40 && rows.next(); ++all) cut += rows.filled() > 1 ? 1 : 0;
    // Commas come last and need a clear lead, since they may be decimal marks.
    if (cut * 3 > all && cut * 2 > best_rows * 3) {
      best = delimiter;
      best_rows = cut;
    }
  }
  return best;
}

RowReader::RowReader(std::string_view text, char delimiter, std::string file,
                     std::size_t first_line)
    : rest_(text),
      end_(text.data() + text.size()),
      delimiter_(delimiter),
      file_(std::move(file)),
      rest_line_(first_line) {}

bool RowReader::next_line() {
  while (!rest_.empty()) {
    const std::size_t length = std::min(rest_.find('\n'), rest_.size());
    line_ = rest_line_++;
    if (length > max_line_bytes)
      refuse("the line is longer than the limit of {} MiB", max_line_bytes >> 20);
    text_ = rest_.substr(0, length);
    unfinished_ = length == rest_.size();
    rest_.remove_prefix(unfinished_ ? length : length + 1);
    while (text_.ends_with('\r')) text_.remove_suffix(1);
    if ((comments_ || !is_comment()) && !std::ranges::all_of(text_, is_gap)) return true;
  }
  return false;
}

bool RowReader::is_comment() const {
  return text_.starts_with('#') &&
         std::ranges::none_of(
             std::array{"#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME", "#NULL"},
             [&](const char* error) { return text_.starts_with(error); });
}

bool RowReader::next() {
  while (next_line()) {
    split();
    if (filled() > 0) return true;
  }
  cells_.clear();
  return false;
}

std::size_t RowReader::filled() const {
  std::size_t count = cells_.size();
  while (count > 0 && cells_[count - 1].empty()) --count;
  return count;
}

void RowReader::split() {
  cells_.clear();
  if (!unquoted_.empty()) unquoted_.clear();
  const char delimiter = delimiter_;
  const char* end = text_.data() + text_.size();
  for (const char* at = text_.data();; ++at) {
    while (at < end && (*at == ' ' || (*at == '\t' && delimiter != '\t'))) ++at;
    if (at == end && delimiter == ' ') return;
    if (const char* after = at < end && *at == '"' ? take_quoted(at) : nullptr) {
      at = after;
      end = text_.data() + text_.size();
    } else {
      const char* start = at;
      if (delimiter == ' ') {
        at = std::find_if(at, end, is_gap);
      } else {
        while (at < end && *at != delimiter) ++at;
      }
      cells_.push_back(trimmed({start, at}));
    }
    if (at == end) return;
  }
}

/// Returns the delimiter or line end after the cell, or null if the quote is only a character.
const char* RowReader::take_quoted(const char* quote) {
  constexpr std::size_t longest_cell = 4096;
  const std::string_view ahead = std::string_view(quote + 1, end_).substr(0, longest_cell);
  std::size_t close = ahead.find('"');
  bool doubled = false;
  for (; close != std::string_view::npos && ahead.substr(close).starts_with("\"\"");
       close = ahead.find('"', close + 2)) {
    doubled = true;
  }
  if (close == std::string_view::npos) return nullptr;
  const char* after = ahead.data() + close + 1;
  const char* line_end = std::find(after, end_, '\n');
  const char* row_end = line_end;
  while (row_end > after && row_end[-1] == '\r') --row_end;
  while (after < row_end && *after == ' ' && delimiter_ != ' ') ++after;
  if (after < row_end && *after != delimiter_ && (delimiter_ != ' ' || !is_gap(*after))) {
    return nullptr;
  }
  std::string_view cell = ahead.substr(0, close);
  if (const auto breaks = std::ranges::count(cell, '\n'); breaks > 0) {
    rest_line_ += breaks;
    text_ = {&text_.front(), row_end};
    unfinished_ = line_end == end_;
    rest_ = {unfinished_ ? end_ : line_end + 1, end_};
  }
  if (doubled) {
    std::string& plain = unquoted_.emplace_back();
    for (std::size_t at = 0; at < cell.size(); at += cell[at] == '"' ? 2 : 1) plain += cell[at];
    cell = plain;
  }
  cells_.push_back(trimmed(cell));
  return after;
}

}  // namespace sunmesh
