#include "io/report/run_report.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "io/exports/run_facts.hpp"
#include "io/files.hpp"
#include "io/pictures/map_picture.hpp"
#include "io/pictures/words.hpp"
#include "io/report/chart.hpp"
#include "io/report/finished_run.hpp"
#include "io/report/html.hpp"
#include "io/run/progress.hpp"
#include "io/text/cells.hpp"
#include "io/text/delimited.hpp"

namespace sunmesh {
namespace {

using nlohmann::json;

/// About 160 dots to the inch across an A4 page.
constexpr int picture_width = 1125;

double number_of(const json& value) {
  return value.is_number() ? value.get<double>() : missing_value;
}

/// Where most of a station's global irradiation comes from, such as "measured" or "sunshine".
std::string main_source(const TableStation& station) {
  const auto& sources = station.quantities.at(0).sources;
  return *std::ranges::max_element(
      sources, {}, [&](const std::string& source) { return std::ranges::count(sources, source); });
}

/// A station's own means and their estimates without it: any months, then the whole period.
struct LeftOutStation {
  bool measured = false;
  std::vector<Point> own_and_estimate;

  double error_percent() const {
    return 100 * (own_and_estimate.back().y / own_and_estimate.back().x - 1);
  }
};

class RunReport {
 public:
  RunReport(const FinishedRun& run, Language language)
      : run_(run),
        language_(language),
        facts_(run_facts(run.record, language)),
        validation_(run.record.value("validation", json::object())),
        base_(run, run.config, picture_width / page_width) {
    for (const json& station : validation_.value("stations", json::array())) {
      LeftOutStation values{station.at("reference") == "measured"};
      for (std::size_t slot = 0; slot == 0 || slot < station.at("own").size(); ++slot) {
        values.own_and_estimate.push_back(
            {number_of(station["own"].at(slot)), number_of(station.at("hidden").at(slot))});
      }
      left_out_.emplace(station.at("id"), std::move(values));
    }
  }

  std::string html(const ReportOptions& options) const {
    const std::string credit = options.credit.value_or(facts_.credit);
    const std::string credit_html = credit.empty() ? "" : html_tag("p", credit);
    const json& record = run_.record;
    return html_page(
        "report", options.title.value_or(words("Solar irradiation maps")), code_of(language_),
        html_tag("p", words("{}. {}, {} cells.", facts_.period, facts_.grid,
                            count_text(record.at("cells")))) +
            credit_html + section("Maps", maps()) + section("Method", method()) +
            section("Errors", errors()) + section("Means by polygon", polygons()) + stations() +
            section("Warnings", html_list(warnings_of(record))) + section("Inputs", inputs()) +
            section("Settings", settings()) +
            section("Credits", credit_html + html_tag("p", words("Made with sunmesh {}, run {}.",
                                                                 record.value("version", ""),
                                                                 record.value("run_id", "")))));
  }

 private:
  template <class... Values>
  std::string words(std::string_view english, const Values&... values) const {
    return say(language_, english, values...);
  }

  TableRow heading(TableRow english) const {
    for (std::string& cell : english) cell = translated(cell, language_);
    return english;
  }

  std::string section(std::string_view title, const std::string& body_html) const {
    return body_html.empty() ? "" : html_tag("h2", words(title)) + body_html;
  }

  std::string picture(const MapFile& map, const MapPicture& content,
                      const std::string& caption) const {
    return html_picture(draw_map(base_, map, content, PictureFormat::png, picture_width), caption);
  }

  std::string maps() const {
    std::vector<std::string> figures(run_.maps.size());
    parallel_for(figures.size(), [&](std::size_t index) {
      const MapSpec& map = run_.maps[index];
      if (map.bands.size() > 1 && map.name != "ghi_monthly") return;
      const MapFile file = run_.open(map);
      figures[index] =
          picture(file, {.language = language_, .scale = colour_scale(file, run_.config)},
                  title_of(map, language_));
    });
    // In print, all but the first map and its months go two abreast.
    const auto lesser = figures.begin() + std::min<std::ptrdiff_t>(2, std::ssize(figures));
    return fmt::to_string(fmt::join(figures.begin(), lesser, "")) +
           html_panels(fmt::to_string(fmt::join(lesser, figures.end(), "")));
  }

