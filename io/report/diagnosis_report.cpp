// The HTML report of `stations diagnose`.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/transformed.hpp"
#include "base/version.hpp"
#include "io/report/chart.hpp"
#include "io/report/findings.hpp"
#include "io/report/html.hpp"

namespace sunmesh {
namespace {

using namespace inks;

constexpr std::size_t most_month_ticks = 13;
constexpr std::size_t most_scatter_dots = 5000;
/// The paper saw soiling wash off in months with more rain than this.
constexpr double washing_rain_mm = 100;

/// The points (i + 0.5, factor * value(items[i])).
template <class Items, class Value = std::identity>
std::vector<Point> points_of(const Items& items, const Value& value = {}, double factor = 1) {
  double x = -0.5;
  return transformed(
      items, [&](const auto& item) { return Point{++x, factor * std::invoke(value, item)}; });
}

/// Takes in `least` and every point.
PlotAxis axis_over(Range least, std::initializer_list<std::vector<Point>> series,
                   std::string title) {
  for (const std::vector<Point>& points : series) {
    for (const Point point : points)
      least = {std::fmin(least.low, point.y), std::fmax(least.high, point.y)};
  }
  return round_axis(least.low, least.high, std::move(title));
}

class StationReport {
 public:
  StationReport(const Diagnosis& diagnosis, const DiagnoseConfig& options)
      : diagnosis_(diagnosis), options_(options) {}

  std::string html() const {
    const Station& station = diagnosis_.station;
    const std::string sensor = options_.sensor
                                   ? fmt::format("{} (tilt {}, azimuth {})", *options_.sensor,
                                                 *options_.tilt, *options_.azimuth)
                                   : "Global horizontal irradiance";
    std::string page = fmt::format(
        "<h2>{} {}</h2>\n<p>{}, {} to {}.</p>\n", html_escaped(station.id),
        html_escaped(station.name), html_escaped(sensor),
        date_label(diagnosis_, days_.front().start), date_label(diagnosis_, days_.back().start));
    page += html_list(summary_of(diagnosis_, options_));
    page += "<h3>The record</h3>\n" + daily_plot() + drift_plot();
    if (options_.rated_kw)
      page += "<h3>Performance ratio</h3>\n" + performance_plot() + unusual_days();
    if (diagnosis_.reference.empty()) return page;
    return page + "<h3>Soiling and ageing</h3>\n" + sensitivity_plot() + rain_plot() +
           "<h3>Shading</h3>\n" + shading_plot() + "<h3>Against the estimate from sunshine</h3>\n" +
           scatter_plot() + pattern_plots();
  }

 private:
  bool is_labelled(std::size_t month) const {
    return month % ((months_.size() + most_month_ticks - 1) / most_month_ticks) == 0;
  }

  PlotAxis month_axis() const {
    PlotAxis axis{0, static_cast<double>(months_.size())};
    for (std::size_t m = 0; m < months_.size(); ++m) {
      if (is_labelled(m))
        axis.ticks.push_back({static_cast<double>(m) + 0.5, month_label(diagnosis_, months_[m])});
    }
    return axis;
  }

  PlotAxis day_axis() const {
    PlotAxis axis{0, static_cast<double>(days_.size())};
    if (months_.size() < 3) {
      for (std::size_t day = 0; day < days_.size(); day += days_.size() / 8 + 1) {
        axis.ticks.push_back(
            {static_cast<double>(day) + 0.5, date_label(diagnosis_, days_[day].start)});
      }
      return axis;
    }
    for (std::size_t m = 0; m < months_.size(); ++m) {
      const UnixTime start = to_unix_time({months_[m].year, months_[m].month},
                                          diagnosis_.station.series->utc_offset_s);
      const double day = static_cast<double>(start - days_.front().start) / seconds_per_day;
      if (day >= 0 && is_labelled(m))
        axis.ticks.push_back({day, month_label(diagnosis_, months_[m])});
    }
    return axis;
  }

  std::string daily_plot() const {
    const auto measured = points_of(days_, &DiagnosedDay::measured, kwh_per_day_per_watt);
    const auto corrected = points_of(days_, &DiagnosedDay::corrected, kwh_per_day_per_watt);
    Chart plot(day_axis(), axis_over({0, 1}, {measured, corrected}, "kWh/m²/day"));
    plot.line(measured, grey, "as recorded");
    plot.dots(corrected, blue, 1.8, "corrected");
    return plot.figure("Daily irradiation");
  }

