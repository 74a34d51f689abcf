#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/transformed.hpp"
#include "host/records.hpp"
#include "io/background/formats.hpp"
#include "io/files.hpp"
#include "io/geo/gdal.hpp"
#include "io/text/cells.hpp"

namespace sunmesh {
namespace {

using Array = std::shared_ptr<GDALMDArray>;
constexpr int absent = -1;

std::string text_of(const GDALIHasAttribute& owner, const std::string& name) {
  const auto attribute = owner.GetAttribute(name);
  const char* text = attribute ? attribute->ReadAsString() : nullptr;
  return text != nullptr ? text : "";
}

std::vector<double> numbers_in(const GDALMDArray& array, const std::string& file) {
  std::vector<double> values(array.GetTotalElementsCount());
  const std::vector<GUInt64> start(array.GetDimensionCount());
  std::vector<std::size_t> count;
  for (const auto& dimension : array.GetDimensions()) count.push_back(dimension->GetSize());
  if (!array.Read(start.data(), count.data(), nullptr, nullptr,
                  GDALExtendedDataType::Create(GDT_Float64), values.data())) {
    throw InputError({file}, "is damaged: " + gdal_error());
  }
  return values;
}

/// The places of an array's dimensions.
struct Shape {
  int x = absent, y = absent, layer = absent;
  int version = absent;  ///< ERA5's `expver`: final and preliminary values, each missing where the
                         ///< other is not.
  std::string surplus;   ///< The name of a dimension that is none of these, and longer than 1.
};

Shape shape_of(const GDALMDArray& array) {
  Shape shape;
  int index = 0;
  for (const auto& dimension : array.GetDimensions()) {
    const std::string name = folded(dimension->GetName());
    const Array axis = dimension->GetIndexingVariable();
    const bool is_time = axis && cf_clock(axis->GetUnit());
    if (axis && (dimension->GetType() == GDAL_DIM_TYPE_HORIZONTAL_X || name == "x" ||
                 name == "rlon" || name.starts_with("lon"))) {
      shape.x = index;
    } else if (axis && (dimension->GetType() == GDAL_DIM_TYPE_HORIZONTAL_Y || name == "y" ||
                        name == "rlat" || name.starts_with("lat"))) {
      shape.y = index;
    } else if (name == "expver") {
      shape.version = index;
    } else if (shape.layer == absent && name != "number" && (is_time || dimension->GetSize() > 1)) {
      shape.layer = index;
    } else if (dimension->GetSize() > 1) {
      shape.surplus = dimension->GetName();
    }
    ++index;
  }
  return shape;
}

struct EvenAxis {
  double first;
  double step;  ///< 0 for a single node.
  int size;
};

EvenAxis even_axis(const GDALDimension& dimension, const std::string& file) {
  const Array axis = dimension.GetIndexingVariable();
  std::vector<double> values = numbers_in(*axis, file);
  if (values.empty()) throw InputError({file}, dimension.GetName() + " is empty");
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (axis->GetUnit() == "km") values[i] *= 1000;
    if (i > 0 && std::abs(values[i - 1] - values[i] - 355) < 6) values[i] += 360;
  }
  const auto size = static_cast<int>(values.size());
  const EvenAxis even{values[0], size > 1 ? (values.back() - values[0]) / (size - 1) : 0, size};
  for (int i = 0; i < size; ++i) {
    if (std::abs(values[i] - even.first - i * even.step) <= 0.1 * std::abs(even.step)) continue;
    throw InputError(
        {file},
        fmt::format(
            "{} is not evenly spaced, at {:g}. Put it on a regular grid with gdalwarp or cdo",
            dimension.GetName(), values[i]));
  }
  return even;
}

PixelFrame frame_of(const GDALMDArray& array, const Shape& shape, const std::string& file) {
  const auto& dimensions = array.GetDimensions();
  const EvenAxis x = even_axis(*dimensions[shape.x], file);
  const EvenAxis y = even_axis(*dimensions[shape.y], file);
  constexpr double lone_node_degrees = 0.25;
  const double either = std::max(std::abs(x.step), std::abs(y.step));
  const double fallback = either > 0 ? either : lone_node_degrees;
  const double width = x.step != 0 ? x.step : fallback;
  const double height = y.step != 0 ? y.step : -fallback;
  const std::array affine = {x.first - width / 2, width, 0.0, y.first - height / 2, 0.0, height};
  const auto reference = array.GetSpatialRef();
  const bool in_degrees = !reference && folded(dimensions[shape.y]->GetName()).starts_with("lat");
  return {in_degrees ? Crs::wgs84()
                     : crs_of(OGRSpatialReference::ToHandle(reference.get()), file,
                              extent_of(affine, x.size, y.size)),
          affine, x.size, y.size};
}

/// Bounds count where one step ends as the next begins. Tools also give the first and last time
/// that went into a mean, and normals those of all their years.
void set_bounds(const std::vector<UnixTime>& bounds, CubeFacts& facts) {
  if (bounds.size() != 2 * facts.times.size() || bounds[1] <= bounds[0]) return;
  if (facts.layers == months_per_year && bounds[1] > bounds[2] + seconds_per_day &&
      to_date_time(facts.times[0], 0).month == 1) {
    facts.times.clear();
    return;
  }
  constexpr UnixTime nearly_a_month = 27 * seconds_per_day;
  const bool meet = facts.layers == 1 ? (bounds[1] - bounds[0]) % (23 * seconds_per_hour) != 0 ||
                                            bounds[1] - bounds[0] > nearly_a_month
                                      : bounds[1] == bounds[2];
  for (std::size_t i = 0; meet && i < bounds.size(); i += 2) {
    facts.starts.push_back(bounds[i]);
    facts.ends.push_back(bounds[i + 1]);
  }
}

/// For an axis of bare numbers, which may count months or years.
void set_counted_times(const GDALMDArray& axis, const std::vector<double>& values,
                       CubeFacts& facts) {
  if (axis.GetUnit().find("since") != std::string::npos) {
    throw InputError({facts.source}, fmt::format("its time is in {}, which cannot be read",
                                                 excerpt(axis.GetUnit())));
  }
  const std::string name = folded(axis.GetName());
  facts.shuffled = name == "month" && !std::ranges::is_sorted(values);
  if (name == "year" && values.size() > 1 && values[0] > 1800) {
    facts.times = transformed(values, [](double year) {
      return to_unix_time({static_cast<int>(std::clamp(year, 0.0, 9999.0))}, 0);
    });
    return;
  }
  // POWER counts months as 202001, and the year as the thirteenth.
  for (std::size_t i = 0; i < values.size() && values[0] > 190000 && values[0] < 220000; ++i) {
    const auto [year, month] = std::div(static_cast<int>(values[i]), 100);
    facts.times.push_back(month > months_per_year ? no_time : to_unix_time({year, month, 1}, 0));
  }
}

void set_times(const GDALMDArray& axis, const GDALGroup& root, CubeFacts& facts) {
  if (axis.GetDataType().GetClass() != GEDTC_NUMERIC) return;
  const auto clock = cf_clock(axis.GetUnit());
  const std::vector<double> values = numbers_in(axis, facts.source);
  if (!clock) {
    set_counted_times(axis, values, facts);
    return;
  }
  const std::string calendar = folded(text_of(axis, "calendar"));
  if (!calendar.empty() && calendar != "standard" && !calendar.ends_with("gregorian")) {
    throw InputError(
        {facts.source},
        fmt::format("has the calendar {}, but the sun needs real dates", excerpt(calendar)));
  }
  facts.times = transformed(values, clock);
  const std::string name = text_of(axis, "bounds") + text_of(axis, "climatology");
  if (const Array bounds = name.empty() ? nullptr : root.OpenMDArray(name))
    set_bounds(transformed(numbers_in(*bounds, facts.source), clock), facts);
}

Array time_axis_of(const GDALMDArray& array, const Shape& shape, const GDALGroup& root) {
  if (shape.layer != absent) return array.GetDimensions()[shape.layer]->GetIndexingVariable();
  for (const char* name : {"valid_time", "time"}) {
    if (Array single = root.OpenMDArray(name); single && single->GetTotalElementsCount() == 1)
      return single;
  }
  return nullptr;
}

CubeFacts facts_of(const GDALMDArray& array, const Shape& shape, const GDALGroup& root,
                   const PixelFrame& frame, const std::string& file) {
  CubeFacts facts{file, array.GetName(), array.GetUnit()};
  for (const char* name : {"standard_name", "GRIB_stepType"})
    facts.attributes[name] = text_of(array, name);
  facts.attributes["title"] = text_of(root, "title");
  if (shape.layer != absent)
    facts.layers = static_cast<int>(array.GetDimensions()[shape.layer]->GetSize());
  if (facts.layers == 0) refuse_variable(facts, "is empty");
  if (const Array axis = time_axis_of(array, shape, root)) set_times(*axis, root, facts);
  if (text_of(root, "time_standard") == "LST" && facts.times.size() > 1 &&
      std::abs(facts.times[1] - facts.times[0]) == seconds_per_hour) {
    for (UnixTime& time : facts.times)
      time -= solar_zone_s((frame.extent().west + frame.extent().east) / 2);
  }
  return facts;
}

Packing packing_of(const GDALMDArray& array) {
  Packing packing{.scale = array.GetScale(), .offset = array.GetOffset()};
  bool marked = false;
  if (const double mark = array.GetNoDataValueAsDouble(&marked); marked)
    packing.marks.push_back(mark);
  const auto other = array.GetAttribute("missing_value");
  if (other && std::ranges::count(packing.marks, other->ReadAsDouble()) == 0)
    packing.marks.push_back(other->ReadAsDouble());
  return packing;
}

class ArrayCube final : public Cube {
 public:
  ArrayCube(CubeFacts known, PixelFrame pixels, std::shared_ptr<OpenFiles> files)
      : Cube(std::move(known), std::move(pixels)), files_(std::move(files)) {}