  std::string method() const {
    std::map<std::string, std::string> set = settings_in_words(run_.record);
    const auto count = [&](std::string_view source) {
      return std::ranges::count_if(run_.stations, [&](const TableStation& station) {
        return main_source(station).starts_with(source);
      });
    };
    const Albedo& albedo = run_.config.model.albedo;
    const bool skies_from_nodes = facts_.background == "skies" || facts_.background == "all";
    const bool corrected = facts_.background != "all" && run_.config.background.correct;
    const std::vector<std::string> steps = {
        facts_.background == "all"
            ? words("The maps rest on a gridded background alone.")
            : words("The maps rest on the records of {} stations. Global irradiation is measured "
                    "at {} "
                    "of them, and estimated from sunshine duration at {}.",
                    run_.stations.size(), count("measured"), count("sunshine")),
        run_.record.at("period").at("hourly")
            ? words("Where diffuse irradiance is not recorded, it is decomposed from global by the "
                    "{} model.",
                    set["model.split"])
            : words("Where diffuse irradiation is not recorded, it is estimated from the monthly "
                    "means."),
        skies_from_nodes
            ? words("Each cell blends the skies of the background's four nodes around it.")
            : words(
                  "Each cell takes the state of the sky from its {} nearest stations, weighted by "
                  "inverse distance to the power {}.",
                  set["interpolation.neighbours"], set["interpolation.power"]),
        !facts_.background.empty() && corrected
            ? words("Between the stations, global irradiation follows a gridded background, "
                    "corrected to them.")
            : "",
        run_.config.model.method == Method::hourly
            ? words("At each cell the sun is followed through {} hours, which are summed by month.",
                    count_text(run_.record.at("hours")))
            : words("The computation follows the published procedure \"{}\".", set["model.method"]),
        words("Light on tilted planes comes from the transposition model \"{}\".",
              set["model.sky"]),
        set["model.albedo"] == "snow"
            ? words("The ground's albedo is {}, and {} under snow.", albedo.bare, albedo.snow)
            : words("The ground's albedo is: {}.", set["model.albedo"]),
        run_.config.terrain.shading
            ? words("Shadows of the terrain come from the elevation model {}.",
                    set["grid.elevation"])
            : words("Shadows of the terrain are not counted.")};
    std::string text;
    for (const std::string& step : steps)
      text += step + (language_ == Language::ja || step.empty() ? "" : " ");
    return html_tag("p", text);
  }

  std::string error_table(const json& rows) const {
    const std::map<std::string, std::string> scopes = {
        {"overall", "months"},
        {"year", "year"},
        {"within_50km", "months, another station within 50 km"},
        {"within_50km_500m", "the same, without summits"}};
    std::vector<TableRow> table{
        heading({"Quantity", "Against", "", "Values", "Bias, %", "RMSE, %"})};
    for (const json& row : rows) {
      const auto scope = scopes.find(row.at("scope").get<std::string>());
      if (row.at("test") != "hidden" || scope == scopes.end()) continue;
      table.push_back(
          {row.at("quantity"), translated(row.at("reference").get<std::string>(), language_),
           words(scope->second), row.at("n").dump(), figure(number_of(row.at("bias_percent")), 1),
           figure(number_of(row.at("rmse_percent")), 1)});
    }
    return html_table(table, 3);
  }

  std::string scatter_plot(bool whole_period) const {
    std::array<std::vector<Point>, 2> dots;  // Of estimates, then of measurements.
    Range range{missing_value, missing_value};
    for (const auto& [id, station] : left_out_) {
      const std::span all(station.own_and_estimate);
      for (const Point dot : whole_period ? all.last(1) : all.first(all.size() - 1)) {
        dots[station.measured ? 1 : 0].push_back(dot);
        range = {std::fmin(range.low, std::min(dot.x, dot.y)),
                 std::fmax(range.high, std::max(dot.x, dot.y))};
      }
    }
    if (is_missing(range.low)) return "";
    const std::string unit = unit_label(validation_.value("unit", ""));
    const PlotAxis own = round_axis(range.low, range.high, words("station's own, {}", unit));
    Chart chart(own, round_axis(range.low, range.high, words("estimated without it, {}", unit)),
                {440, 420});
    chart.line({{own.low, own.low}, {own.high, own.high}}, {});
    if (!dots[0].empty()) chart.dots(dots[0], inks::grey, 1.3, words("estimated"));
    if (!dots[1].empty())
      chart.dots(dots[1], inks::blue, whole_period ? 2.8 : 1.6, words("measured"));
    return chart.figure(words(whole_period ? "Means of the whole period" : "Monthly means"));
  }

  std::string error_map() const {
    MapPicture content{.language = language_};
    std::vector<double> sizes;
    for (const TableStation& station : run_.stations) {
      const auto found = left_out_.find(station.id);
      if (found == left_out_.end() || !std::isfinite(found->second.error_percent())) continue;
      content.dots.push_back(
          {station.location, found->second.error_percent(), found->second.measured ? 6.5 : 3});
      sizes.push_back(std::abs(found->second.error_percent()));
    }
    if (sizes.empty()) return "";
    std::ranges::stable_sort(content.dots, {}, &MapDot::radius);
    const double reach = quantile(sizes, 0.98);
    content.scale =
        colour_scale({.unit = "%", .metadata = {{difference_item, ""}}}, {-reach, reach});
    content.scale.open_below = content.scale.open_above =
        std::ranges::max(sizes) > content.scale.high;
    return picture(run_.open(run_.maps[0]), content,
                   words("Leave-one-out error of global irradiation over the whole period. Large "
                         "dots are measurements"));
  }

