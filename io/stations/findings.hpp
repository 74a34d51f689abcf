#pragma once

// What a reader takes from one file, before the files are joined into stations.

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/records.hpp"
#include "io/stations/columns.hpp"
#include "io/stations/options.hpp"
#include "io/text/delimited.hpp"
#include "io/text/words.hpp"

namespace sunmesh {

/// Whole numbers stored as runs of equal steps, so that regular rows cost no memory each.
class Progression {
 public:
  struct Run {
    std::int64_t first = 0;
    std::int64_t step = 0;
    std::size_t count = 0;

    std::int64_t at(std::size_t index) const {
      return first + step * static_cast<std::int64_t>(index);
    }
  };

  Progression() = default;
  explicit Progression(Run run) : runs_{run}, size_(run.count) {}

  void push_back(std::int64_t value) {
    ++size_;
    if (!runs_.empty() && runs_.back().count == 1) runs_.back().step = value - runs_.back().first;
    if (!runs_.empty() && runs_.back().at(runs_.back().count) == value) {
      ++runs_.back().count;
    } else {
      runs_.push_back({value, 0, 1});
    }
  }
  void shift(std::int64_t by) {
    for (Run& run : runs_) run.first += by;
  }
  std::size_t size() const { return size_; }
  const std::vector<Run>& runs() const { return runs_; }
  void for_each(const auto& visit) const {
    for (const Run& run : runs_) {
      for (std::size_t index = 0; index < run.count; ++index) visit(run.at(index));
    }
  }
  /// These two walk the runs.
  std::int64_t at(std::size_t index) const;
  std::optional<std::size_t> find(std::int64_t value) const;

 private:
  std::vector<Run> runs_;
  std::size_t size_ = 0;
};

/// JMA's offices have a number in each network, and normals under both.
enum class JmaNetwork { none, office, amedas };

/// What all the rows of one file have in common.
struct Source {
  std::string file;
  std::string format;
  bool by_name = false;  ///< Its stations have names where others have ids.
  bool daily = false;    ///< Its times are the local midnights that begin days.
  TimeLabel label = TimeLabel::end;
  int step_s = 0;  ///< 0 if it must be found from the times.
  bool typical = false;
  std::optional<MetpvYear> metpv_year;
  JmaNetwork network = JmaNetwork::none;
  std::string data_set;       ///< Of several that number their stations each on its own.
  bool weather_file = false;  ///< One site's file, whose year may be nominal: EPW and the like.
  bool said_to_be_typical = false;  ///< By the name of its data set, whatever its dates are.
  bool clock_may_be_wrong = false;  ///< Settings may replace the zone and label that it states.
};

struct FragmentColumn {
  std::optional<Element> element;
  std::string extra;  ///< Its name, if it is no Element.
  Basis basis = Basis::as_is;
  Column data;
  Progression day_lines;  ///< For formats that give each element a line of 24 hours.

  bool is_like(const FragmentColumn& other) const {
    return element == other.element && extra == other.extra;
  }
  Column& place_in(Series& series) const {
    return element ? series.columns[*element] : series.extras[extra];
  }
  void push_back(float value, Flag flag) {
    if (!data.flags.empty() || (flag != Flag::observed && !is_missing(value))) {
      data.flags.resize(data.values.size(), Flag::observed);
      data.flags.push_back(flag);
    }
    data.values.push_back(value);
  }
};

/// Timed rows of one station from one file, or from one block of a long file, in any order.
struct Fragment {
  std::shared_ptr<const Source> source;
  Progression times;  ///< As labelled.
  Progression lines;
  bool local_clock = false;  ///< The times are not yet Unix times: the offset is still in them.
  std::optional<int> utc_offset_s;
  bool pieced = false;  ///< Its rows give source years, as those of a typical year do.
  std::array<int, months_per_year> source_years{};
  std::vector<FragmentColumn> columns;

