#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "base/parallel.hpp"
#include "host/engine/station_field.hpp"
#include "host/products/irradiation_products.hpp"
#include "host/products/output_unit.hpp"
#include "host/products/planning_products.hpp"
#include "host/products/surfaces.hpp"
#include "host/stations/year_parts.hpp"
#include "kernels/physics/air.hpp"

namespace sunmesh {
namespace {

/// The standard atmosphere's.
constexpr double celsius_per_metre = -lapse_kelvin_per_metre;

class Seasons : public Product {
 public:
  explicit Seasons(const Session& session)
      : weights_(session.climate, session.config),
        unit_(output_unit_for(session.config)),
        surfaces_(all_surfaces(session.request.planes)) {}

  std::vector<MapSpec> maps() const override {
    std::vector<MapSpec> all;
    all.reserve(surfaces_.size());
    for (const Surface& surface : surfaces_) {
      all.push_back({surface.name + "_seasonal",
                     surface.title("Irradiation") + ", by season",
                     unit_.name,
                     {"DJF", "MAM", "JJA", "SON"},
                     {}});
    }
    return all;
  }

  void fill(const Batch& batch, Bands bands) const override {
    constexpr std::size_t seasons = year_parts.size() - first_season;
    parallel_for(bands.size(), [&](std::size_t band) {
      const YearPart& season = year_parts[first_season + band % seasons];
      const double factor = unit_.factor(weights_.days(season));
      for (std::size_t place = 0; place < batch.places.size(); ++place) {
        ByMonth watts{};
        for (int i = 0; i < season.months; ++i) {
          const int month = season.month(i);
          watts[month] = surfaces_[band / seasons].in(batch.irradiance, month)[place];
        }
        bands[band][place] = static_cast<float>(factor * weights_.mean(season, watts));
      }
    });
  }

 private:
  MonthWeights weights_;
  OutputUnit unit_;
  std::vector<Surface> surfaces_;
};

class DiffuseRatio : public Product {
 public:
  std::vector<MapSpec> maps() const override {
    return yearly_and_monthly("diffuse_ratio", "Diffuse share of global irradiation", "1");
  }

  void fill(const Batch& batch, Bands bands) const override {
    for (std::size_t band = 0; band < bands.size(); ++band) {
      std::ranges::transform(batch.irradiance.of(Quantity::dhi, slot_of_band(band)),
                             batch.irradiance.of(Quantity::ghi, slot_of_band(band)),
                             bands[band].begin(), [](float diffuse, float global) {
                               return global > 0 ? std::min(diffuse / global, 1.0F) : missing_value;
                             });
    }
  }
};

/// Fills 13 bands from each place's months. Where the irradiation maps have no value, neither have
/// these.
void fill_months(const Batch& batch, Bands bands,
                 const std::function<double(std::size_t place, std::size_t month)>& value,
                 const std::function<double(const ByMonth&)>& year) {
  for (std::size_t place = 0; place < batch.places.size(); ++place) {
    ByMonth months{};
    for (std::size_t month = 0; month < months_per_year; ++month) {
      const bool mapped = !is_missing(batch.irradiance.of(Quantity::ghi, month)[place]);
      months[month] = mapped ? value(place, month) : missing_value;
      bands[month + 1][place] = static_cast<float>(months[month]);
    }
    bands[0][place] = static_cast<float>(year(months));
  }
}

/// Throws an InputError unless some station has the value in every month of the run.
StationField field_of(const Session& session, Sourced StationMonth::* value, std::string_view need,
                      double per_metre = 0) {
  StationField field = value == &StationMonth::snow_index
                           ? StationField::snow(session.climate.network, session.rule,
                                                session.config.interpolation.predictors.relief)
                           : StationField(session.climate.network, value, session.rule, per_metre);
  for (std::size_t month = 0; month < months_per_year; ++month) {
    if (session.climate.days[month] > 0 && !field.has_month(month)) {
      session.config.refuse(
          session.config.output.extra_maps,
          fmt::format("asks for {}, which no station has for {}", need, month_names[month]));
    }
  }
  return field;
}

class StationMaps : public Product {
 public:
  StationMaps(const Session& session, std::vector<MapSpec> maps, StationField field)
      : maps_(std::move(maps)),
        field_(std::move(field)),
        weights_(session.climate, session.config) {}

  std::vector<MapSpec> maps() const override { return maps_; }

  void fill(const Batch& batch, Bands bands) const override {
    const std::vector<StationField::Months> values = field_.at(batch.places);
    fill_months(
        batch, bands, [&](std::size_t place, std::size_t month) { return values[place][month]; },
        [&](const ByMonth& months) { return weights_.mean(year_parts[whole_year], months); });
  }

 private:
  std::vector<MapSpec> maps_;
  StationField field_;
  MonthWeights weights_;
};

std::unique_ptr<Product> product_of(ExtraMap which, const Session& session) {
  const auto from_stations = [&](const char* name, const char* title, const char* unit,
                                 StationField field) {
    return std::make_unique<StationMaps>(session, yearly_and_monthly(name, title, unit),
                                         std::move(field));
  };
  switch (which) {
    case ExtraMap::seasons:
      return std::make_unique<Seasons>(session);
    case ExtraMap::diffuse_ratio:
      return std::make_unique<DiffuseRatio>();
    case ExtraMap::thin_cloud:
      return from_stations("thin_cloud", "Thin-cloud index", "1",
                           field_of(session, &StationMonth::thin_cloud,
                                    "thin_cloud, and so for monthly sunshine and cloud"));
    case ExtraMap::snow:
      return from_stations("snow", "Share of days with 10 cm of snow or more", "1",
                           field_of(session, &StationMonth::snow_index, "snow"));
    case ExtraMap::temperature:
      return from_stations(
          "temperature", "Mean air temperature", "degC",
          field_of(session, &StationMonth::temperature, "temperature", celsius_per_metre));
    case ExtraMap::pv:
      return pv_product(session);
    case ExtraMap::opt_azimuth:
      return azimuth_product(session);
    default:  // Of another family.
      return nullptr;
  }
}

}  // namespace

void add_analysis_products(const Session& session, const Area& /*area*/, Products& products) {
  for (const ExtraMap which : session.config.output.extra_maps) {
    if (auto product = product_of(which, session)) products.push_back(std::move(product));
  }
}

}  // namespace sunmesh
