#pragma once

// What the tables of `site` share: the session, the sites, and the first cells of each row.

#include <span>
#include <vector>

#include "base/csv.hpp"
#include "grid/weigher.hpp"
#include "host/preparation/local_time.hpp"
#include "host/products/procedure_request.hpp"
#include "host/session.hpp"
#include "io/site/sites.hpp"

namespace sunmesh {

struct SiteJob {
  const Session& session;
  std::vector<Site> sites;
  bool labelled;  ///< Each row of a table begins with its site.
  Period period;  ///< As the user set it, for the sites' time zones.

  const Config& config = session.config;
  const Climate& climate = session.climate;
  Weigher stations{locations_of(climate.network.stations), session.rule};

  /// The sites in order, `size` at a time.
  std::vector<std::span<const Site>> batches(std::size_t size) const;
  Irradiance compute(std::span<const Site> batch, const Request& wanted) const;
  LocalTime zone_at(const Site& site) const {
    return local_time_at(site.place.location, climate.records, period);
  }
  /// Warns of sites far from every station. Throws an InputError if none gets a value.
  void check_distances() const;
};

/// A site as a station that records `series`.
Station station_at(const Site& site, Series series);

/// The start of the header and of a site's rows; nothing unless `labelled`.
void add_label_heading(CsvWriter& table, bool labelled);
void add_label(CsvWriter& table, const Site& site, bool labelled);

/// To 0 to 5 decimals, and never as "-0.0".
void add_rounded(CsvWriter& table, double value, int decimals);

}  // namespace sunmesh
