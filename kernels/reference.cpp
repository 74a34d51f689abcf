// The back end that the others are checked against: doubles, every step's light kept, and each
// tilt evaluated on its own.

#include <tuple>

#include "kernels/backend.hpp"
#include "kernels/mean_days.hpp"
#include "kernels/stepwise.hpp"

namespace sunmesh::kernel {
namespace {

/// All that one cell received in one slot.
struct Received {
  std::vector<DirectLight<double>> direct;
  Totals<double> totals{};

  void add(const Totals<double>& more, double scale) {
    totals.dni += scale * more.dni;
    totals.beam += scale * more.beam;
    totals.circumsolar += scale * more.circumsolar;
    totals.spread.isotropic += scale * more.spread.isotropic;
    totals.spread.horizon += scale * more.spread.horizon;
    totals.spread.reflected += scale * more.spread.reflected;
    totals.open_global += scale * more.open_global;
  }
};

constexpr int steepest_tilt = 90;

class CellReport {
 public:
  CellReport(const Receiver<double>& cell, SkyModel model, std::span<const Received> slots,
             std::span<const SlotScale> scales)
      : cell_(cell), model_(model), slots_(slots), scales_(scales) {
    const double view = sky_view(cell);
    LevelGround<double> whole{};
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      const LevelGround<double>& level =
          levels_.emplace_back(level_ground(cell, slots[slot].totals, view));
      whole.ghi += scales[slot].weight * level.ghi;
      whole.dhi += scales[slot].weight * level.dhi;
      whole.open_ghi += scales[slot].weight * level.open_ghi;
      whole.dni += scales[slot].weight * level.dni;
    }
    levels_.push_back(whole);
  }

  void write(const Results<double>& results) const {
    const Layout& layout = cell_.layout;
    results.set_row(layout.sky_view_row(), sky_view(cell_));
    for (int slot = 0; slot <= layout.slots; ++slot) results.set_level(slot, levels_[slot]);
    for (int plane = 0; plane < layout.planes; ++plane) {
      const View<double> view = cell_.view(cell_.normal(plane));
      for (int slot = 0; slot <= layout.slots; ++slot) {
        results.set_plane(plane, slot, on_plane(slot, cell_.normal(plane), view));
      }
    }
    if (layout.curve) write_tilts(results);
    if (layout.times_of_day > 0) write_best_plane(results);
  }

 private:
  Parts<double> in_slot(std::size_t slot, const Direction<double>& normal,
                        const View<double>& view) const {
    DirectParts<double> sum{};
    for (const DirectLight<double>& light : slots_[slot].direct) {
      const DirectParts<double> part = direct_on_plane(model_, light, normal);
      sum = {sum.beam + part.beam, sum.circumsolar + part.circumsolar};
    }
    return parts_under_horizon(sum, levels_[slot], normal, view);
  }

  Parts<double> on_plane(std::size_t slot, const Direction<double>& normal,
                         const View<double>& view) const {
    if (slot < slots_.size()) return in_slot(slot, normal, view);
    Parts<double> mean{};
    for (std::size_t each = 0; each < slots_.size(); ++each) {
      const Parts<double> parts = in_slot(each, normal, view);
      const double weight = scales_[each].weight;
      mean = {mean.beam + weight * parts.beam, mean.circumsolar + weight * parts.circumsolar,
              mean.isotropic + weight * parts.isotropic, mean.horizon + weight * parts.horizon,
              mean.ground + weight * parts.ground};
    }
    return mean;
  }

  double at_tilt(int slot, double tilt) const {
    const Direction<double> normal =
        cell_.facing_equator({std::cos(radians(tilt)), std::sin(radians(tilt))});
    return on_plane(slot, normal, cell_.view(normal)).total();
  }

  /// Every third degree, and then ever finer steps around the best so far.
  double best_tilt(int slot) const {
    double best = 0;
    double most = at_tilt(slot, best);
    const auto consider = [&](double tilt) {
      if (std::abs(tilt) > steepest_tilt) return;
      if (const double value = at_tilt(slot, tilt); value > most) {
        best = tilt;
        most = value;
      }
    };
    for (int tilt = -steepest_tilt; tilt <= steepest_tilt; tilt += 3) consider(tilt);
    for (int halvings = 1; halvings <= 10; ++halvings) {
      const double centre = best;
      consider(centre - std::ldexp(3, -halvings));
      consider(centre + std::ldexp(3, -halvings));
    }
    return best;
  }

  void write_tilts(const Results<double>& results) const {
    const double overall = best_tilt(cell_.layout.slots);
    for (int slot = 0; slot <= cell_.layout.slots; ++slot) {
      const double own = slot == cell_.layout.slots ? overall : best_tilt(slot);
      results.set(ResultField::best_tilt, slot, own);
      results.set(ResultField::at_best_tilt, slot, at_tilt(slot, own));
      results.set(ResultField::at_overall_tilt, slot, at_tilt(slot, overall));
    }
  }

