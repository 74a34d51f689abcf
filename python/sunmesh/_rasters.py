"""xarray's arrays as rasters: where their pixels lie, and what their layers stand for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from numpy.typing import NDArray

from . import _native
from ._messages import InputError, warn

DEGREES = {"X": ("lon", "longitude"), "Y": ("lat", "latitude")}
PACKING = {"dtype", "scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned"}
LONE_NODE_DEGREES = 0.25  # ERA5's step, as for a file of one node.


def _axis(array: xr.DataArray, axis: str) -> Hashable | None:
    """The dimension that runs along "X" or "Y"."""
    names = (axis.lower(), *DEGREES[axis], f"projection_{axis.lower()}_coordinate")
    for name in array.dims:
        attributes = array[name].attrs
        words = (str(name).lower(), attributes.get("standard_name"))
        if name in array.coords and (attributes.get("axis") == axis or set(words) & set(names)):
            return name
    return None


def _grid_mapping(array: xr.DataArray, dataset: xr.Dataset) -> dict[str, Any]:
    named = array.encoding.get("grid_mapping", array.attrs.get("grid_mapping"))
    for name in (named, "spatial_ref", "crs"):
        if name in dataset.variables:
            return dict(dataset[name].attrs)
    return {}


def _crs(key: str, array: xr.DataArray, mapping: dict[str, Any], x: Hashable, y: Hashable) -> str:
    try:
        if wkt := mapping.get("crs_wkt", mapping.get("spatial_ref")):
            return str(wkt)
        if "grid_mapping_name" in mapping:
            return pyproj.CRS.from_cf(mapping).to_wkt()
        if "crs" in array.attrs:
            return pyproj.CRS(array.attrs["crs"]).to_wkt()
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{key}: {error}") from None
    if abs(array[x]).max() > 361 or abs(array[y]).max() > 91:
        raise InputError(f"{key}: names no coordinate system, and is not in degrees")
    if str(x).lower() not in DEGREES["X"]:
        warn(f"{key} names no coordinate system; it is taken as WGS 84")
    return pyproj.CRS("EPSG:4326").to_wkt()


def _edge_and_step(key: str, centres: xr.DataArray, stated: Sequence[float]) -> list[float]:
    """`stated` are those of the array's file: exact, but maybe stale. One value has no step."""
    # By way of text, so that a float32 stands for the decimal that was meant.
    at = centres.to_numpy().astype(str).astype(float)
    at *= 1000 if centres.attrs.get("units") == "km" else 1
    if stated and stated[1] != 0:
        edge, step = stated
        edge += round((at[0] - edge) / step - 0.5) * step
        if np.allclose((at - edge) / step, np.arange(at.size) + 0.5, rtol=0, atol=1e-4):
            return [edge, step]
    if at.size == 1:
        return [at[0], 0]
    step = (at[-1] - at[0]) / (at.size - 1)
    if step == 0 or not np.allclose((at - at[0]) / step, np.arange(at.size), rtol=0, atol=0.1):
        raise InputError(f"{key}: the values of {centres.name} are not evenly spaced")
    return [at[0] - step / 2, step]


@dataclass(frozen=True)
class Raster:
    array: xr.DataArray  # By layer, row from the north, and column from the west.
    crs: str
    geotransform: list[float]

    @property
    def unit(self) -> str:
        return str(self.array.attrs.get("units", ""))

    @property
    def shape(self) -> tuple[int, ...]:
        return (1, *self.array.shape)[-3:]

    def read(self, box: Sequence[int]) -> NDArray[np.float32]:
        parts = [slice(first, first + count) for first, count in zip(box, box[3:], strict=False)]
        values = self.array[tuple(parts[-self.array.ndim :])].to_numpy()
        return np.ascontiguousarray(values, np.float32).reshape(box[3:])


def _raster(key: str, dataset: xr.Dataset, name: Hashable) -> Raster | None:
    array = dataset[name]
    x, y = _axis(array, "X"), _axis(array, "Y")
    if x is None or y is None:
        return None
    if array.size == 0:
        raise InputError(f"{key}: is empty; its shape is {dict(array.sizes)}")
    mapping = _grid_mapping(array, dataset)
    array = array.squeeze([one for one in array.dims if one not in (x, y) and array[one].size == 1])
    layers = [one for one in array.dims if one not in (x, y)]
    if str(x).lower() in DEGREES["X"] and (abs(np.diff(array[x])) > 180).any():
        array = array.assign_coords({x: array[x].copy(data=np.unwrap(array[x], period=360))})
    for one, rising in [(x, True), (y, False)]:
        index = array.get_index(one)
        if not (index.is_monotonic_increasing if rising else index.is_monotonic_decreasing):
            array = array.isel({one: index.argsort()[:: 1 if rising else -1]})
    if len(layers) > 1:  # GRIB has runs and their steps.
        array = array.stack(layer=layers, create_index=False)
    stated = [float(word) for word in str(mapping.get("GeoTransform", "")).split()]
    west, width = _edge_and_step(key, array[x], stated[0:2])
    north, height = _edge_and_step(key, array[y], stated[3::2])
    side = max(width, -height) or LONE_NODE_DEGREES
    if width == 0:
        west, width = west - side / 2, side
    if height == 0:
        north, height = north + side / 2, -side
    crs = _crs(key, array, mapping, x, y)
    return Raster(array.transpose(..., y, x), crs, [west, width, 0, north, 0, height])


