#include "io/stations/formats/workbook.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <utility>

#include "base/calendar.hpp"
#include "base/error.hpp"
#include "io/stations/unpack.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t largest_part = std::size_t{1} << 30;
constexpr std::size_t largest_sheet = std::size_t{256} << 20;

/// An element of XML as it opens or closes. Names are without their prefixes.
struct Tag {
  static std::string_view local(std::string_view name) { return name.substr(name.rfind(':') + 1); }

  bool opens(std::string_view wanted) const { return attributes != nullptr && name == wanted; }
  bool closes(std::string_view wanted) const { return attributes == nullptr && name == wanted; }
  std::string_view operator[](std::string_view wanted) const {
    for (const char* const* pair = attributes; *pair != nullptr; pair += 2) {
      if (local(pair[0]) == wanted) return pair[1];
    }
    return "";
  }
  std::size_t count(std::string_view wanted, int if_absent) const {
    return std::max(0, parse_integer((*this)[wanted]).value_or(if_absent));
  }

  std::string_view name;
  const char* const* attributes;
  std::string_view text_before;  ///< Since the last tag.
};

/// The XML files that a workbook is a zip of.
class XmlParts {
 public:
  XmlParts(const std::string& file, std::string_view bytes) : file_(file) {
    Unpacker zip(file, bytes);
    while (const std::optional<Member> part = zip.next()) {
      if (!part->in_archive || !(part->name.ends_with(".xml") || part->name.ends_with(".rels")))
        continue;
      xml_[part->name.substr(file.size() + 1)] = read_bytes(part->bytes, largest_part);
    }
  }

  bool has(const std::string& part) const { return xml_.contains(part); }

  /// Does nothing if there is no such part.
  void walk(const std::string& part, const std::function<void(const Tag&)>& visit) const {
    if (!has(part)) return;
    const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                         XML_ParserFree);
    Walk state{visit};
    XML_SetUserData(parser.get(), &state);
    XML_SetElementHandler(parser.get(), meet,
                          [](void* to, const char* name) { meet(to, name, nullptr); });
    XML_SetCharacterDataHandler(parser.get(), [](void* to, const char* text, int size) {
      static_cast<Walk*>(to)->text.append(text, size);
    });
    const std::string& xml = xml_.at(part);
    const XML_Status status = XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), 1);
    if (state.failure) std::rethrow_exception(state.failure);
    if (status != XML_STATUS_OK) refuse(part);
  }

  [[noreturn]] void refuse(const std::string& part) const {
    throw InputError({file_}, "cannot be read: its part " + part + " is damaged or missing");
  }
  const std::string& file() const { return file_; }

 private:
  struct Walk {
    const std::function<void(const Tag&)>& visit;
    std::string text;
    std::exception_ptr failure;  ///< It must not pass through expat, which is C.
  };

  static void meet(void* to, const char* name, const char** attributes) {
    Walk& state = *static_cast<Walk*>(to);
    try {
      if (!state.failure) state.visit({Tag::local(name), attributes, state.text});
    } catch (...) {
      state.failure = std::current_exception();
    }
    state.text.clear();
  }

  std::string file_;
  std::map<std::string, std::string> xml_;
};

/// Gathers the cells that are not empty, from left to right and top to bottom.
class Sheet {
 public:
  explicit Sheet(std::string file) : file_(std::move(file)) {}

  void put(std::size_t row, std::size_t column, std::string_view cell) {
    if (cell.empty()) return;
    width_ = std::max(width_, column + 1);
    bytes_ += cell.size();
    if (row >= most_rows || bytes_ + std::max(rows_.size(), row + 1) * width_ > largest_sheet) {
      throw InputError({file_}, "has a sheet past the limit of 256 MiB of text: save it as CSV");
    }
    if (row >= rows_.size()) rows_.resize(row + 1);
    auto& [text, cells] = rows_[row];
    if (column < cells)
      throw InputError({file_, row + 1}, "is damaged: its cells are out of order");
    text.append(column - cells, ',');
    add_csv_cell(text, cell);
    cells = column + 1;
  }

  std::string csv() const {
    std::string all;
    for (const auto& [text, cells] : rows_) all.append(text).append(width_ - cells, ',') += '\n';
    return all;
  }

 private:
  static constexpr std::size_t most_rows = 1 << 21;
  std::string file_;
  std::vector<std::pair<std::string, std::size_t>> rows_;
  std::size_t width_ = 0;
  std::size_t bytes_ = 0;
};

std::string percentage(double fraction) {
  return fmt::format("{:.15g}%", 100 * fraction);
}

