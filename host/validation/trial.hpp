#pragma once

// A small run for validation: a few stations, one place.

#include <vector>

#include "host/session.hpp"

namespace sunmesh {

/// The engine at one station, with a climate made from some records alone.
class Trial {
 public:
  Trial(std::vector<Station> records, Config config, int utc_offset_s);

  const Climate& climate() const { return session_.climate; }
  Irradiance months(const Station& station) const;

  /// Calls `each` for every step that `station`'s series shares with the climate, with the result
  /// that holds it and its slot there.
  void for_each_step(const Station& station, const std::vector<Plane>& planes,
                     const std::function<void(const Irradiance&, std::size_t)>& each) const;

  /// The mean of a column over one of the climate's steps, if that is measured throughout.
  double measured(const Series& series, const Column& column, UnixTime start) const;

 private:
  Session session_;
};

}  // namespace sunmesh