def _decoded(data: xr.DataArray | xr.Dataset) -> xr.Dataset:
    """Unpacked, with NaN for nodata and with times as times, however it was opened."""
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or "values")
    data = xr.decode_cf(data, decode_timedelta=False)
    for array in data.variables.values():
        units = array.attrs.get("units")
        if isinstance(units, tuple) and len(set(units)) == 1:  # rioxarray gives each band's.
            array.attrs = array.attrs | {"units": units[0]}
    if "expver" in data.dims:  # ERA5's final and preliminary values each fill the other's gaps.
        data = data.max("expver", keep_attrs=True)
    if "month" in data.indexes and not data.indexes["month"].is_monotonic_increasing:
        data = data.sortby("month")
    selected = [name for names in DEGREES.values() for name in names if name in data.coords]
    return data.expand_dims([name for name in selected if data[name].ndim == 0])


def _rasters(key: str, dataset: xr.Dataset) -> list[Raster]:
    found = [raster for name in dataset.data_vars if (raster := _raster(key, dataset, name))]
    if not found:
        raise InputError(
            f"{key}: needs dimensions x and y, or lon and lat, with their coordinates; "
            f"it has {', '.join(map(str, dataset.dims)) or 'none'}"
        )
    return found


def write_geotiff(path: str, key: str, data: xr.DataArray | xr.Dataset) -> None:
    dataset = _decoded(data)
    if dataset.sizes.get("time") == 12 and dataset["time"].dtype.kind == "M":
        dataset = dataset.sortby(dataset["time"].dt.month)  # A winter's year begins in autumn.
    raster, *others = _rasters(key, dataset)
    if others:
        raise InputError(f"{key}: takes one variable, but the Dataset has {len(others) + 1}")
    layers = raster.read([0, 0, 0, *raster.shape])
    _native.write_geotiff(path, layers, raster.crs, raster.geotransform, raster.unit)


def write_netcdf(path: str, data: xr.DataArray | xr.Dataset) -> None:
    dataset = _decoded(data).copy()
    for array in dataset.data_vars.values():
        # The packing of the file that it came from may not hold what has become of its values.
        if np.dtype(array.encoding.get("dtype", float)).kind != "f":
            array.encoding = {key: array.encoding[key] for key in array.encoding.keys() - PACKING}
    dataset.to_netcdf(path)


def _seconds(times: xr.DataArray) -> list[Any]:
    if times.dtype.kind != "M":
        raise InputError(f"background: {times.name} does not hold dates of the standard calendar")
    return times.dt.round("s").to_numpy().astype("datetime64[s]").astype(np.int64).tolist()


def _times(raster: Raster, dataset: xr.Dataset) -> list[list[int]]:
    """Each layer's time, start and end, as far as they are known."""
    array = raster.array
    if array.dims[:-2] == ("year",) and "year" in array.coords:
        new_years = xr.DataArray(array["year"].to_numpy().astype(str).astype("datetime64[ns]"))
        return [_seconds(new_years), [], []]
    dated = [
        one
        for name, one in array.coords.items()
        if one.dims == array.dims[:-2] and (one.dtype.kind == "M" or name == "time")
    ]
    if not dated or any("climatology" in one.attrs | one.encoding for one in dated):
        return [[], [], []]
    times = max(dated, key=lambda one: one.name == "valid_time")
    labels = _seconds(times.expand_dims("layer") if times.ndim == 0 else times)
    bounds = times.attrs.get("bounds", times.encoding.get("bounds"))
    if bounds in dataset.variables:
        starts, ends = np.reshape(_seconds(dataset[bounds]), (-1, 2)).T.tolist()
        # Tools also give the first and the last time that went into a mean.
        if starts[1:] == ends[:-1] and starts[0] < ends[0]:
            return [labels, starts, ends]
    return [labels, [], []]


def cubes(data: xr.DataArray | xr.Dataset) -> list[_native.Cube]:
    """Every gridded variable. The library reads only the parts that it needs."""
    dataset = _decoded(data)
    return [
        _native.make_cube(
            "background",
            str(raster.array.name),
            raster.unit,
            {str(name): str(text) for name, text in (dataset.attrs | raster.array.attrs).items()},
            raster.shape,
            _times(raster, dataset),
            raster.crs,
            raster.geotransform,
            raster.read,
        )
        for raster in _rasters("background", dataset)
    ]