  std::string errors() const {
    if (facts_.background == "all")
      return html_tag("p", words("Without stations, the error cannot be measured."));
    std::string html = html_tag(
        "p",
        words(validation_.contains("stations")
                  ? "Each station in the mapped area was left out in turn, and its means were "
                    "estimated from the other stations alone. Bias is the estimate less the "
                    "station's own value."
                  : "These errors are those of the whole network, not of the mapped area alone."));
    html += error_table(validation_.value("errors", json::array())) +
            html_list(heading(validation_.value("remarks", TableRow())));
    if (validation_.contains("network_errors")) {
      html += html_tag("p", words("No station in the mapped area measures irradiation. The whole "
                                  "network has these errors:")) +
              error_table(validation_["network_errors"]);
    }
    return html + html_panels(scatter_plot(false) + scatter_plot(true)) + error_map();
  }

  /// The whole period's means in the run's polygons.csv, a map to a column.
  std::string polygons() const {
    const std::filesystem::path file = run_.path / "polygons.csv";
    if (!run_.config.exports.polygons || !std::filesystem::exists(file)) return "";
    enum Heading { feature, name, map, period, unit, area, mapped, mean };
    const std::string text = read_whole_file(file);
    std::vector<TableRow> table{heading({"Name", "Mapped, km²"})};
    std::map<std::string, std::size_t, std::less<>> lines;
    std::map<std::string, std::size_t, std::less<>> columns;
    for (RowReader row(text, ',', file.string()); row.next();) {
      const std::optional<double> value = parse_number(row.cell(mean));
      if (row.cell(period) != "Year" || !value) continue;
      const std::size_t line = lines.emplace(row.cell(feature), table.size()).first->second;
      const std::size_t column = columns.emplace(row.cell(map), table[0].size()).first->second;
      if (line == table.size()) {
        table.push_back(
            {std::string(without_formula_guard(row.cell(row.cell(name).empty() ? feature : name))),
             figure(parse_number(row.cell(mapped)).value_or(missing_value), 1)});
      }
      if (column == table[0].size()) {
        table[0].push_back(
            fmt::format("{} {}", row.cell(map), unit_label(std::string(row.cell(unit)))));
      }
      table[line].resize(std::max(table[line].size(), column + 1));
      table[line][column] = figure(*value, 2);
    }
    return html_table(table);
  }

  std::string stations() const {
    if (facts_.background == "all") return "";  // Nodes stand in for them.
    std::vector<TableRow> used{
        heading({"Station", "Name", "Source", "Latitude", "Longitude", "Elevation, m",
                 words("Global, {}", "kWh/m²/day"), "Error, %"})};
    for (const TableStation& station : run_.stations) {
      const auto found = left_out_.find(station.id);
      used.push_back({station.id, station.name, translated(main_source(station), language_),
                      figure(station.location.latitude, 3), figure(station.location.longitude, 3),
                      figure(station.elevation_m, 0),
                      figure(station.quantities[0].values.back(), 2),
                      found == left_out_.end() ? "" : figure(found->second.error_percent(), 1)});
    }
    std::vector<TableRow> unused{heading({"Station", "Reason"})};
    for (const json& station : run_.record.at("stations").at("left_out")) {
      unused.push_back(
          {station.at("id"), translated(station.at("reason").get<std::string>(), language_)});
    }
    return html_tag("h2", words("Stations used: {}", used.size() - 1)) + html_table(used, 3) +
           html_tag("h2", words("Stations left out: {}", unused.size() - 1)) +
           html_table(unused, 2);
  }

  std::string inputs() const {
    std::vector<TableRow> table{heading({"Key", "File", "Checksum", "Bytes"})};
    for (const json& input : run_.record.value("inputs", json::array())) {
      table.push_back(
          {input.at("key"), input_name(input), input.at("checksum"), input.at("bytes").dump()});
    }
    return html_table(table, 3);
  }

  std::string settings() const {
    std::vector<TableRow> table{heading({"Key", "Value"})};
    for (const auto& [key, value] : settings_in_words(run_.record)) table.push_back({key, value});
    return html_table(table, 2);
  }

  const FinishedRun& run_;
  Language language_;
  RunFacts facts_;
  json validation_;
  BaseMap base_;
  std::map<std::string, LeftOutStation> left_out_;  ///< By id.
};

}  // namespace

std::string run_report(const std::filesystem::path& folder, const ReportOptions& options) {
  const FinishedRun run = open_run(folder);
  try {
    return RunReport(run, options.language.value_or(run.config.picture.language)).html(options);
  } catch (const json::exception& error) {
    throw damaged_record(folder, error);
  }
}

}  // namespace sunmesh
