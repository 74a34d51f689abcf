#include "kernels/backend.hpp"

#include <algorithm>

namespace sunmesh::kernel {

const std::vector<Angle<float>>& compass_azimuths() {
  static const std::vector<Angle<float>> azimuths = [] {
    std::vector<Angle<float>> all(horizon_azimuths);
    for (int i = 0; i < horizon_azimuths; ++i) {
      store(&all[i].cosine, std::cos(2 * pi * i / horizon_azimuths));
      store(&all[i].sine, std::sin(2 * pi * i / horizon_azimuths));
    }
    return all;
  }();
  return azimuths;
}

std::size_t cells_within(const Layout& layout, std::size_t bytes, std::size_t most) {
  const std::size_t each = sizeof(float) * (static_cast<std::size_t>(layout.sums_per_cell()) +
                                            layout.cell_fields() + layout.result_rows());
  return std::max<std::size_t>(std::min(bytes / each, most) / group_size, 1) * group_size;
}

}  // namespace sunmesh::kernel