std::string clock_text(std::int64_t seconds) {
  return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

/// What a number format shows (ECMA-376 part 1, sections 18.8.30 and 18.8.31).
struct Shows {
  explicit Shows(std::string_view code = "") {
    std::string letters;
    for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
      const char letter = code[at];
      const bool hours = letter == '[' && folded(code.substr(at, 2)) == "h";
      elapsed = elapsed || hours;
      if (letter == '"' || (letter == '[' && !hours)) {
        at = std::min(code.find(letter == '"' ? '"' : ']', at + 1), code.size());
      } else if (letter == '\\' || letter == '_' || letter == '*') {
        ++at;
      } else {
        letters += letter;
      }
    }
    const auto any = [&](const char* of) { return letters.find_first_of(of) != letters.npos; };
    percent = any("%");
    seconds = any("sS");
    clock = seconds || any("hH");
    day = any("dD");
    date = day || any("yY") || (any("mM") && !clock);
  }

  /// The formats that have a number and no code; those from 27 on are East Asian.
  static Shows built_in(std::size_t id) {
    if (id == 9 || id == 10) return Shows("0%");
    if (id == 17) return Shows("mmm-yy");
    if (id == 18 || id == 20 || id == 32) return Shows("h:mm");
    if (id == 19 || id == 21 || id == 33 || id == 45 || id == 47) return Shows("h:mm:ss");
    if (id == 22) return Shows("m/d/yy h:mm");
    if (id == 46) return Shows("[h]:mm:ss");
    const bool dated = (id >= 14 && id <= 16) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    return Shows(dated ? "m/d/yy" : "");
  }

  bool percent = false, date = false, day = false, clock = false, seconds = false;
  bool elapsed = false;  ///< Hours count on past 24.
};

/// Reads Office Open XML (ECMA-376 part 1, section 18).
class XlsxReader {
 public:
  explicit XlsxReader(const XmlParts& parts) : parts_(parts) {}

  std::vector<LayerText> read() {
    std::map<std::string, std::string, std::less<>> targets;
    parts_.walk("xl/_rels/workbook.xml.rels", [&](const Tag& tag) {
      if (!tag.opens("Relationship")) return;
      const std::string target(tag["Target"]);
      const std::string part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
      targets[std::string(tag["Id"])] = part;
      if (tag["Type"].ends_with("/styles")) read_styles(part);
      if (tag["Type"].ends_with("/sharedStrings")) read_strings(part);
    });
    std::vector<LayerText> sheets;
    parts_.walk("xl/workbook.xml", [&](const Tag& tag) {
      if (tag.opens("workbookPr") && (tag["date1904"] == "1" || tag["date1904"] == "true")) {
        day_zero_ = {1904, 1, 1};
      }
      if (!tag.opens("sheet")) return;
      // Each part is read once, however many sheets name it.
      const auto target = targets.extract(std::string(tag["id"]));
      if (!target || !parts_.has(target.mapped())) parts_.refuse(std::string(tag["name"]));
      sheets.push_back({std::string(tag["name"]), read_sheet(target.mapped())});
    });
    return sheets;
  }

 private:
  void read_styles(const std::string& part) {
    std::map<std::size_t, Shows> custom;
    bool of_cells = false;
    parts_.walk(part, [&](const Tag& tag) {
      if (tag.opens("numFmt")) custom.emplace(tag.count("numFmtId", 0), tag["formatCode"]);
      if (tag.name == "cellXfs") of_cells = tag.opens("cellXfs");
      if (!of_cells || !tag.opens("xf")) return;
      const std::size_t id = tag.count("numFmtId", 0);
      styles_.push_back(custom.contains(id) ? custom.at(id) : Shows::built_in(id));
    });
  }

  /// Adds to `text_`, but not the reading that Japanese Excel keeps beside a word.
  void gather_text(const Tag& tag) {
    if (tag.name == "rPh") phonetic_ = tag.opens("rPh");
    if (tag.closes("v") || (tag.closes("t") && !phonetic_)) text_ += tag.text_before;
  }

  void read_strings(const std::string& part) {
    parts_.walk(part, [&](const Tag& tag) {
      gather_text(tag);
      if (tag.closes("si")) strings_.push_back(std::exchange(text_, {}));
    });
  }

