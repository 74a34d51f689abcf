#include <algorithm>
#include <map>

#include "base/error.hpp"
#include "host/records.hpp"
#include "io/background/formats.hpp"
#include "io/geo/raster.hpp"
#include "io/text/cells.hpp"
#include "io/text/times.hpp"

namespace sunmesh {
namespace {

std::string item_of(GDALMajorObject& owner, const std::string& name) {
  const char* text = owner.GetMetadataItem(name.c_str());
  return text != nullptr ? text : "";
}

/// The first of 202001, 2020-01-31, 20200131T0930 and the like in a name.
std::optional<UnixTime> time_in_name(const std::string& name) {
  for (std::size_t first = 0; first < name.size(); ++first) {
    if (!is_digit(name[first]) || (first > 0 && is_digit(name[first - 1]))) continue;
    std::string digits;
    for (std::size_t i = first; i < name.size() && digits.size() < 12; ++i) {
      if (is_digit(name[i])) {
        digits += name[i];
      } else if (digits.size() % 2 == 1 || digits.size() < 4 ||
                 std::string_view("-_T:").find(name[i]) == std::string_view::npos ||
                 !is_digit(name[i - 1])) {
        break;
      }
    }
    const auto part = [&](std::size_t at, std::size_t size, int otherwise) {
      return digits.size() >= at + size ? std::stoi(digits.substr(at, size)) : otherwise;
    };
    const DateTime date{part(0, 4, 0), part(4, 2, 0), part(6, 2, 1), part(8, 2, 0), part(10, 2, 0)};
    if (date.year >= 1900 && date.year < 2200 && is_valid_date(date.year, date.month, date.day) &&
        date.hour <= 24 && date.minute < 60) {
      return to_unix_time(date, 0);
    }
  }
  return std::nullopt;
}

/// Where the bands are described 2011, 2012 and so on.
std::optional<int> year_of(GDALRasterBand& band) {
  GDALDataset& dataset = *band.GetDataset();
  const int first = parse_integer(dataset.GetRasterBand(1)->GetDescription()).value_or(0);
  const std::optional<int> year = parse_integer(band.GetDescription());
  const bool in_turn = dataset.GetRasterCount() > 1 && year == first + band.GetBand() - 1;
  return in_turn && first >= 1900 && year <= 2100 ? year : std::nullopt;
}

std::optional<UnixTime> time_of(GDALRasterBand& band) {
  if (const std::string valid = item_of(band, "GRIB_VALID_TIME"); !valid.empty())
    return std::stoll(valid);
  for (const std::string name : {"time", "valid_time"}) {
    const auto clock = cf_clock(item_of(*band.GetDataset(), name + "#units"));
    if (const auto count = parse_number(item_of(band, "NETCDF_DIM_" + name)); clock && count)
      return clock(*count);
  }
  const std::optional<Stamp> stamp = parse_stamp(band.GetDescription());
  if (stamp && stamp->has_month) return to_unix_time(stamp->at, stamp->utc_offset_s.value_or(0));
  if (const std::optional<int> year = year_of(band)) return to_unix_time({*year}, 0);
  return time_in_name(band.GetDescription());
}

CubeFacts facts_of(GDALRasterBand& band, const std::string& file) {
  CubeFacts facts{file, item_of(band, "GRIB_ELEMENT"), item_of(band, "GRIB_UNIT")};
  // GDAL does not know this one of ECMWF's.
  if (facts.variable == "var21 of table 228 of center ECMWF") return {file, "fdir", "J/m2"};
  if (facts.variable.empty()) facts.variable = item_of(band, "NETCDF_VARNAME");
  if (facts.unit.empty()) facts.unit = band.GetUnitType();
  if (facts.unit.empty()) facts.unit = item_of(band, "units");
  if (facts.unit.empty()) facts.unit = item_of(*band.GetDataset(), "units");
  return facts;
}

/// Puts twelve bands that are named after the months in the calendar's order.
void sort_by_month(std::vector<int>& bands, GDALDataset& dataset) {
  const auto month_of = [&](int band) {
    return parse_month(dataset.GetRasterBand(band)->GetDescription()).value_or(0);
  };
  if (bands.size() == months_per_year && std::ranges::count(bands, 0, month_of) == 0)
    std::ranges::stable_sort(bands, {}, month_of);
}

class BandCube final : public Cube {
 public:
  BandCube(CubeFacts known, PixelFrame pixels, std::vector<int> bands,
           std::shared_ptr<OpenFiles> files)
      : Cube(std::move(known), std::move(pixels)),
        bands_(std::move(bands)),
        files_(std::move(files)) {}

  void read_into(const Window& window, int first_layer, int layers,
                 std::span<float> values) const override {
    std::vector<int> bands(bands_.begin() + first_layer, bands_.begin() + first_layer + layers);
    files_->with(facts.source, false, [&](GDALDataset& dataset) {
      if (dataset.RasterIO(GF_Read, static_cast<int>(window.column), static_cast<int>(window.row),
                           window.columns, window.rows, values.data(), window.columns, window.rows,
                           GDT_Float32, layers, bands.data(), 0, 0, 0, nullptr) != CE_None) {
        throw InputError({facts.source}, "is damaged: " + gdal_error());
      }
      for (int layer = 0; layer < layers; ++layer) {
        GDALRasterBand& band = *dataset.GetRasterBand(bands[layer]);
        Packing packing{.scale = band.GetScale(), .offset = band.GetOffset()};
        int marked = 0;
        if (const double mark = band.GetNoDataValue(&marked); marked != 0) packing.marks = {mark};
        const std::span<float> own = values.subspan(layer * window.size(), window.size());
        packing.unpack(own);
        // Packing has blanked the nodata values.
        if ((band.GetMaskFlags() & GMF_NODATA) == 0) blank_masked(&band, window, own, facts.source);
      }
    });
  }

 private:
  std::vector<int> bands_;
  std::shared_ptr<OpenFiles> files_;
};

}  // namespace

Cubes band_cubes(const std::filesystem::path& file, const std::shared_ptr<OpenFiles>& files,
                 bool one_of_several) {
  Cubes cubes;
  files->with(file, false, [&](GDALDataset& dataset) {
    std::map<std::string, std::pair<CubeFacts, std::vector<int>>> variables;
    for (GDALRasterBand* band : dataset.GetBands()) {
      const CubeFacts own = facts_of(*band, file);
      auto& [facts, bands] =
          variables.try_emplace(own.variable, own, std::vector<int>()).first->second;
      bands.push_back(band->GetBand());
      std::optional<UnixTime> time = time_of(*band);
      if (!time && one_of_several && dataset.GetRasterCount() == 1)
        time = time_in_name(file.stem());
      if (time) facts.times.push_back(*time);
    }
    const PixelFrame frame = frame_of(GDALDataset::ToHandle(&dataset), file);
    for (auto& [name, variable] : variables) {
      auto& [facts, bands] = variable;
      facts.layers = static_cast<int>(bands.size());
      if (facts.times.size() != bands.size()) facts.times.clear();
      if (facts.times.empty()) sort_by_month(bands, dataset);
      cubes.push_back(std::make_shared<BandCube>(std::move(facts), frame, std::move(bands), files));
    }
  });
  return cubes;
}

}  // namespace sunmesh
