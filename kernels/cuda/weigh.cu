// Neighbours and weights on the GPU. Each cell ranks the candidates, and marks those that carry
// weight in its group's row of a table. A prefix sum over the marks then packs the groups' lists of
// stations, in the rising order that Cells asks for.

#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>
#include <thrust/scan.h>

#include <algorithm>

#include "kernels/cuda/weigh.hpp"

namespace sunmesh::kernel {
namespace {

template <class Value>
using OnDevice = Span<Value, DeviceMemory>;

/// What passes from the first kernel to the second.
struct Marks {
  int columns;
  OnDevice<const std::uint32_t> stations;  ///< The candidates, in rising order: the columns.
  OnDevice<std::uint32_t> table;           ///< By group, then column, and one past the last.

  SUNMESH_INLINE std::ptrdiff_t row_start(int group) const {
    return static_cast<std::ptrdiff_t>(group) * columns;
  }
  SUNMESH_INLINE std::uint32_t& at(int cell, std::uint32_t station) const {
    const std::uint32_t* first = stations.data();
    const auto column = thrust::lower_bound(thrust::seq, first, first + columns, station) - first;
    return table[row_start(cell / group_size) + column];
  }
};

/// x is the cell.
struct FindNeighbours {
  VicinityView vicinity;
  Marks marks;
  OnDevice<Neighbour> neighbours;  ///< vicinity.room for each cell.
  OnDevice<int> counts;
  OnDevice<float> nearest_km;

  SUNMESH_INLINE Neighbour* of(int cell) const {
    return &neighbours[static_cast<std::ptrdiff_t>(cell) * vicinity.room];
  }
  SUNMESH_INLINE void operator()(int x, int /*y*/) const {
    Neighbour* own = of(x);
    counts[x] = vicinity.neighbours_of(x, own);
    nearest_km[x] = static_cast<float>(own[0].distance_km);
    for (int i = 0; i < counts[x]; ++i) {
      if (own[i].weight != 0) marks.at(x, own[i].station) = 1;
    }
  }
};

/// x is the cell. By now a mark has become the number of its row of weights. Cells that share a
/// station write the same numbers.
struct PackWeights {
  FindNeighbours found;
  int places;
  OnDevice<std::uint32_t> first_station, stations;
  OnDevice<float> weights;

  SUNMESH_INLINE void operator()(int x, int /*y*/) const {
    const Marks& marks = found.marks;
    if (const int group = x / group_size; x % group_size == 0) {
      first_station[group + 1] = marks.table[marks.row_start(group + 1)];
    }
    for (int i = 0; x < places && i < found.counts[x]; ++i) {
      const Neighbour& neighbour = found.of(x)[i];
      if (neighbour.weight == 0) continue;
      const std::ptrdiff_t row = marks.at(x, neighbour.station);
      stations[row] = neighbour.station;
      weights[row * group_size + x % group_size] = static_cast<float>(neighbour.weight);
    }
  }
};

/// Gives Thrust its working space, which it would otherwise take and free at every call.
struct ThrustSpace {
  using value_type = char;
  DeviceMemory* memory;

  char* allocate(std::size_t bytes) const { return memory->uninitialized<char>(bytes).data(); }
  void deallocate(char* /*first*/, std::size_t /*bytes*/) const {}
};

}  // namespace

Weighing weigh_on_device(const Vicinity& vicinity, CellsView<DeviceMemory>& cells,
                         DeviceMemory& kept, DeviceMemory& scratch) {
  std::vector<std::uint32_t> columns(vicinity.candidates.size());
  std::transform(vicinity.candidates.begin(), vicinity.candidates.end(), columns.begin(),
                 [](const Candidate& candidate) { return candidate.station; });
  std::sort(columns.begin(), columns.end());
  const std::size_t places = vicinity.places.size();
  const std::size_t groups = cells.count / group_size;
  const std::size_t marks = groups * columns.size() + 1;

  const FindNeighbours find{
      view_of(vicinity, scratch.copier()),
      {static_cast<int>(columns.size()), scratch.copy_of(columns.data(), columns.size()),
       scratch.zeros<std::uint32_t>(marks)},
      scratch.uninitialized<Neighbour>(places * vicinity.room),
      scratch.uninitialized<int>(places),
      scratch.uninitialized<float>(places)};
  device::launch(find, static_cast<int>(places), 1);

  std::uint32_t* table = find.marks.table.data();
  ThrustSpace space{&scratch};
  thrust::exclusive_scan(thrust::device(space), table, table + marks, table);
  std::uint32_t rows = 0;
  device::download(&rows, table + marks - 1, sizeof rows);

  const PackWeights pack{find, static_cast<int>(places), kept.zeros<std::uint32_t>(groups + 1),
                         kept.uninitialized<std::uint32_t>(rows),
                         kept.zeros<float>(std::size_t{rows} * group_size)};
  device::launch(pack, cells.count, 1);
  cells.first_station = DeviceMemory::read_only(pack.first_station);
  cells.stations = DeviceMemory::read_only(pack.stations);
  cells.weights = DeviceMemory::read_only(pack.weights);
  return {DeviceMemory::read(find.nearest_km, places), DeviceMemory::read(pack.stations, rows)};
}

}  // namespace sunmesh::kernel
