#include "io/stations/join.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "io/stations/steps.hpp"

namespace sunmesh {
namespace {

constexpr std::size_t most_steps = 200'000'000;
constexpr std::string_view duplicate_advice =
    "Remove one, or set stations.on_duplicate to \"first\", \"last\" or \"mean\"";

/// Allows for rounding in the conversion of units.
bool same_value(float a, float b) {
  return std::abs(a - b) <= 2e-5F * std::max(std::abs(a), std::abs(b));
}

/// Converts the values that depend on the length of a step, now that it is known.
void settle_basis(FragmentColumn& column, int step_s) {
  if (column.basis == Basis::as_is) return;
  const double factor = basis_factor(column.basis, step_s);
  for (float& value : column.data.values) value = static_cast<float>(value * factor);
}

/// Settles second and later readings of one slot: a step of a column, or an element of a month.
class Duplicates {
 public:
  explicit Duplicates(OnDuplicate rule) : rule_(rule) {}

  /// False if the two differ and no rule settles it. The slot is then void for good.
  bool merge(std::size_t slot, Reading& held, Reading next) {
    if (is_missing(next.value) || (!counts_.empty() && is_void(slot))) return true;
    if (is_missing(held.value)) {
      held = next;
      return true;
    }
    if (rule_ == OnDuplicate::mean) {
      const int count = ++counts_.try_emplace(slot, 1).first->second;
      held = {held.value + (next.value - held.value) / static_cast<float>(count),
              std::max(held.flag, next.flag)};
    } else if (same_value(held.value, next.value)) {
      held = {std::max(held.value, next.value), std::min(held.flag, next.flag)};
    } else if (rule_ == OnDuplicate::last) {
      held = next;
    } else if (rule_ == OnDuplicate::error) {
      counts_[slot] = 0;
      held = {};
      return false;
    }
    return true;
  }

 private:
  bool is_void(std::size_t slot) const {
    const auto found = counts_.find(slot);
    return found != counts_.end() && found->second == 0;
  }

