#include "host/preparation/hour_builder.hpp"

#include <fmt/format.h>

#include "host/preparation/series_tools.hpp"
#include "host/stations/totals.hpp"

namespace sunmesh {
namespace {

constexpr int ten_minutes_s = 600;

/// Read on the hour, as the manual has it for temperature.
bool is_state(Element element) {
  return element == Element::temperature || element == Element::dew_point ||
         element == Element::snow_depth || element == Element::cloud ||
         (element >= Element::relative_humidity && element != Element::infrared);
}

bool is_wind(Element element) {
  return element == Element::wind_speed || element == Element::wind_direction;
}

UnixTime middle_of(const Series& piece, std::size_t step) {
  return piece.step_start(step) + piece.step_s / 2;
}

/// A mean's values count by their seconds, so that pieces with different steps mix.
Reading by_seconds(Reading reading, int step_s) {
  return {reading.value * static_cast<float>(step_s), reading.flag};
}

}  // namespace

UnixTime HourBuilder::end_of_hour(UnixTime time) const {
  const UnixTime midnight = start_of_day(time, first_->utc_offset_s);
  return midnight + ((time - midnight) / seconds_per_hour + 1) * seconds_per_hour;
}

void HourBuilder::add(const Series& piece) {
  if (piece.size == 0) return;
  // A step that does not divide the hour must be under a tenth of it, or some hours would count as
  // missing.
  if (seconds_per_hour % piece.step_s != 0 && reaches_a_tenth(piece.step_s, seconds_per_hour)) {
    throw InputError(fmt::format("steps of {} s do not make up an hour", piece.step_s));
  }
  if (!first_) first_ = empty_series(piece, piece.start, piece.step_s, 0);
  first_end_ = std::min(first_end_, end_of_hour(middle_of(piece, 0)));
  last_end_ = std::max(last_end_, end_of_hour(middle_of(piece, piece.size - 1)));
  for (const Element element : all_elements) {
    if (piece.columns[element].empty()) continue;
    if (is_state(element)) {
      add_nearest(piece, ten_minutes_s, element);
    } else if (is_wind(element) && piece.step_s >= ten_minutes_s) {
      add_nearest(piece, piece.step_s / 2, element);
    } else {
      const int wind_steps = (ten_minutes_s + piece.step_s / 2) / piece.step_s;
      add_steps(piece, piece.columns[element], reduction_of(element),
                is_wind(element) ? wind_steps * piece.step_s : seconds_per_hour,
                elements_[element]);
    }
  }
  for (const auto& [name, column] : piece.extras)
    add_steps(piece, column, reduction_of(name), seconds_per_hour, extras_[name]);
}

bool HourBuilder::Slot::see(int second, int step_s) {
  if (seen.empty()) {
    tick_s = step_s;
    seen.resize(seconds_per_hour / tick_s + 1);
  } else if (tick_s != step_s && tick_s != 1) {
    std::vector<bool> by_second(seconds_per_hour + 1);
    for (int at = 0; at < seconds_per_hour; ++at) by_second[at] = seen[at / tick_s];
    seen = std::move(by_second);
    tick_s = 1;
  }
  if (seen[second / tick_s]) return false;
  const int begin = second / step_s * step_s;
  for (int at = begin; at < std::min(begin + step_s, seconds_per_hour); at += tick_s)
    seen[at / tick_s] = true;
  return true;
}

void HourBuilder::add_steps(const Series& piece, const Column& column, Reduction reduction,
                            int window_s, Slots& slots) {
  for (std::size_t step = 0; step < piece.size;) {
    const UnixTime end = end_of_hour(middle_of(piece, step));
    Slot& slot = slots[end];
    slot.whole_s = window_s;
    for (; step < piece.size && middle_of(piece, step) < end; ++step) {
      const auto to_end_s = static_cast<int>(end - middle_of(piece, step));
      const Reading reading = reading_at(column, step);
      if (to_end_s > window_s || is_missing(reading.value)) continue;
      if (!slot.see(seconds_per_hour - to_end_s, piece.step_s)) {
        ++repeats_;
      } else if (reduction == Reduction::vector_mean) {
        slot.tally.add_direction(reading, piece.columns[Element::wind_speed].at(step),
                                 piece.step_s);
      } else {
        slot.tally.add(reduction == Reduction::mean ? by_seconds(reading, piece.step_s) : reading,
                       piece.step_s);
      }
    }
  }
}

void HourBuilder::add_nearest(const Series& piece, int reach_s, Element element) {
  const int label_s = piece.label_s.value_or(piece.step_s);
  for (std::size_t step = 0; step < piece.size;) {
    const UnixTime hour = end_of_hour(piece.step_start(step) + label_s - seconds_per_hour / 2);
    Slot& slot = elements_[element][hour];
    for (; step < piece.size; ++step) {
      const UnixTime after = piece.step_start(step) + label_s - hour;
      if (after >= seconds_per_hour / 2) break;
      // Of two equally near, the earlier.
      const std::int64_t rank = 2 * std::abs(after) + (after > 0 ? 1 : 0);
      const Reading reading = reading_at(piece.columns[element], step);
      if (std::abs(after) > reach_s || is_missing(reading.value) || rank >= slot.nearest_rank)
        continue;
      slot.nearest = reading;
      slot.nearest_rank = rank;
    }
  }
}

Column HourBuilder::column_of(const Slots& slots, Reduction reduction) const {
  const auto size = static_cast<std::size_t>((last_end_ - first_end_) / seconds_per_hour) + 1;
  Column column;
  if (!slots.empty()) set_reading(column, size, 0, {});
  for (const auto& [end, slot] : slots) {
    if (end < first_end_ || end > last_end_) continue;
    set_reading(
        column, size, static_cast<std::size_t>((end - first_end_) / seconds_per_hour),
        is_missing(slot.nearest.value) ? slot.tally.result(reduction, slot.whole_s) : slot.nearest);
  }
  return column;
}

Series HourBuilder::hours() const {
  if (!first_) return {};
  const UnixTime start = first_end_ - seconds_per_hour;
  Series hours =
      empty_series(*first_, start, seconds_per_hour, (last_end_ - start) / seconds_per_hour);
  for (const Element element : all_elements)
    hours.columns[element] = column_of(elements_[element], reduction_of(element));
  for (const auto& [name, slots] : extras_)
    hours.extras[name] = column_of(slots, reduction_of(name));
  // Rounded readings, such as 0.17 h in ten minutes, can add up to more than the hour.
  for (float& sunshine : hours.columns[Element::sunshine].values)
    sunshine = std::min(sunshine, 1.0F);
  return hours;
}

}  // namespace sunmesh