  std::string drift_plot() const {
    const auto drift = points_of(diagnosis_.drift);
    std::vector<Point> night;
    for (const Fault& fault : diagnosis_.faults) {
      if (fault.kind != FaultKind::night || fault.quantity != "sensor") continue;
      night.push_back({static_cast<double>(fault.step) / hours_per_day,
                       fault.value + diagnosis_.drift[fault.step / hours_per_day]});
    }
    Chart plot(day_axis(), axis_over({-5, 5}, {drift, night}, "W/m²"), {900, 170});
    plot.dots(night, orange, 1.2, "other readings at night");
    plot.line(drift, blue, "offset taken off");
    return plot.figure("Drift");
  }

  std::string performance_plot() const {
    const auto after = [&](bool unusual) {
      return points_of(
          days_, [&](auto& day) { return day.unusual == unusual ? day.ratio : missing_value; });
    };
    Chart plot(day_axis(), round_axis(0, 1.2, "performance ratio"));
    plot.box({0, options_.performance_ratio.low},
             {static_cast<double>(days_.size()), options_.performance_ratio.high}, faint,
             "usual range");
    plot.dots(points_of(days_, &DiagnosedDay::ratio_before), grey, 1.3,
              "before the losses are corrected");
    plot.dots(after(false), blue, 1.8, "after");
    plot.dots(after(true), red, 3, "after, outside the range");
    return plot.figure("Each day's output over what the rating and the irradiation would give");
  }

  std::string unusual_days() const {
    std::vector<std::string> dates;
    for (const DiagnosedDay& day : days_) {
      if (day.unusual)
        dates.push_back(fmt::format("{} ({:.2f})", date_label(diagnosis_, day.start), day.ratio));
    }
    return dates.empty()
               ? ""
               : fmt::format("<details><summary>Days to look into: {}</summary>{}</details>\n",
                             dates.size(), fmt::join(dates, ", "));
  }

  std::string sensitivity_plot() const {
    const auto median = points_of(months_, [](auto& month) { return month.medians.ratio; }, 100);
    const auto pattern =
        points_of(months_, [](auto& month) { return month.pattern.factors.sensitivity; }, 100);
    const double band = 100 * options_.dead_band;
    Chart plot(month_axis(), axis_over({90, 110}, {median, pattern}, "% of the estimate"));
    plot.box({0, 100 - band}, {static_cast<double>(months_.size()), 100 + band}, faint,
             "dead band");
    const bool by_median = options_.estimator == Estimator::median;
    plot.line(pattern, orange, by_median ? "maximum pattern" : "maximum pattern (applied)");
    plot.dots(pattern, orange, 2.5);
    plot.line(
        median, blue,
        by_median ? "median of sunny hours (applied below the band)" : "median of sunny hours");
    plot.dots(median, blue, 3.5);
    return plot.figure("Sensitivity");
  }

  std::string rain_plot() const {
    const auto rain = points_of(months_, &DiagnosedMonth::rain_mm);
    if (std::ranges::all_of(rain, is_missing, &Point::y)) return "";
    Chart plot(month_axis(), axis_over({0, washing_rain_mm}, {rain}, "mm"), {900, 170});
    for (const Point point : rain) plot.box({point.x - 0.3, 0}, {point.x + 0.3, point.y}, sky_blue);
    plot.line({{0, washing_rain_mm}, {static_cast<double>(months_.size()), washing_rain_mm}}, grey,
              "100 mm, which tends to wash a dome clean");
    return plot.figure("Monthly precipitation");
  }

  /// The hours of the day at which the sun is ever up.
  PlotAxis hour_axis(int every) const {
    PlotAxis axis{hours_per_day, 0, {}, "time of day"};
    for (const ComparedHour& hour : diagnosis_.hours) {
      if (hour.sun_height <= 0) continue;
      axis.low = std::min(axis.low, static_cast<double>(hour.hour));
      axis.high = std::max(axis.high, static_cast<double>(hour.hour + 1));
    }
    if (axis.low >= axis.high) std::swap(axis.low, axis.high);
    for (int hour = 0; hour <= axis.high; hour += every) {
      if (hour >= axis.low) axis.ticks.push_back({static_cast<double>(hour), std::to_string(hour)});
    }
    return axis;
  }

