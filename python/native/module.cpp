// sunmesh._native: calls, and arrays to and from GDAL. python/sunmesh/_native.pyi describes it.

#include <gdal.h>
#include <linux/memfd.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>
#include <system_error>

#include "base/version.hpp"
#include "io/exports/cf_unit.hpp"
#include "io/geo/cog.hpp"
#include "io/geo/gdal.hpp"
#include "python/native/call.hpp"

namespace sunmesh {
namespace {

namespace nb = nanobind;

using Affine = std::array<double, 6>;
/// By layer, row and column.
using Layers = nb::ndarray<const float, nb::ndim<3>, nb::c_contig, nb::device::cpu>;
/// The first layer, row and column, and then how many of each.
using Box = std::array<std::int64_t, 6>;

template <class Value>
nb::ndarray<nb::numpy, Value> to_numpy(std::vector<Value> values) {
  auto* kept = new std::vector<Value>(std::move(values));
  const nb::capsule owner(
      kept, [](void* held) noexcept { delete static_cast<std::vector<Value>*>(held); });
  return {kept->data(), {kept->size()}, owner};
}

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release release;
  return work();
}

/// For a use of GDAL on one of Python's own threads.
class GdalVisit {
 public:
  GdalVisit() {
    start_gdal();
    CPLErrorReset();
  }

 private:
  Caller guest_{.guest = true};
  CallerScope scope_{guest_};
  CPLErrorHandlerPusher quiet_{CPLQuietErrorHandler};
};

class NumpyCube : public Cube {
 public:
  NumpyCube(CubeFacts known, PixelFrame pixels, std::function<Layers(Box)> reader)
      : Cube(std::move(known), std::move(pixels)), reader_(std::move(reader)) {}

  void read_into(const Window& window, int first_layer, int layers,
                 std::span<float> into) const override {
    stop_if_asked();
    const Layers values =
        reader_({first_layer, window.row, window.column, layers, window.rows, window.columns});
    if (values.size() != into.size()) throw InputError({facts.source}, "has changed its shape");
    std::copy_n(values.data(), into.size(), into.begin());
  }

 private:
  std::function<Layers(Box)> reader_;
};

std::shared_ptr<const Cube> make_cube(const std::string& source, const std::string& variable,
                                      const std::string& unit,
                                      const std::map<std::string, std::string>& attributes,
                                      std::array<int, 3> shape,
                                      const std::array<std::vector<UnixTime>, 3>& times,
                                      const std::string& crs, const Affine& affine,
                                      const std::function<Layers(Box)>& reader) {
  return std::make_shared<NumpyCube>(
      CubeFacts{source, variable, unit, attributes, shape[0], times[0], times[1], times[2]},
      PixelFrame(Crs(crs), affine, shape[2], shape[1]), reader);
}

/// conda-forge's Python is built without os.memfd_create().
long memory_file(const std::string& name) {
  const long descriptor = syscall(SYS_memfd_create, name.c_str(), MFD_CLOEXEC);
  if (descriptor < 0) throw std::system_error(errno, std::generic_category(), name);
  return descriptor;
}

void write_geotiff(const Path& file, const Layers& layers, const std::string& crs, Affine affine,
                   const std::string& unit) {
  const GdalVisit visit;
  const auto bands = static_cast<int>(layers.shape(0));
  const auto rows = static_cast<int>(layers.shape(1));
  const auto columns = static_cast<int>(layers.shape(2));
  const char* const options[] = {"TILED=YES", "INTERLEAVE=BAND", nullptr};
  const WriteWatch watch(file);
  Dataset dataset(GDALCreate(GDALGetDriverByName("GTiff"), file.c_str(), columns, rows, bands,
                             GDT_Float32, options));
  watch.check(dataset != nullptr);
  GDALSetGeoTransform(dataset.get(), affine.data());
  GDALSetProjection(dataset.get(), crs.c_str());
  for (int band = 1; band <= bands; ++band) {
    GDALSetRasterNoDataValue(GDALGetRasterBand(dataset.get(), band), missing_value);
    GDALSetRasterUnitType(GDALGetRasterBand(dataset.get(), band), unit.c_str());
  }
  watch.check(GDALDatasetRasterIO(dataset.get(), GF_Write, 0, 0, columns, rows,
                                  const_cast<float*>(layers.data()), columns, rows, GDT_Float32,
                                  bands, nullptr, 0, 0, 0) == CE_None);
  dataset.reset();
  watch.check_closed(file);
}

std::vector<float> read_map(const Path& file, const std::array<int, 6>& box) {
  const GdalVisit visit;
  const auto [first, row, column, count, rows, columns] = box;
  std::vector<float> values(static_cast<std::size_t>(count) * rows * columns);
  std::vector<int> bands(count);
  std::iota(bands.begin(), bands.end(), first + 1);
  if (GDALDatasetRasterIO(open_raster(file).get(), GF_Read, column, row, columns, rows,
                          values.data(), columns, rows, GDT_Float32, count, bands.data(), 0, 0,
                          0) != CE_None) {
    throw std::runtime_error(gdal_error());
  }
  std::ranges::replace(values, map_nodata, missing_value);
  return values;
}

void translate_system_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), error.what()).ptr());
  }
}

void define(nb::module_& module) {
  // A traceback that is kept until the interpreter ends holds a Call.
  nb::set_leak_warnings(false);
  module.attr("version") = std::string(version());
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  nb::register_exception_translator(translate_system_error);

  const nb::class_<Cube> cube(module, "Cube");
  module.def("make_cube", make_cube);
  module.def("memory_file", memory_file);
  module.def("write_geotiff", write_geotiff, nb::call_guard<nb::gil_scoped_release>());
  module.def("read_map", [](const Path& file, const std::array<int, 6>& box) {
    return to_numpy(without_gil([&] { return read_map(file, box); }));
  });
  module.def("cf_unit", cf_unit);

  nb::class_<Call>(module, "Call")
      .def(nb::init<std::optional<Path>, std::map<std::string, std::string>, Call::Cubes>(),
           nb::arg("file").none(), nb::arg("values"), nb::arg("background"))
      .def("command",
           [](Call& call, const std::string& name, const Call::Options& options) {
             const std::string text = without_gil([&] { return call.command(name, options); });
             return nb::bytes(text.data(), text.size());
           })
      .def("compute_maps",
           [](Call& call) {
             auto [run, cells] = without_gil([&] { return call.compute_maps(); });
             return nb::make_tuple(run, to_numpy(std::move(cells.pixels)),
                                   to_numpy(std::move(cells.values)));
           })
      .def("write_maps", &Call::write_maps, nb::call_guard<nb::gil_scoped_release>())
      .def("stop", &Call::stop)
      .def("progress", &Call::progress)
      .def("messages", &Call::messages);
}

}  // namespace
}  // namespace sunmesh

NB_MODULE(_native, module) {
  sunmesh::define(module);
}
