#pragma once

// Joins a station's rows, from any number of files, into its records.

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "io/stations/findings.hpp"

namespace sunmesh {

/// Joins the timed rows of one station into equal steps, and remembers where each came from.
class SeriesJoiner {
 public:
  /// `fragments` are in the order of files and lines, all daily or none, each with its offset from
  /// UTC. `gap_budget` is the count of empty steps that all stations together may still take.
  SeriesJoiner(const Station& station, std::vector<Fragment*> fragments, const ReadOptions& options,
               Remarks& remarks, std::atomic<std::int64_t>& gap_budget)
      : station_(station),
        fragments_(std::move(fragments)),
        options_(options),
        remarks_(remarks),
        gap_budget_(gap_budget) {}

  /// Takes the values out of the fragments.
  Series join();

  Origin origin(const FragmentColumn& like, std::size_t step) const;

 private:
  void find_step();
  void find_extent();
  void fill(Column& target, const FragmentColumn& like);
  UnixTime label_of(const Fragment& fragment, std::size_t step) const;

  const Station& station_;
  std::vector<Fragment*> fragments_;
  const ReadOptions& options_;
  Remarks& remarks_;
  std::atomic<std::int64_t>& gap_budget_;
  Series frame_;  ///< Without columns.
};

/// Sorts a station's monthly records and makes one of those that share a month.
std::vector<MonthlyRecord> join_months(const Station& station, std::vector<MonthlyRecord> records,
                                       const ReadOptions& options, Remarks& remarks);

/// "station 47662 (Tokyo)"
std::string describe(const Station& station);
/// "March", or "March 2020".
std::string describe(const MonthlyRecord& record);
/// A value as sunmesh's own table would have it: "global_w_m2 is 912".
std::string describe(Element element, double value, bool per_day_totals);
/// "on 2020-03-04", or "in the step that ends 2020-03-04T09:00+09:00".
std::string describe(const Series& series, std::size_t step);

}  // namespace sunmesh