  /// "AB7" is column 27.
  static std::size_t column_of(std::string_view reference) {
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 3)) {
      if (letter >= 'A' && letter <= 'Z') column = column * 26 + (letter - 'A' + 1);
    }
    return std::max<std::size_t>(column, 1) - 1;
  }

  std::string read_sheet(const std::string& part) {
    Sheet sheet(parts_.file());
    std::size_t row = 0;
    std::size_t column = 0;
    std::size_t style = 0;
    std::string type;
    parts_.walk(part, [&](const Tag& tag) {
      gather_text(tag);
      if (tag.opens("row")) {
        row = tag.count("r", static_cast<int>(row + 1));
        column = 0;
      } else if (tag.opens("c")) {
        if (!tag["r"].empty()) column = column_of(tag["r"]);
        style = tag.count("s", 0);
        type = tag["t"];
        text_.clear();
      } else if (tag.closes("c")) {
        sheet.put(row - 1, column++, cell_text(type, style, part));
      }
    });
    return sheet.csv();
  }

  std::string cell_text(const std::string& type, std::size_t style, const std::string& part) {
    const std::optional<double> number = parse_number(text_);
    if (number && type == "s") {
      if (*number < 0 || *number >= static_cast<double>(strings_.size())) parts_.refuse(part);
      return strings_[static_cast<std::size_t>(*number)];
    }
    if (!number || (!type.empty() && type != "n")) return text_;
    const Shows shows = style < styles_.size() ? styles_[style] : Shows();
    if (shows.percent) return percentage(*number);
    const bool time = (shows.date || shows.clock) && *number >= 0 && *number < 1e6;
    return time ? time_text(*number, shows) : fmt::format("{:.15g}", *number);
  }

  std::string time_text(double days, const Shows& shows) {
    // Times that were filled down drift by milliseconds a row. They are taken as they are shown.
    const double exact = days * seconds_per_day;
    drifts_ = drifts_ || std::abs(exact - std::round(exact)) > 2e-4;
    const int unit = drifts_ && !shows.seconds ? 60 : 1;
    const std::int64_t seconds = std::llround(exact / unit) * unit;
    const std::int64_t day = seconds / seconds_per_day;
    const std::int64_t of_day = seconds % seconds_per_day;
    constexpr int most_elapsed_days = 10'000;
    if (day == 0 || (!shows.date && day < most_elapsed_days)) {
      // A whole day beside the same date as in the row above ends that day.
      if (of_day == 0 && day > 0) return clock_text(new_day_ ? 0 : seconds_per_day);
      return clock_text(shows.elapsed && last_day_ == 0 ? seconds : of_day);
    }
    new_day_ = std::exchange(last_day_, day) != day;
    const DateTime at = to_date_time(to_unix_time(day_zero_, 0) + seconds, 0);
    const std::string month = fmt::format("{:04}-{:02}", at.year, at.month);
    if (shows.clock || of_day > 0)
      return fmt::format("{}-{:02} {}", month, at.day, clock_text(of_day));
    return shows.day || at.day > 1 ? fmt::format("{}-{:02}", month, at.day) : month;
  }

  const XmlParts& parts_;
  DateTime day_zero_{1899, 12, 30};
  std::vector<Shows> styles_;
  std::vector<std::string> strings_;
  std::string text_;
  bool phonetic_ = false;
  bool drifts_ = false;
  std::int64_t last_day_ = 0;
  bool new_day_ = false;
};

/// The value of an OpenDocument cell; empty for one of text.
std::string ods_value(const Tag& cell) {
  if (const std::optional<double> number = parse_number(cell["value"])) {
    return cell["value-type"] == "percentage" ? percentage(*number)
                                              : fmt::format("{:.15g}", *number);
  }
  // A time of day is a duration: PT09H30M00S.
  std::string time(cell["time-value"]);
  std::erase_if(time, [](char letter) { return letter == 'P' || letter == 'T' || letter == 'S'; });
  std::ranges::replace_if(time, [](char letter) { return letter == 'H' || letter == 'M'; }, ':');
  return std::string(cell["date-value"]) + time;
}

/// Reads OpenDocument (ISO/IEC 26300 part 1, section 9), where equal cells and rows are runs.
class OdsReader {
 public:
  explicit OdsReader(const XmlParts& parts) : parts_(parts), sheet_(parts.file()) {}

  std::vector<LayerText> read() {
    parts_.walk("content.xml", [&](const Tag& tag) {
      if (tag.name == "table-cell" || tag.name == "covered-table-cell") {
        meet_cell(tag);
      } else if (tag.opens("table")) {
        sheets_.push_back({std::string(tag["name"]), ""});
        row_ = 0;
      } else if (tag.closes("table")) {
        sheets_.back().text = std::exchange(sheet_, Sheet(parts_.file())).csv();
      } else if (tag.opens("table-row")) {
        rows_ = tag.count("number-rows-repeated", 1);
        column_ = 0;
      } else if (tag.closes("table-row")) {
        row_ += rows_;
      } else {
        gather_text(tag);
      }
    });
    return std::move(sheets_);
  }

 private:
  void gather_text(const Tag& tag) {
    if (tag.name == "annotation") in_comment_ = tag.opens("annotation");
    if (!in_comment_ && !tag.opens("p")) text_ += tag.text_before;
    if (!in_comment_ && (tag.closes("p") || tag.opens("s"))) text_ += ' ';
  }

  void meet_cell(const Tag& tag) {
    if (tag.opens(tag.name)) {
      columns_ = tag.count("number-columns-repeated", 1);
      value_ = ods_value(tag);
      text_.clear();
      return;
    }
    const std::string_view cell = value_.empty() ? trimmed(text_) : value_;
    for (std::size_t at = 0; !cell.empty() && at < rows_ * columns_; ++at) {
      sheet_.put(row_ + at / columns_, column_ + at % columns_, cell);
    }
    column_ += columns_;
  }

  const XmlParts& parts_;
  std::vector<LayerText> sheets_;
  Sheet sheet_;
  std::size_t row_ = 0, rows_ = 1, column_ = 0, columns_ = 1;
  std::string value_;
  std::string text_;
  bool in_comment_ = false;
};

}  // namespace

std::vector<LayerText> read_workbook(const std::string& file, std::string_view bytes) {
  const XmlParts parts(file, bytes);
  return parts.has("content.xml") ? OdsReader(parts).read() : XlsxReader(parts).read();
}

}  // namespace sunmesh