  bool typical() const { return pieced || source->typical; }
  Origin origin(const FragmentColumn& column, std::size_t row) const;
};

/// One station's values and position in one file.
struct Mention {
  std::string id;
  std::shared_ptr<const Source> source;
  std::string name;
  std::string other_name;  ///< In Japanese, where `name` is not.
  std::string region;      ///< Tells stations of one name apart in a message.
  std::optional<double> latitude;
  std::optional<double> longitude;
  std::optional<double> elevation_m;
  std::optional<int> climate_zone;
  std::optional<int> utc_offset_s;      ///< For its rows in files that state none.
  const tz::time_zone* zone = nullptr;  ///< Likewise, for a clock that keeps summer time.
  std::size_t line = 0;

  std::vector<MonthlyRecord> monthly;
  Fragment rows;
  bool had_rows = false;  ///< Of values, even if all were missing.
  bool streamed = false;  ///< Its rows were handed on, and not kept.

  Origin origin() const { return {source->file, line}; }
  /// Adds a record of one element. Joining makes one record of those that share a month.
  MonthlyRecord& add_month(MonthlyRecord when, Element element, double value, Flag flag) {
    when.readings[element] = {static_cast<float>(value), flag};
    return monthly.emplace_back(std::move(when));
  }
  bool has_values() const {
    return had_rows || streamed || !monthly.empty() || rows.times.size() > 0;
  }
};

/// What goes wrong or is worth saying, kept in order so that threads change nothing.
class Remarks {
 public:
  explicit Remarks(const ReadOptions& options) : skip_(options.on_error == OnError::skip) {}

  /// Throws, or under stations.on_error = "skip" lists the value and returns.
  template <class... Values>
  void bad_value(const Origin& origin, fmt::format_string<const Values&...> cause,
                 const Values&... values) {
    if (!skip_) throw InputError(origin, fmt::format(cause, values...));
    skipped.push_back(to_string(origin) + ": " + fmt::format(cause, values...));
  }
  template <class... Values>
  void warn(fmt::format_string<const Values&...> text, const Values&... values) {
    warnings.push_back(fmt::format(text, values...));
  }

  std::vector<std::string> skipped;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

 private:
  bool skip_;
};

/// UTF-8 text to be read: a file, or whole rows from the middle of a long one.
struct Document {
  std::string file;
  std::string_view text;
  std::size_t first_line = 1;

  RowReader rows() const { return {text, guess_delimiter(text), file, first_line}; }
};

/// All that a reader takes from a Document.
struct Findings {
  explicit Findings(const ReadOptions& read_options) : options(read_options), remarks(options) {}

  /// The reference lasts until the next call.
  Mention& add(std::shared_ptr<const Source> source, std::string_view id, std::size_t line);
  /// Sets a position if it is on the Earth; if not, that is a bad value.
  void place(Mention& station, Location position);

  void append(Findings other);

  const ReadOptions& options;
  Remarks remarks;
  std::vector<Mention> mentions;
};

/// Throws if a count of stations is past the limit.
void check_station_count(std::size_t count, const Origin& origin);

/// A cell as an id, less what spreadsheets do to a number: "47662.0", "47,662".
std::string station_id_of(std::string_view cell);

/// The id of a station whose file gives none: stations.id, or the file's name up to its ending.
std::string default_station_id(const std::string& file, const ReadOptions& options);

/// Gives `rows` the 8,760 hours of a typical year, the first of which is 01:00 on this clock.
void set_typical_hours(Fragment& rows, std::optional<int> utc_offset_s);
inline constexpr std::size_t typical_days = 365;

inline constexpr int japan_utc_offset_s = 9 * seconds_per_hour;
inline constexpr int earliest_year = 1800;
inline constexpr int latest_year = 2200;
inline bool is_plausible_year(double year) {
  return year >= earliest_year && year <= latest_year;
}

/// A path without its folders and archives.
inline std::string file_name(const std::string& path) {
  return path.substr(path.rfind('/') + 1);
}

/// For times whose zone nothing gives.
[[noreturn]] void refuse_without_zone(const Origin& origin);

}  // namespace sunmesh