  void read_into(const Window& window, int first_layer, int layers,
                 std::span<float> values) const override {
    files_->with(facts.source, true, [&](GDALDataset& dataset) {
      const Array array = dataset.GetRootGroup()->OpenMDArray(facts.variable);
      const Shape shape = shape_of(*array);
      if (!shape.surplus.empty()) {
        refuse_variable(facts, "has the dimension {} beside time and place; choose one value of it",
                        shape.surplus);
      }
      read_version(*array, shape, 0, window, first_layer, layers, values);
      for (std::size_t version = 1;
           shape.version != absent && version < array->GetDimensions()[shape.version]->GetSize();
           ++version) {
        std::vector<float> others(values.size());
        read_version(*array, shape, version, window, first_layer, layers, others);
        std::ranges::transform(values, others, values.begin(), [](float own, float other) {
          return is_missing(own) ? other : own;
        });
      }
    });
  }

 private:
  void read_version(const GDALMDArray& array, const Shape& shape, std::size_t version,
                    const Window& window, int first_layer, int layers,
                    std::span<float> values) const {
    std::vector<GUInt64> start(array.GetDimensionCount());
    std::vector<std::size_t> count(start.size(), 1);
    std::vector<GPtrDiff_t> stride(start.size());
    const auto set = [&](int dimension, std::int64_t first, int size, std::size_t apart) {
      if (dimension == absent) return;
      start[dimension] = first;
      count[dimension] = size;
      stride[dimension] = static_cast<GPtrDiff_t>(apart);
    };
    set(shape.x, window.column, window.columns, 1);
    set(shape.y, window.row, window.rows, window.columns);
    set(shape.layer, first_layer, layers, window.size());
    if (shape.version != absent) start[shape.version] = version;
    // GDAL reads fast only in the stored type, and with the strides of a plain array.
    for (std::size_t i = stride.size(); i-- > 0;) {
      if (stride[i] == 0)
        stride[i] =
            i + 1 < stride.size() ? stride[i + 1] * static_cast<GPtrDiff_t>(count[i + 1]) : 1;
    }
    const GDALExtendedDataType& type = array.GetDataType();
    std::vector<std::byte> stored(
        type.GetNumericDataType() == GDT_Float32 ? 0 : values.size() * type.GetSize());
    if (!array.Read(start.data(), count.data(), nullptr, stride.data(), type,
                    stored.empty() ? static_cast<void*>(values.data()) : stored.data())) {
      throw InputError({facts.source}, "is damaged: " + gdal_error());
    }
    if (!stored.empty()) {
      GDALCopyWords64(stored.data(), type.GetNumericDataType(), static_cast<int>(type.GetSize()),
                      values.data(), GDT_Float32, sizeof(float), std::ssize(values));
    }
    packing_of(array).unpack(values);
  }

