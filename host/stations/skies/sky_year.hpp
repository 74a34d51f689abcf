#pragma once

// From the steps of stations or nodes to the kernels' table.

#include <memory>
#include <vector>

#include "host/stations/skies/station_year.hpp"

namespace sunmesh {

/// A year's skies, with a row for each station or node.
class SkyYear {
 public:
  SkyYear(const YearSteps& year, std::size_t rows, SkyModel model, SunCache& suns);

  std::span<const SunStep<double>> sun() const { return table_.sun; }
  /// To be filled in and given to finish(). Threads may work on different rows at once.
  StationYear row(std::size_t index);
  void finish(std::size_t index, StationYear& row) { twilight_[index] = std::move(row.twilight); }

  /// Gives the tables of months their SkyTable::track_sums, which take a tenth more memory.
  void sum_tracks() { summed_ = true; }
  /// Keeps the table for the twelve `months`, since every batch of cells asks for it.
  void hold(const Slots& months) { by_month_ = laid_out(months); }
  std::shared_ptr<const kernel::SkyTable> laid_out(const Slots& slots) const;

 private:
  YearSteps year_;
  std::shared_ptr<kernel::StepSkies> steps_;
  kernel::SkyTable table_;
  std::vector<std::vector<StepTwilight>> twilight_;  ///< By row.
  bool summed_ = false;
  std::shared_ptr<const kernel::SkyTable> by_month_;
};

}  // namespace sunmesh
