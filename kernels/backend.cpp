#include "kernels/backend.hpp"

#include <algorithm>

namespace sunmesh::kernel {

WeighedAccumulator Backend::weigh_and_open(Cells cells, const Vicinity& vicinity) const {
  const VicinityView view = view_of(vicinity, in_place);
  const auto places = static_cast<int>(vicinity.places.size());
  Weighing weighing{std::vector<float>(places), {}};
  std::vector<Neighbour> own(vicinity.room);
  std::vector<StationWeight> of_group;
  of_group.reserve(own.size() * group_size);
  for (int first = 0; first < cells.count; first += group_size) {
    of_group.clear();
    for (int cell = first; cell < std::min(first + group_size, places); ++cell) {
      for (const Neighbour& near : std::span(own).first(view.neighbours_of(cell, own.data()))) {
        if (near.weight == 0) continue;
        of_group.push_back({near.station, cell - first, static_cast<float>(near.weight)});
      }
      weighing.nearest_km[cell] = static_cast<float>(own[0].distance_km);
    }
    cells.append_weights(of_group);
  }
  weighing.stations = cells.stations;
  return {open(std::move(cells)), std::move(weighing)};
}

std::size_t cells_within(const Layout& layout, std::size_t bytes, std::size_t most) {
  const std::size_t each = sizeof(float) * (static_cast<std::size_t>(layout.sums_per_cell()) +
                                            layout.cell_fields() + layout.result_rows());
  return std::max<std::size_t>(std::min(bytes / each, most) / group_size, 1) * group_size;
}

}  // namespace sunmesh::kernel
