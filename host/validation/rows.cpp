#include "host/validation/report.hpp"

namespace sunmesh {
namespace {

constexpr double near_km = 50;

struct Comparison {
  const char* test;
  const char* quantity;
  Reference reference;
  Pair HiddenValues::* pair;
};

constexpr std::array<Comparison, 5> comparisons = {{
    {"hidden", "ghi", Reference::measured, &HiddenValues::global},
    {"hidden", "ghi", Reference::sunshine, &HiddenValues::global},
    {"hidden", "ghi", Reference::estimated, &HiddenValues::global},
    {"own_sunshine", "ghi", Reference::measured, &HiddenValues::own_sunshine},
    {"hidden", "dhi", Reference::measured, &HiddenValues::diffuse},
}};

void add_rows(const std::vector<HiddenStation>& hidden, const Comparison& comparison, bool detailed,
              std::vector<ErrorRow>& rows) {
  Errors overall;
  Errors near;
  Errors level;
  Errors steps;
  std::array<Errors, months_per_year + 1> by_slot;
  std::vector<Errors> by_station(hidden.size());
  for (std::size_t i = 0; i < hidden.size(); ++i) {
    for (std::size_t slot = 0; slot <= whole_period; ++slot) {
      const HiddenValues& values = hidden[i].slots[slot];
      if (values.reference != comparison.reference) continue;
      by_slot[slot].add(values.*comparison.pair);
      if (slot != whole_period) by_station[i].add(values.*comparison.pair);
    }
    overall.add(by_station[i]);
    if (hidden[i].nearest_km <= near_km) near.add(by_station[i]);
    if (hidden[i].nearest_km <= near_km && !hidden[i].far_above) level.add(by_station[i]);
    steps.add(hidden[i].steps);
  }

  const auto add = [&](const char* scope, const Errors& errors, const std::string& key = {},
                       std::string_view name = {}) {
    if (errors.count() == 0) return;
    rows.push_back(
        {.test = comparison.test,
         .quantity = comparison.quantity,
         .reference = std::string(reference_names[static_cast<std::size_t>(comparison.reference)]),
         .scope = scope,
         .key = key,
         .name = std::string(name),
         .errors = errors});
  };
  add("overall", overall);
  if (comparison.pair != &HiddenValues::own_sunshine) {
    add("within_50km", near);
    add("within_50km_500m", level);
  }
  add("year", by_slot[whole_period]);
  if (&comparison == comparisons.data()) add("steps", steps);
  if (!detailed) return;
  for (int month = 0; month < months_per_year; ++month) {
    add("month", by_slot[month], std::to_string(month + 1), month_names[month]);
  }
  for (std::size_t i = 0; i < hidden.size(); ++i) {
    add("station", by_station[i], hidden[i].id, hidden[i].name);
  }
}

}  // namespace

std::vector<ErrorRow> rows_of(const std::vector<HiddenStation>& hidden, bool detailed) {
  std::vector<ErrorRow> rows;
  for (const Comparison& comparison : comparisons) add_rows(hidden, comparison, detailed, rows);
  return rows;
}

std::vector<ErrorRow> rows_of(const Ranking& ranking) {
  std::vector<ErrorRow> rows;
  int rank = 0;
  for (const ModelScore& model : ranking.models) {
    ErrorRow row{"planes", "gti",       "measured", "model", "",
                 "",       model.split, model.sky,  ++rank,  model.pooled};
    rows.push_back(row);
    row.scope = "plane";
    for (const auto& [plane, errors] : model.by_plane) {
      row.key = plane;
      row.errors = errors;
      if (errors.count() > 0) rows.push_back(row);
    }
  }
  for (const auto& [quantity, errors] :
       {std::pair{"dhi", &SplitScore::diffuse}, std::pair{"dni", &SplitScore::dni}}) {
    rank = 0;
    for (const SplitScore& split : ranking.splits) {
      if ((split.*errors).count() == 0) continue;
      rows.push_back(
          {"split", quantity, "measured", "model", "", "", split.split, "", ++rank, split.*errors});
    }
  }
  return rows;
}

}  // namespace sunmesh