  OnDuplicate rule_;
  std::map<std::size_t, int> counts_;
};

/// The end of summer time repeats an hour after midnight in autumn, north or south.
std::string_view summer_time_hint(const Fragment& rows, const Series& series, std::size_t step) {
  const DateTime time = to_date_time(series.step_start(step), series.utc_offset_s);
  const bool autumn = (time.month >= 9 && time.month <= 11) || time.month == 3 || time.month == 4;
  if (!rows.local_clock || rows.source->daily || !autumn || time.hour > 3) return "";
  return ". If summer time ends here, set stations.utc_offset to the zone's name, such as "
         "\"Europe/Berlin\"";
}

void drop_flags_if_all_observed(Column& column) {
  for (std::size_t step = 0; step < column.flags.size(); ++step) {
    if (column.flags[step] != Flag::observed && !is_missing(column.values[step])) return;
  }
  column.flags = std::vector<Flag>();
}

}  // namespace

void SeriesJoiner::find_step() {
  const Source& first = *fragments_.front()->source;
  if (first.daily) {
    frame_.step_s = seconds_per_day;
    return;
  }
  std::optional<std::pair<std::int64_t, const Source*>> found;
  for (auto fragment = fragments_.begin(); fragment != fragments_.end();) {
    const Source& source = *(*fragment)->source;
    std::vector<const Progression*> times;
    std::size_t rows = 0;
    const auto first_of_file = fragment;
    for (; fragment != fragments_.end() && (*fragment)->source.get() == &source; ++fragment) {
      times.push_back(&(*fragment)->times);
      rows += times.back()->size();
    }
    const std::int64_t given =
        source.step_s > 0 ? source.step_s : options_.step_seconds.value_or(0);
    const std::int64_t step = given > 0 ? given : usual_step(times);
    // A few rows that lie hours apart are hours with gaps between them.
    if (step == 0 || (given == 0 && rows < 4 && step % seconds_per_hour == 0)) continue;
    const bool amounts = std::ranges::any_of(
        fragment[-1]->columns,
        [](const FragmentColumn& column) { return column.basis != Basis::as_is; });
    if (given == 0 && (!is_usable_step(step) || step >= seconds_per_day ||
                       (step > seconds_per_hour && amounts))) {
      throw InputError(
          {source.file},
          fmt::format("the rows of {} are mostly {:g} minutes apart. Set stations.step_seconds "
                      "to the time that each covers; a table of days has the column date",
                      describe(station_), static_cast<double>(step) / 60));
    }
    for (auto own = first_of_file; given == 0 && own != fragment; ++own)
      check_steady_steps(**own, step, options_.scope, remarks_);
    if (found && found->first != step) {
      throw InputError({source.file},
                       fmt::format("{} has steps of {} s here, but of {} s in {}. Give one "
                                   "of the files, or make hours with `sunmesh stations aggregate`",
                                   describe(station_), step, found->first, found->second->file));
    }
    found.emplace(step, &source);
  }
  frame_.step_s = found ? static_cast<int>(found->first) : seconds_per_hour;
}

UnixTime SeriesJoiner::label_of(const Fragment& fragment, std::size_t step) const {
  const UnixTime start =
      frame_.step_start(step) + (fragment.local_clock ? *fragment.utc_offset_s : 0);
  if (fragment.source->daily) return start;
  return start + label_offset_s(fragment.source->label, frame_.step_s);
}

void SeriesJoiner::find_extent() {
  const std::int64_t step_s = frame_.step_s;
  UnixTime first = std::numeric_limits<UnixTime>::max();
  UnixTime last = std::numeric_limits<UnixTime>::min();
  Progression::Run longest;  // sets the grid that the other rows must be on
  std::int64_t rows = 0;
  for (const Fragment* fragment : fragments_) {
    const UnixTime shift = label_of(*fragment, 0) - frame_.start;
    for (Progression::Run run : fragment->times.runs()) {
      run.first -= shift;
      first = std::min({first, run.first, run.at(run.count - 1)});
      last = std::max({last, run.first, run.at(run.count - 1)});
      if (run.count > longest.count) longest = run;
    }
    rows += static_cast<std::int64_t>(fragment->times.size());
  }
  frame_.start = longest.first - (longest.first - first) / step_s * step_s;
  frame_.size = static_cast<std::size_t>((last - frame_.start) / step_s + 1);
  const auto gaps = std::max<std::int64_t>(static_cast<std::int64_t>(frame_.size) - 20 * rows, 0);
  const bool affordable = gap_budget_.fetch_sub(gaps) >= gaps;
  if (frame_.size > most_steps || !affordable) {
    throw InputError(
        {fragments_.front()->source->file},
        fmt::format("the {} rows of {} run from {} to {} in steps of {} s, which is past the "
                    "limit on the length of a series. Is a date wrong?",
                    rows, describe(station_), to_iso8601(first, frame_.utc_offset_s),
                    to_iso8601(last, frame_.utc_offset_s), step_s));
  }
}

Origin SeriesJoiner::origin(const FragmentColumn& like, std::size_t step) const {
  for (const Fragment* fragment : fragments_) {
    for (const FragmentColumn& column : fragment->columns) {
      if (!column.is_like(like)) continue;
      if (const auto row = fragment->times.find(label_of(*fragment, step))) {
        return fragment->origin(column, *row);
      }
    }
  }
  return {fragments_.front()->source->file};
}

void SeriesJoiner::fill(Column& target, const FragmentColumn& like) {
  Duplicates duplicates(options_.on_duplicate);
  const auto place = [&](const Fragment& fragment, const FragmentColumn& column, std::size_t row,
                         UnixTime elapsed) {
    const Reading next{column.data.values[row], column.data.flag(row)};
    if (is_missing(next.value)) return;
    if (elapsed % frame_.step_s != 0) {
      remarks_.bad_value(fragment.origin(column, row),
                         "the time falls between the {} s steps of the other rows of {}",
                         frame_.step_s, describe(station_));
      return;
    }
    const auto step = static_cast<std::size_t>(elapsed / frame_.step_s);
    const Reading before{target.values[step], target.flags[step]};
    Reading held = before;
    if (!duplicates.merge(step, held, next)) {
      const auto shown = [&](float value) {
        return like.element ? describe(*like.element, value, frame_.step_s == seconds_per_day)
                            : fmt::format("{} is {:g}", like.extra, value);
      };
      remarks_.bad_value(fragment.origin(column, row), "{} for {} {}, but {} says {}. {}{}",
                         shown(next.value), describe(station_), describe(frame_, step),
                         to_string(origin(like, step)), shown(before.value), duplicate_advice,
                         summer_time_hint(fragment, frame_, step));
    }
    target.values[step] = held.value;
    target.flags[step] = held.flag;
  };

  for (Fragment* fragment : fragments_) {
    const UnixTime first_label = label_of(*fragment, 0);
    const std::vector<Progression::Run>& runs = fragment->times.runs();
    for (FragmentColumn& column : fragment->columns) {
      if (!column.is_like(like) || column.data.empty()) continue;
      settle_basis(column, frame_.step_s);
      if (target.empty() && runs.size() == 1 && runs[0].count == frame_.size &&
          runs[0].first == first_label && runs[0].step == frame_.step_s) {
        target = std::exchange(column.data, {});
        continue;
      }
      target.values.resize(frame_.size, missing_value);
      target.flags.resize(frame_.size, Flag::observed);
      std::size_t row = 0;
      fragment->times.for_each(
          [&](UnixTime label) { place(*fragment, column, row++, label - first_label); });
      column.data = {};
    }
  }
  drop_flags_if_all_observed(target);
  if (std::ranges::all_of(target.values, is_missing)) target = {};
}

Series SeriesJoiner::join() {
  const Source& first = *fragments_.front()->source;
  frame_.typical = fragments_.front()->typical();
  std::optional<int> offset_s;
  for (const Fragment* fragment : fragments_) {
    const Source& source = *fragment->source;
    if (fragment->typical() != frame_.typical) {
      throw InputError({source.file},
                       fmt::format("{} has both a typical year and real dates, here and in {}. "
                                   "Give one of the files",
                                   describe(station_), first.file));
    }
    if (source.metpv_year && first.metpv_year && source.metpv_year != first.metpv_year) {
      throw InputError({source.file},
                       fmt::format("{} has two different values for each hour: {} is another of "
                                   "METPV's years. Set stations.metpv_year to \"average\", "
                                   "\"sunny\" or \"dull\"",
                                   describe(station_), first.file));
    }
    if (!offset_s || fragment->utc_offset_s < offset_s) offset_s = fragment->utc_offset_s;
    for (int month = 0; month < months_per_year; ++month) {
      frame_.source_years[month] =
          std::max(frame_.source_years[month], fragment->source_years[month]);
    }
  }
  frame_.utc_offset_s = *offset_s;
  find_step();
  find_extent();
  if (first.label != TimeLabel::end) frame_.label_s = label_offset_s(first.label, frame_.step_s);

  Series series = frame_;
  for (const Fragment* fragment : fragments_) {
    for (const FragmentColumn& column : fragment->columns) {
      if (!column.data.empty()) fill(column.place_in(series), column);
    }
  }
  std::erase_if(series.extras, [](const auto& extra) { return extra.second.empty(); });
  return series;
}

std::vector<MonthlyRecord> join_months(const Station& station, std::vector<MonthlyRecord> records,
                                       const ReadOptions& options, Remarks& remarks) {
  const auto when = [](const MonthlyRecord& record) {
    return std::pair(record.year, record.month);
  };
  std::ranges::stable_sort(records, {}, when);
  std::vector<MonthlyRecord> joined;
  Duplicates duplicates(options.on_duplicate);
  for (MonthlyRecord& record : records) {
    if (joined.empty() || when(joined.back()) != when(record)) {
      joined.push_back(std::move(record));
      continue;
    }
    MonthlyRecord& held = joined.back();
    if (!held.first_year)
      std::tie(held.first_year, held.last_year) = std::tie(record.first_year, record.last_year);
    for (const Element element : all_elements) {
      const float before = held.readings[element].value;
      const std::size_t slot = joined.size() * element_count + static_cast<std::size_t>(element);
      if (duplicates.merge(slot, held.readings[element], record.readings[element])) continue;
      remarks.bad_value(record.origin, "{} for {} in {}, but {} says {}. {}",
                        describe(element, record.readings[element].value, true), describe(station),
                        describe(record), to_string(held.origin), describe(element, before, true),
                        duplicate_advice);
    }
  }
  std::erase_if(joined, [](const MonthlyRecord& record) {
    return std::ranges::all_of(record.readings.all, is_missing, &Reading::value);
  });
  return joined;
}

std::string describe(const Station& station) {
  return station.name.empty() || station.name == station.id
             ? "station " + station.id
             : fmt::format("station {} ({})", station.id, station.name);
}

std::string describe(const MonthlyRecord& record) {
  const std::string_view month = month_names[record.month - 1];
  return record.year ? fmt::format("{} {}", month, *record.year) : std::string(month);
}

std::string describe(Element element, double value, bool per_day_totals) {
  const bool total = per_day_totals && element <= Element::dni;
  return fmt::format("{} is {:.5g}", column_name(element, per_day_totals),
                     total ? value * mj_per_day_per_watt : value);
}

std::string describe(const Series& series, std::size_t step) {
  if (series.step_s == seconds_per_day) {
    return "on " + to_iso8601(series.step_start(step), series.utc_offset_s).substr(0, 10);
  }
  return "in the step that ends " + to_iso8601(series.step_start(step + 1), series.utc_offset_s);
}

}  // namespace sunmesh
