#include "host/validation/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/csv.hpp"

namespace sunmesh {
namespace {

constexpr int format_version = 1;

constexpr std::array<std::string_view, 11> score_names = {
    "mean", "slope",        "r2",          "correlation",  "rmse",       "mae",
    "bias", "rmse_percent", "mae_percent", "bias_percent", "rms_percent"};

std::array<double, score_names.size()> scores_of(const ErrorRow& row,
                                                 const Validation& validation) {
  const Errors& errors = row.errors;
  const double unit = row.by_step() ? 1 : validation.per_w_m2;
  return {unit * errors.mean_truth(), errors.slope(), errors.r2(), errors.correlation(),
          unit * errors.rmse(), unit * errors.mae(), unit * errors.bias(),
          errors.percent(errors.rmse()), errors.percent(errors.mae()),
          errors.percent(errors.bias()),
          // A step's own truth can be next to nothing.
          row.by_step() ? missing_value : errors.rms_percent()};
}

std::string unit_of(const ErrorRow& row, const Validation& validation) {
  return row.by_step() ? "W/m2" : validation.unit;
}

std::string cell(double value) {
  return std::isfinite(value) ? fmt::format("{:.6g}", value) : "";
}

std::string heading_of(const ErrorRow& row, const Validation& validation) {
  const std::string_view subject = row.quantity == "ghi"   ? "Global"
                                   : row.quantity == "dhi" ? "Diffuse"
                                                           : "Direct normal";
  if (row.test == "planes")
    return "Split and sky models against measured planes, best first (W/m2)";
  if (row.test == "split") return fmt::format("{} irradiance from each split (W/m2)", subject);
  if (row.test == "own_sunshine") {
    return fmt::format("Global from a station's own sunshine, against measurements ({})",
                       validation.unit);
  }
  return fmt::format("{} at {} stations, against {} ({})", subject, row.test,
                     row.reference == "measured"   ? "measurements"
                     : row.reference == "sunshine" ? "values derived from their sunshine"
                                                   : "the estimates in their files",
                     validation.unit);
}

std::string label_of(const ErrorRow& row) {
  if (row.scope == "overall") return "all months";
  if (row.scope == "within_50km") return "  another within 50 km";
  if (row.scope == "within_50km_500m") return "  and not 500 m above all";
  if (row.scope == "year") return "whole period";
  if (row.scope == "steps") return "daylight steps (W/m2)";
  if (row.scope == "month") return row.name;
  if (row.scope == "station") return row.key + " " + row.name;
  if (row.scope == "plane") return "     " + row.key;
  return fmt::format("{:2} {}{}{}", row.rank, row.split, row.sky.empty() ? "" : " + ", row.sky);
}

std::string table_line(const ErrorRow& row, const Validation& validation) {
  const auto scores = scores_of(row, validation);
  const int digits = row.by_step() ? 1 : 3;
  std::string line = fmt::format("{:<26.26}{:>7}", label_of(row), row.errors.count());
  for (const auto& [score, decimals] :
       std::initializer_list<std::pair<std::size_t, int>>{{0, digits},
                                                          {1, 3},
                                                          {2, 3},
                                                          {3, 3},
                                                          {4, digits},
                                                          {5, digits},
                                                          {6, digits},
                                                          {7, 2},
                                                          {9, 2}}) {
    line += std::isfinite(scores[score]) ? fmt::format(" {:7.{}f}", scores[score], decimals)
                                         : "       -";
  }
  return line + '\n';
}

nlohmann::json json_of(const Uncertainty& model) {
  nlohmann::json classes = nlohmann::json::array();
  double within = model.coverage.empty() ? missing_value : 0;
  for (const Uncertainty::Coverage& one : model.coverage) {
    within +=
        one.within_one * static_cast<double>(one.stations) / static_cast<double>(model.stations);
    classes.push_back({{"up_to_km", one.up_to_km},
                       {"stations", one.stations},
                       {"within_one_deviation", one.within_one},
                       {"within_95_percent_limits", one.within_95}});
  }
  return {{"basis", model.basis_name()}, {"description", model.description()},
          {"stations", model.stations},  {"within_one_deviation", within},
          {"by_distance", classes},      {"floor", model.floor},
          {"growth", model.growth},      {"exponent", model.exponent},
          {"scale", model.scale}};
}

nlohmann::json json_of(const ErrorRow& row, const Validation& validation) {
  nlohmann::json object = {{"test", row.test},           {"quantity", row.quantity},
                           {"reference", row.reference}, {"scope", row.scope},
                           {"n", row.errors.count()},    {"unit", unit_of(row, validation)}};
  for (const auto& [name, text] : {std::pair{"key", &row.key}, std::pair{"name", &row.name},
                                   std::pair{"split", &row.split}, std::pair{"sky", &row.sky}}) {
    if (!text->empty()) object[name] = *text;
  }
  if (row.rank > 0) object["rank"] = row.rank;
  const auto scores = scores_of(row, validation);
  for (std::size_t i = 0; i < scores.size(); ++i) object[std::string(score_names[i])] = scores[i];
  return object;
}

}  // namespace

std::string as_table(const Validation& validation, bool every_station) {
  std::string text;
  std::string heading;
  for (const ErrorRow& row : validation.rows) {
    if (row.scope == "station" && row.reference != "measured" && !every_station) continue;
    if (row.scope == "plane" && row.rank > 1) continue;
    if (heading != heading_of(row, validation)) {
      heading = heading_of(row, validation);
      text += fmt::format("{}\n{:>33}", heading, "n");
      for (const char* name :
           {"mean", "slope", "R2", "corr", "RMSE", "MAE", "bias", "RMSE %", "bias %"}) {
        text += fmt::format("{:>8}", name);
      }
      text += '\n';
    } else if (text.ends_with("\n\n")) {
      text.pop_back();
    }
    text += table_line(row, validation) + '\n';
  }
  text += "Bias is the estimate less the reference; per cent is of the mean.\n";
  if (const std::optional<Uncertainty>& model = validation.uncertainty) {
    text += fmt::format(
        "One deviation of the whole period's global: {:.1f} % at a station, {:.1f} % at 20 km, "
        "{:.1f} % at 100 km; {}.\n",
        100 * model->relative(0), 100 * model->relative(20), 100 * model->relative(100),
        model->description());
    for (const Uncertainty::Coverage& one : model->coverage) {
      text += fmt::format(
          "  {} stations up to {:.0f} km from the next, scaled on the others: {:.0f} % within one "
          "deviation, {:.0f} % within 1.96.\n",
          one.stations, one.up_to_km, 100 * one.within_one, 100 * one.within_95);
    }
  }
  for (const std::string& remark : validation.remarks) text += remark + '\n';
  return text;
}

std::string as_csv(const Validation& validation) {
  std::string text =
      fmt::format("test,quantity,reference,scope,key,name,split,sky,rank,unit,n,{}\n",
                  fmt::join(score_names, ","));
  for (const ErrorRow& row : validation.rows) {
    text += fmt::format("{},{},{},{},{},{},{},{},{},{},{}", row.test, row.quantity, row.reference,
                        row.scope, csv_text(row.key), csv_text(row.name), row.split, row.sky,
                        row.rank > 0 ? std::to_string(row.rank) : "", unit_of(row, validation),
                        row.errors.count());
    for (const double score : scores_of(row, validation)) text += ',' + cell(score);
    text += '\n';
  }
  return text;
}

std::string values_as_csv(const Validation& validation) {
  std::string text =
      "station_id,name,latitude,longitude,nearest_km,month,reference,unit,ghi,ghi_hidden,"
      "ghi_own_sunshine,dhi,dhi_hidden\n";
  for (const HiddenStation& station : validation.hidden) {
    for (std::size_t slot = 0; slot <= whole_period; ++slot) {
      const HiddenValues& values = station.slots[slot];
      if (!values.reference) continue;
      text += fmt::format(
          "{},{},{:.5f},{:.5f},{:.2f},{},{},{}", csv_text(station.id), csv_text(station.name),
          station.location.latitude, station.location.longitude, station.nearest_km,
          slot == whole_period ? "year" : std::to_string(slot + 1),
          reference_names[static_cast<std::size_t>(*values.reference)], validation.unit);
      for (const double value :
           {values.global.truth, values.global.estimate, values.own_sunshine.estimate,
            values.diffuse.truth, values.diffuse.estimate}) {
        text += ',' + cell(validation.per_w_m2 * value);
      }
      text += '\n';
    }
  }
  return text;
}

nlohmann::json as_json(const Validation& validation) {
  nlohmann::json all = {{"format_version", format_version},
                        {"errors", nlohmann::json::array()},
                        {"remarks", validation.remarks}};
  for (const ErrorRow& row : validation.rows) all["errors"].push_back(json_of(row, validation));
  if (validation.uncertainty) all["uncertainty"] = json_of(*validation.uncertainty);
  for (const Plane& plane : validation.planes) {
    all["planes"].push_back(
        {{"name", plane.name}, {"tilt", plane.tilt}, {"azimuth", plane.azimuth}});
  }
  return all;
}

}  // namespace sunmesh
