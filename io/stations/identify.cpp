#include "io/stations/identify.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <tuple>

namespace sunmesh {
namespace {

/// Instruments of one station stand up to a few km apart, and tables round differently.
constexpr double site_degrees = 0.05;

bool same_place(const Mention& a, const Mention& b, double tolerance_degrees = site_degrees) {
  return std::abs(*a.latitude - *b.latitude) <= tolerance_degrees &&
         std::abs(std::remainder(*a.longitude - *b.longitude, 360)) <= tolerance_degrees;
}

/// JMA's download service may add a former name in brackets: つくば（館野）.
std::string name_key(std::string_view name) {
  const std::string narrow = narrowed(name);
  return folded(narrow.substr(0, narrow.find('(', 1)));
}

const Mention* choose_namesake(const Mention& wanted, std::vector<const Mention*> candidates,
                               const ReadOptions& options) {
  const auto narrow_to = [&](const auto& keep) {
    if (std::ranges::any_of(candidates, keep)) std::erase_if(candidates, std::not_fn(keep));
  };
  narrow_to([&](const Mention* one) { return std::ranges::count(options.prefer, one->id) > 0; });
  narrow_to([&](const Mention* one) { return !options.excludes(one->id); });
  narrow_to([&](const Mention* one) {
    return folded(one->name) == folded(wanted.id) || folded(one->other_name) == folded(wanted.id);
  });
  const Mention* first = *std::ranges::min_element(candidates, {}, &Mention::id);
  if (std::ranges::all_of(candidates, [&](const Mention* one) {
        return one->id == first->id || same_place(*one, *first);
      })) {
    // One place under two numbers. Records under one of them join the named ones.
    narrow_to([](const Mention* one) { return one->has_values(); });
    return *std::ranges::min_element(candidates, {}, &Mention::id);
  }
  std::set<std::string> choices;
  for (const Mention* one : candidates) {
    choices.insert(fmt::format("{} ({}{}{:.2f}, {:.2f})", one->id, one->region,
                               one->region.empty() ? "" : ", ", *one->latitude, *one->longitude));
  }
  throw InputError(wanted.origin(),
                   fmt::format("several stations are named {}: {}. Put the id of the right one in "
                               "stations.prefer",
                               wanted.id, fmt::join(choices, ", ")));
}

/// An office's normals under its AMeDAS number only add the elements that the others lack.
void fold_into(std::vector<Mention*>& office, const std::vector<Mention*>& amedas) {
  const auto has = [](const std::vector<Mention*>& mentions, Element element) {
    return std::ranges::any_of(mentions, [&](const Mention* one) {
      return std::ranges::any_of(one->monthly, [&](const MonthlyRecord& record) {
        return !record.year && !is_missing(record.readings[element].value);
      });
    });
  };
  for (const Element element : all_elements) {
    if (!has(office, element) || !has(amedas, element)) continue;
    // The code of snow days is known for AMeDAS, and only inferred for offices.
    for (Mention* one : element == Element::snow10_days ? office : amedas) {
      if (one->source->network == JmaNetwork::none) continue;
      std::erase_if(one->monthly, [&](const MonthlyRecord& record) {
        return !is_missing(record.readings[element].value);
      });
    }
  }
  for (Mention* one : amedas) {
    if (one->source->network != JmaNetwork::amedas) continue;
    one->id = office.front()->id;
    office.push_back(one);
  }
}

/// Else each office would count twice on a map.
void join_jma_twins(MentionsById& stations) {
  const auto located_in = [](const std::vector<Mention*>& mentions,
                             JmaNetwork network) -> const Mention* {
    if (std::ranges::none_of(mentions, [&](auto* one) { return one->source->network == network; }))
      return nullptr;
    const auto found =
        std::ranges::find_if(mentions, [](auto* one) { return one->latitude.has_value(); });
    return found == mentions.end() ? nullptr : *found;
  };
  std::vector<const Mention*> offices;
  for (const auto& [id, mentions] : stations) {
    if (const Mention* office = located_in(mentions, JmaNetwork::office)) offices.push_back(office);
  }
  for (auto& [id, mentions] : stations) {
    const Mention* amedas = offices.empty() ? nullptr : located_in(mentions, JmaNetwork::amedas);
    if (amedas == nullptr) continue;
    const auto twin = std::ranges::find_if(offices, [&](const Mention* office) {
      return office->id != amedas->id &&
             same_place(*office, *amedas,
                        name_key(office->name) == name_key(amedas->name) ? site_degrees : 0.003);
    });
    if (twin == offices.end()) continue;
    fold_into(stations.at((*twin)->id), mentions);
    std::erase_if(mentions,
                  [](const Mention* one) { return one->source->network == JmaNetwork::amedas; });
  }
}

/// A number that two data sets use becomes two stations: 208006-WRDC and 208006-KIKOU5.
void separate_data_sets(const std::vector<Mention*>& mentions) {
  std::map<std::string, std::set<std::string>> users;
  for (const Mention* one : mentions) {
    if (!one->source->data_set.empty()) users[one->id].insert(one->source->data_set);
  }
  for (Mention* one : mentions) {
    if (!one->source->data_set.empty() && users[one->id].size() > 1)
      one->id += "-" + one->source->data_set;
  }
}

/// The position in a table of a station's own values is preferred to that in a list of stations.
const Mention* choose_position(const std::vector<Mention*>& mentions, const ReadOptions& options,
                               Remarks& remarks) {
  std::set<const Source*> with_values;
  for (const Mention* one : mentions) {
    if (one->has_values()) with_values.insert(one->source.get());
  }
  std::vector<const Mention*> located;
  for (const bool own : {true, false}) {
    for (const Mention* one : mentions) {
      if (one->latitude && with_values.contains(one->source.get()) == own) located.push_back(one);
    }
    if (!located.empty()) break;
  }
  if (located.empty()) return nullptr;
  const Mention* first = located.front();
  const auto other =
      std::ranges::find_if(located, [&](auto* one) { return !same_place(*one, *first); });
  if (other == located.end()) {
    // Not simply the first, so that the order of rows changes nothing.
    return *std::ranges::min_element(
        located, {}, [](const Mention* one) { return std::tie(one->latitude, one->longitude); });
  }
  if (options.on_duplicate == OnDuplicate::last) return located.back();
  if (options.on_duplicate == OnDuplicate::first) return first;
  remarks.bad_value((*other)->origin(),
                    "station {} is at {:g}, {:g} here, but at {:g}, {:g} in {}. Give two stations "
                    "two ids, or set stations.on_duplicate to \"first\" or \"last\"",
                    first->id, *(*other)->latitude, *(*other)->longitude, *first->latitude,
                    *first->longitude, to_string(first->origin()));
  return nullptr;
}

}  // namespace

MentionsById group_by_station(const std::vector<Mention*>& mentions, const ReadOptions& options) {
  std::map<std::string, std::vector<const Mention*>> by_name;
  if (std::ranges::any_of(mentions, [](const Mention* one) { return one->source->by_name; })) {
    for (const Mention* one : mentions) {
      if (!one->latitude || one->source->by_name) continue;
      for (const std::string& name : {one->name, one->other_name}) {
        if (!name.empty()) by_name[name_key(name)].push_back(one);
      }
    }
  }
  separate_data_sets(mentions);
  MentionsById stations;
  for (Mention* one : mentions) {
    const auto namesakes =
        one->source->by_name && !one->latitude ? by_name.find(name_key(one->id)) : by_name.end();
    if (namesakes != by_name.end() && !options.excludes(one->id)) {
      one->id = choose_namesake(*one, namesakes->second, options)->id;
    }
    stations[one->id].push_back(one);
    if (stations.size() > max_stations) check_station_count(stations.size(), one->origin());
  }
  join_jma_twins(stations);
  return stations;
}

bool identify(Station& station, const std::vector<Mention*>& mentions, const ReadOptions& options,
              Remarks& remarks) {
  const Mention* located = choose_position(mentions, options, remarks);
  station.id = mentions.front()->id;
  if (located != nullptr) {
    station.name = located->name;
    station.latitude = *located->latitude;
    station.longitude = *located->longitude;
    station.elevation_m = located->elevation_m;
    station.origin = located->origin();
  }
  std::set<std::string> formats;
  for (const Mention* one : mentions) {
    if (station.name.empty()) station.name = one->name.empty() ? one->other_name : one->name;
    if (!station.elevation_m) station.elevation_m = one->elevation_m;
    if (!station.climate_zone) station.climate_zone = one->climate_zone;
    if (one->source->network == JmaNetwork::office &&
        std::ranges::any_of(one->monthly, [](const MonthlyRecord& record) {
          return record.readings[Element::snow10_days].value > 0;
        })) {
      remarks.warn(
          "element 5100 of JMA's office normals is taken for days with 10 cm of snow, as it is in "
          "the AMeDAS normals. With normal_amedas_monthly.zip beside them, that is used instead");
    }
    if (!one->has_values()) continue;
    formats.insert(one->source->format);
    if (station.origin.file.empty()) station.origin = one->origin();
  }
  station.format = fmt::format("{}", fmt::join(formats, " + "));
  if (station.elevation_m && (*station.elevation_m < -500 || *station.elevation_m > 9000)) {
    remarks.bad_value(station.origin, "the elevation of station {} is {:g} m, which is impossible",
                      station.id, *station.elevation_m);
    station.elevation_m.reset();
  }
  return located != nullptr;
}

}  // namespace sunmesh
