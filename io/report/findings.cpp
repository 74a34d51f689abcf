#include "io/report/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/csv.hpp"

namespace sunmesh {
namespace {

struct FaultWords {
  std::string_view name;
  std::string_view description;
};
constexpr std::array<FaultWords, fault_kind_count> fault_words = {{
    {"night", "Values with the sun down, set to zero"},
    {"impossible", "Values past BSRN's physically possible limits, removed"},
    {"extremely_rare", "Values past BSRN's extremely rare limits, kept"},
    {"dead_sensor", "Bright hours in which the sensor read nothing, removed"},
    {"stuck", "Values of a sensor that was stuck, removed"},
    {"zeroed", "Zeros that the sun or the other components contradict, removed"},
    {"closure", "Hours that fail BSRN's comparison of global, diffuse and direct, kept"},
    {"irradiation_without_output", "Hours of irradiation without PV output, removed"},
    {"output_without_irradiation", "Hours of PV output without irradiation, removed"},
}};

/// More of the record's light than this at night is no noise.
constexpr double wrong_clock_share = 0.01;

void end_with_tenths(CsvWriter& table, std::initializer_list<double> values) {
  for (const double value : values) table.number(value, "{:.1f}");
  table.end_row();
}

double loss_percent(double factor) {
  return 100 * (1 - factor);
}

std::string drift_sentence(const Diagnosis& diagnosis) {
  std::vector<double> offsets = diagnosis.drift;
  std::erase(offsets, 0.0);
  if (offsets.empty()) return "Drift: none.";
  const auto [least, most] = std::ranges::minmax(offsets);
  return fmt::format("Drift: an offset of {:+.1f} to {:+.1f} W/m2 on {} days, taken off.", least,
                     most, offsets.size());
}

void add_fault_sentences(const Diagnosis& diagnosis, std::vector<std::string>& lines) {
  double night_light = 0;
  std::array<std::size_t, fault_kind_count> counts{};
  for (const Fault& fault : diagnosis.faults) {
    ++counts[static_cast<std::size_t>(fault.kind)];
    if (fault.kind == FaultKind::night && fault.quantity == "sensor") {
      night_light += std::min(fault.value, solar_constant_w_m2);
    }
  }
  for (std::size_t kind = 0; kind < fault_kind_count; ++kind) {
    if (kind >= static_cast<std::size_t>(FaultKind::light_without_output) && !diagnosis.has_output)
      break;
    if (kind == static_cast<std::size_t>(FaultKind::closure) &&
        diagnosis.station.series->columns[Element::diffuse].empty())
      continue;
    lines.push_back(fmt::format("{}: {}.", fault_words[kind].description, counts[kind]));
  }
  if (night_light > wrong_clock_share * diagnosis.sum_measured) {
    lines.push_back(fmt::format(
        "{:.0f} % of the light falls at night: the clock, the time zone or the position is wrong, "
        "and the corrections are not to be trusted.",
        100 * night_light / diagnosis.sum_measured));
  }
}

std::string sensitivity_sentence(const Diagnosis& diagnosis, const DiagnoseConfig& options) {
  const double loss = loss_percent(diagnosis.median_ratio);
  std::string text =
      is_missing(loss) ? "Soiling or ageing loss: too few sunny hours for a median."
      : loss > 0
          ? fmt::format("Soiling or ageing loss: {:.1f} % in sunny hours.", loss)
          : fmt::format("Soiling or ageing loss: none; sunny hours read {:.1f} % high.", -loss);
  std::vector<double> applied;
  for (const DiagnosedMonth& month : diagnosis.months) {
    if (month.applied.sensitivity < 1) applied.push_back(loss_percent(month.applied.sensitivity));
  }
  if (!applied.empty()) {
    const auto [least, most] = std::ranges::minmax(applied);
    text += fmt::format(" Corrected in {} of {} months, for losses of {:.1f} to {:.1f} %{}.",
                        applied.size(), diagnosis.months.size(), least, most,
                        options.estimator == Estimator::maximum ? " in the maximum pattern" : "");
  }
  if (-loss > 100 * options.dead_band) text += " That is not corrected: check the calibration.";
  return text;
}

std::string shading_sentence(const Diagnosis& diagnosis) {
  std::vector<std::string> hours;
  for (std::size_t hour = 0; hour < std::tuple_size_v<ByHour>; ++hour) {
    std::size_t months = 0;
    double loss = 0;
    for (const DiagnosedMonth& month : diagnosis.months) {
      months += month.applied.shading[hour] < 1 ? 1 : 0;
      loss += loss_percent(month.applied.shading[hour]);
    }
    if (months == 0) continue;
    hours.push_back(fmt::format("{:02}:00-{:02}:00 ({:.0f} % lost in {} month{})", hour, hour + 1,
                                loss / static_cast<double>(months), months, months > 1 ? "s" : ""));
  }
  return hours.empty() ? "Shading: none." : fmt::format("Shading: {}.", fmt::join(hours, ", "));
}

std::string performance_sentence(const Diagnosis& diagnosis, const DiagnoseConfig& options) {
  if (!options.rated_kw) return "Performance ratio: not judged without --rated-kw.";
  return fmt::format(
      "Performance ratio: outside {}-{} on {} of {} days.", options.performance_ratio.low,
      options.performance_ratio.high, std::ranges::count_if(diagnosis.days, &DiagnosedDay::unusual),
      std::ranges::count_if(diagnosis.days,
                            [](const DiagnosedDay& day) { return !is_missing(day.ratio); }));
}

}  // namespace

std::string month_label(const Diagnosis& diagnosis, const DiagnosedMonth& month) {
  const std::string_view name = month_names[static_cast<std::size_t>(month.month - 1)].substr(0, 3);
  return diagnosis.station.series->typical ? std::string(name)
                                           : fmt::format("{} {}", name, month.year);
}

std::string date_label(const Diagnosis& diagnosis, UnixTime time) {
  const std::string stamp = to_iso8601(time, diagnosis.station.series->utc_offset_s);
  return stamp.substr(0, stamp.find('T'));
}

std::vector<std::string> summary_of(const Diagnosis& diagnosis, const DiagnoseConfig& options) {
  std::vector<std::string> lines;
  if (diagnosis.clock.is_off()) {
    lines.push_back(fmt::format("Clock: the record {}. Those hours are not judged. {}.",
                                describe(diagnosis.clock, *diagnosis.station.series),
                                clock_advice(diagnosis.clock, diagnosis.station)));
  }
  if (diagnosis.reference.empty()) {
    lines.emplace_back(
        "No station has sunshine for this period, so shading and soiling are not judged.");
  } else if (diagnosis.clock.spans.size() != 1) {  // else all hours are on the wrong clock
    lines.push_back(fmt::format("Compared with the sunshine at {}, {:.1f} km away.",
                                diagnosis.reference, diagnosis.reference_km));
    lines.push_back(sensitivity_sentence(diagnosis, options));
    lines.push_back(shading_sentence(diagnosis));
  }
  lines.push_back(drift_sentence(diagnosis));
  add_fault_sentences(diagnosis, lines);
  if (diagnosis.has_output) lines.push_back(performance_sentence(diagnosis, options));
  if (diagnosis.sum_measured > 0) {
    lines.push_back(fmt::format(
        "The corrections change the hours that are kept by {:+.1f} %.",
        std::round(1000 * (diagnosis.sum_corrected / diagnosis.sum_measured - 1)) / 10 + 0.0));
  }
  return lines;
}

std::string sensitivity_table(const std::vector<Diagnosis>& diagnoses) {
  CsvWriter table({"station_id", "year", "month", "sunny_hours", "median_loss_percent",
                   "pattern_loss_percent", "applied_loss_percent", "pattern_rmse_w_m2",
                   "precipitation_mm"});
  for (const Diagnosis& diagnosis : diagnoses) {
    for (const DiagnosedMonth& month : diagnosis.months) {
      if (diagnosis.reference.empty()) break;
      table.text(diagnosis.station.id)
          .number(month.year)
          .number(month.month)
          .number(month.medians.sunny_hours);
      end_with_tenths(
          table,
          {loss_percent(month.medians.ratio), loss_percent(month.pattern.factors.sensitivity),
           loss_percent(month.applied.sensitivity), month.pattern.rmse(), month.rain_mm});
    }
  }
  return table.take();
}

std::string shading_table(const std::vector<Diagnosis>& diagnoses) {
  CsvWriter table({"station_id", "year", "month", "hour_ending", "maximum_w_m2", "expected_w_m2",
                   "median_loss_percent", "pattern_loss_percent", "applied_loss_percent"});
  for (const Diagnosis& diagnosis : diagnoses) {
    for (const DiagnosedMonth& month : diagnosis.months) {
      for (std::size_t hour = 0; hour < std::tuple_size_v<ByHour>; ++hour) {
        if (!(month.pattern.expected[hour] > 0)) continue;
        table.text(diagnosis.station.id).number(month.year).number(month.month).number(hour + 1);
        end_with_tenths(table, {month.pattern.measured[hour], month.pattern.expected[hour],
                                loss_percent(month.medians.hourly_ratio[hour]),
                                loss_percent(month.pattern.factors.shading[hour]),
                                loss_percent(month.applied.shading[hour])});
      }
    }
  }
  return table.take();
}

std::string fault_table(const std::vector<Diagnosis>& diagnoses) {
  CsvWriter table({"station_id", "time_end", "fault", "quantity", "value"});
  for (const Diagnosis& diagnosis : diagnoses) {
    const Series& series = *diagnosis.station.series;
    for (const Fault& fault : diagnosis.faults) {
      table.texts({diagnosis.station.id,
                   to_iso8601(series.step_start(fault.step + 1), series.utc_offset_s),
                   fault_words[static_cast<std::size_t>(fault.kind)].name, fault.quantity});
      table.number(fault.value, "{:.5g}").end_row();
    }
  }
  return table.take();
}

std::string day_table(const std::vector<Diagnosis>& diagnoses) {
  CsvWriter table({"station_id", "date", "measured_kwh_m2", "corrected_kwh_m2",
                   "performance_ratio_before", "performance_ratio", "outside_limits"});
  for (const Diagnosis& diagnosis : diagnoses) {
    for (const DiagnosedDay& day : diagnosis.days) {
      table.texts({diagnosis.station.id, date_label(diagnosis, day.start)});
      for (const double value : {day.measured * kwh_per_day_per_watt,
                                 day.corrected * kwh_per_day_per_watt, day.ratio_before, day.ratio})
        table.number(value, "{:.3f}");
      table.text(is_missing(day.ratio) ? "" : fmt::to_string(day.unusual)).end_row();
    }
  }
  return table.take();
}

}  // namespace sunmesh