  std::string shading_plot() const {
    Chart plot(month_axis(), hour_axis(2), {900, 340});
    for (std::size_t m = 0; m < months_.size(); ++m) {
      for (std::size_t hour = 0; hour < hours_per_day; ++hour) {
        const double loss = 1 - months_[m].applied.shading[hour];
        if (loss == 0 && is_missing(months_[m].medians.hourly_ratio[hour])) continue;
        const Point at{static_cast<double>(m), static_cast<double>(hour)};
        plot.box({at.x + 0.02, at.y + 0.04}, {at.x + 0.98, at.y + 0.96},
                 loss > 0 ? Ink{red.colour, 0.25 + 0.75 * loss} : faint);
        if (loss > 0 && months_.size() <= 3 * most_month_ticks)
          plot.label({at.x + 0.5, at.y + 0.5}, fmt::format("{:.0f}", 100 * loss));
      }
    }
    plot.legend(red, "shaded, and corrected");
    plot.legend(faint, "no shade found (blank: too little sun to tell)");
    return plot.figure("Loss in sunny hours, %");
  }

  std::string scatter_plot() const {
    std::array<std::vector<Point>, 2> dots;
    const std::size_t years = diagnosis_.hours.size() / (2 * most_scatter_dots) + 1;
    for (std::size_t step = 0; step < diagnosis_.hours.size(); ++step) {
      const ComparedHour& hour = diagnosis_.hours[step];
      if (hour.sun_height > 0 && step / hours_per_day % years == 0)
        dots[hour.sunshine_h >= 1 ? 1 : 0].push_back({hour.expected.total, hour.measured});
    }
    const PlotAxis measured = axis_over({0, 1000}, {dots[0], dots[1]}, "measured, W/m²");
    Chart plot(round_axis(0, measured.high, "estimated, W/m²"), measured, {440, 420});
    plot.dots(dots[0], grey, 0.9, "other hours");
    plot.dots(dots[1], blue, 0.9, "fully sunny hours");
    plot.line({{0, 0}, {measured.high, measured.high}}, {}, "equal");
    return plot.figure("Hours before the losses are corrected");
  }

  std::string pattern_plots() const {
    double greatest = 1;
    for (const ComparedHour& hour : diagnosis_.hours)
      greatest = std::fmax(greatest, std::fmax(hour.measured, hour.expected.total));
    const PlotAxis hours = hour_axis(3);
    std::string panels;
    for (const DiagnosedMonth& month : months_) {
      const MaximumPattern& pattern = month.pattern;
      Chart plot(hours, round_axis(0, greatest, "W/m²"), {228, 180});
      plot.line(points_of(pattern.expected), grey);
      plot.line(points_of(pattern.expected, {}, pattern.factors.sensitivity), orange);
      const auto if_lit = [](double watts) { return watts > 0 ? watts : missing_value; };
      plot.dots(points_of(pattern.measured, if_lit), blue, 2.2);
      panels += plot.figure(month_label(diagnosis_, month));
    }
    return "<h3>Monthly maximum patterns</h3>\n" +
           html_tag(
               "p",
               "Blue: the month's greatest reading of each hour. Grey: the estimate for the same "
               "day and hour. Orange: that estimate, lowered until it touches the second reading. "
               "A maximum "
               "picks the day on which the estimate falls shortest, so this method sees too little "
               "loss.") +
           html_panels(panels);
  }

  const Diagnosis& diagnosis_;
  const DiagnoseConfig& options_;
  const std::vector<DiagnosedMonth>& months_ = diagnosis_.months;
  const std::vector<DiagnosedDay>& days_ = diagnosis_.days;
};

}  // namespace

std::string diagnosis_report(const std::vector<Diagnosis>& diagnoses,
                             const DiagnoseConfig& options) {
  std::string page = fmt::format(
      "<p>Made by sunmesh {}. The corrected hours are in corrected.csv, and the figures in "
      "sensitivity.csv, shading.csv, faults.csv and days.csv.</p>\n",
      version());
  for (const Diagnosis& diagnosis : diagnoses) page += StationReport(diagnosis, options).html();
  return html_page("stations diagnose", "Pyranometer diagnosis", "en", page);
}

}  // namespace sunmesh