  std::shared_ptr<OpenFiles> files_;
};

}  // namespace

Cubes array_cubes(const std::filesystem::path& file, const std::shared_ptr<OpenFiles>& files) {
  Cubes cubes;
  files->with(file, true, [&](GDALDataset& dataset) {
    const auto root = dataset.GetRootGroup();
    std::uint64_t bytes = 0;
    for (const std::string& name : root->GetMDArrayNames()) {
      const Array array = root->OpenMDArray(name);
      if (!array || array->GetDataType().GetClass() != GEDTC_NUMERIC) continue;
      bytes += array->GetTotalElementsCount() * array->GetDataType().GetSize();
      const Shape shape = shape_of(*array);
      if (shape.x == absent || shape.y == absent || name.starts_with("lat") ||
          name.starts_with("lon"))
        continue;
      const PixelFrame frame = frame_of(*array, shape, file);
      cubes.push_back(
          std::make_shared<ArrayCube>(facts_of(*array, shape, *root, frame, file), frame, files));
    }
    // The netCDF library reads zeros past the end of a file in its first, uncompressed format.
    if (std::filesystem::is_regular_file(file) && read_head(file, 3) == "CDF" &&
        std::filesystem::file_size(file) < bytes) {
      throw InputError({file}, "is cut short; download it again");
    }
  });
  return cubes;
}

}  // namespace sunmesh