  /// Every tenth degree of tilt and fifteenth of azimuth, then ever finer steps around the best.
  void write_best_plane(const Results<double>& results) const {
    double best_tilt = 0;
    double best_azimuth = 0;
    double most = -1;
    const auto consider = [&](double tilt, double azimuth) {
      if (tilt < 0 || tilt > steepest_tilt) return;
      const Direction<double> normal = direction_of(tilt, azimuth);
      const double value = on_plane(slots_.size(), normal, cell_.view(normal)).total();
      if (value > most) std::tie(best_tilt, best_azimuth, most) = std::tuple(tilt, azimuth, value);
    };
    for (int tilt = 5; tilt < steepest_tilt; tilt += 10) {
      for (int azimuth = 0; azimuth < 360; azimuth += 15) consider(tilt, azimuth);
    }
    for (double step = 8; step > 0.01;) {
      const auto [tilt, azimuth, before] = std::tuple(best_tilt, best_azimuth, most);
      for (const double signed_step : {-step, step}) {
        consider(tilt + signed_step, azimuth);
        consider(tilt, azimuth + signed_step);
      }
      if (most == before) step /= 2;
    }
    const Direction<double> normal = direction_of(most > 0 ? best_tilt : 0, best_azimuth);
    const int row = cell_.layout.best_plane_row();
    results.set_row(row + BestPlaneField::east, normal.east);
    results.set_row(row + BestPlaneField::north, normal.north);
    results.set_row(row + BestPlaneField::tilt, most > 0 ? best_tilt : 0);
    results.set_row(row + BestPlaneField::value, most);
  }

  const Receiver<double>& cell_;
  SkyModel model_;
  std::span<const Received> slots_;
  std::span<const SlotScale> scales_;
  std::vector<LevelGround<double>> levels_;
};

class ReferenceAccumulator final : public Accumulator {
 public:
  explicit ReferenceAccumulator(Cells cells)
      : cells_(std::move(cells)),
        view_(view_of<HostMemory>(cells_, in_place)),
        received_(cells_.count, std::vector<Received>(
                                    cells_.layout.task == Task::light ? cells_.layout.slots : 0)),
        step_sums_(cells_.layout.stepwise()
                       ? static_cast<std::size_t>(cells_.count) * cells_.layout.sums_per_cell()
                       : 0),
        region_(cells_.layout.region_size()) {}

  void add(const std::shared_ptr<const SkyTable>& table) override {
    model_ = table->model;
    Table view = view_of<HostMemory>(*table, table->sun, in_place);
    view.summed_tracks = 0;  // Every step is walked.
    for (int index = 0; index < cells_.count; ++index) {
      for (int stretch = 0; stretch < view.stretch_count; ++stretch) {
        if (table->steps) {
          receive<BlendedSteps>(view, index, stretch);
        } else {
          receive<SpreadMonth>(view, index, stretch);
        }
      }
    }
  }

  std::vector<float> results() override {
    std::vector<float> rows(static_cast<std::size_t>(cells_.layout.result_rows()) * cells_.count);
    for (int index = 0; index < cells_.count; ++index) {
      const Receiver<double> cell(view_, index);
      if (cells_.layout.task == Task::light) {
        CellReport(cell, model_, received_[index], cells_.scales)
            .write({cells_.layout, rows.data() + index, cells_.count});
      }
      if (cells_.layout.stepwise()) {
        finish_steps<double>(view_, HostMemory::span(step_sums_.data()),
                             HostMemory::span(rows.data()), index);
      }
    }
    return rows;
  }

  std::vector<std::int64_t> region_sums() override { return std::move(region_); }

 private:
  using Table = TableView<HostMemory, double>;

  template <template <class, class> class Skies>
  void receive(const Table& table, int index, int stretch) {
    if (cells_.layout.stepwise()) {
      step_through<double, Skies>(view_, table, HostMemory::span(step_sums_.data()),
                                  HostMemory::span(region_.data()), index, stretch);
    }
    if (cells_.layout.task != Task::light) return;
    if (table.sighted) {
      receive_light<MeanDays>(table, index, stretch);
    } else {
      receive_light<Skies>(table, index, stretch);
    }
  }

  template <template <class, class> class Skies>
  void receive_light(const Table& table, int index, int stretch) {
    const Receiver<double> cell(view_, index);
    Skies<double, Table> skies(cell, table, stretch);
    const Stretch& month = table.stretches[stretch];
    for (int interval = month.first_interval; interval < month.end_interval; ++interval) {
      const int slot = table.intervals[interval].slot;
      Received& received = received_[index][slot];
      const double scale = cells_.scales[slot].per_hour;
      const auto keep = [&](const DirectLight<double>& light) {
        received.direct.push_back({light.sun, scale * light.beam, scale * light.circumsolar});
      };
      received.add(cell.layout.shaded ? walk<true>(cell, table, skies, interval, keep, [] {})
                                      : walk<false>(cell, table, skies, interval, keep, [] {}),
                   scale);
    }
  }

  Cells cells_;
  CellsView<HostMemory> view_;
  SkyModel model_ = SkyModel::perez;
  std::vector<std::vector<Received>> received_;
  Rows step_sums_;
  std::vector<std::int64_t> region_;
};

class ReferenceBackend final : public Backend {
 public:
  std::string name() const override { return "reference"; }
  std::string target() const override { return "double"; }
  int accumulator_cells(const Layout& /*layout*/) const override { return group_size; }
  std::size_t batch_cells(const Layout& /*layout*/) const override { return 256; }
  std::unique_ptr<Accumulator> open(Cells cells) const override {
    return std::make_unique<ReferenceAccumulator>(std::move(cells));
  }

  void trace(const Relief& relief, std::span<const PixelRun> runs, float* sines) const override {
    trace_all<double>(view_of(relief, runs, HostMemory::span(sines), in_place),
                      static_cast<int>(runs.size()), 1);
  }
  void sweep(const Relief& relief, Skyline& skyline, int azimuth) const override {
    std::vector<HullPoint> room(skyline.hull_room());
    sweep_lines(view_of(relief, skyline, HostMemory::span(skyline.crests.data()), in_place),
                azimuth, room.data());
  }
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend() {
  return std::make_unique<ReferenceBackend>();
}

}  // namespace sunmesh::kernel
