"""A run's maps as an xarray Dataset.

Most pixels of a country's grid are sea or abroad, so a map is laid out only when it is used.
"""

import json
import os
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from . import _native
from ._inputs import descriptor_path

# Takes the first band, row and column, and then how many of each.
Reader = Callable[[Sequence[int]], NDArray[np.float32]]

STANDARD_NAMES = {
    "ghi": "surface_downwelling_shortwave_flux_in_air",
    "dhi": "surface_diffuse_downwelling_shortwave_flux_in_air",
    "dni": "surface_direct_along_beam_shortwave_flux_in_air",
}


class _Map(BackendArray):
    def __init__(self, read: Reader, shape: tuple[int, ...]) -> None:
        self.read, self.shape, self.dtype = read, shape, np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._part)

    def __deepcopy__(self, _memo: object) -> "_Map":
        return self

    def _part(self, key: tuple[int | slice, ...]) -> NDArray[np.float32]:
        key, shape = (0, *key)[-3:], (1, *self.shape)[-3:]
        chosen = [range(size)[one] for one, size in zip(key, shape, strict=True)]
        spans = [one if isinstance(one, range) else range(one, one + 1) for one in chosen]
        counts = [span[-1] + 1 - span[0] if span else 0 for span in spans]
        box = [*(span.start for span in spans), *counts]
        values = self.read(box) if all(counts) else np.empty(0, np.float32)
        within = [slice(None, None, one.step) if isinstance(one, range) else 0 for one in chosen]
        return np.asarray(values.reshape(counts)[tuple(within)])


def _lay_out(
    rows: NDArray[np.intp],
    columns: NDArray[np.intp],
    bands: NDArray[np.float32],
    box: Sequence[int],
) -> NDArray[np.float32]:
    first, top, left, count, height, width = box
    inside = (rows >= top) & (rows < top + height) & (columns >= left) & (columns < left + width)
    pixels = (rows[inside] - top) * width + columns[inside] - left
    values = np.full((count, height * width), np.nan, np.float32)
    for target, band in zip(values, bands[first:], strict=False):
        target[pixels] = band[inside]
    return values


class _OpenMap:
    """Holds the file open, so that a later run into its folder does not change the Dataset."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.descriptor = os.open(path, os.O_RDONLY)
        weakref.finalize(self, os.close, self.descriptor)

    def __reduce__(self) -> tuple[type["_OpenMap"], tuple[Path]]:
        return _OpenMap, (self.path,)

    def __call__(self, box: Sequence[int]) -> NDArray[np.float32]:
        return _native.read_map(descriptor_path(self.descriptor), box)


class _AsItIs(BackendEntrypoint):
    """Through open_dataset, a map is kept once it is laid out, and can be changed."""

    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xr.Dataset:
        return filename_or_obj()


def _coordinates(grid: dict[str, Any]) -> tuple[tuple[str, str], dict[str, Any]]:
    """The names of rows and columns, as in maps.nc, and their coordinates with the CRS."""
    crs = pyproj.CRS(grid["wkt"])
    lattice = grid["lattice"]

    def centres(axis: dict[str, float], first: int, count: int) -> NDArray[np.float64]:
        return axis["origin"] + (first + np.arange(count) + 0.5) * axis["length"] / axis["cells"]

    metres = crs.axis_info[0].unit_conversion_factor
    length = "m" if metres == 1 else f"{metres} m"
    y, x = ("lat", "lon") if crs.is_geographic else ("y", "x")
    meanings = {
        "lat": {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"},
        "lon": {"standard_name": "longitude", "units": "degrees_east", "axis": "X"},
        "y": {"standard_name": "projection_y_coordinate", "units": length, "axis": "Y"},
        "x": {"standard_name": "projection_x_coordinate", "units": length, "axis": "X"},
    }
    (west, _, _, north), (width, height) = grid["bounds"], grid["resolution"]
    mapping = crs.to_cf() | {"GeoTransform": f"{west} {width} 0.0 {north} 0.0 {-height}"}
    no_gaps = {"_FillValue": None}
    return (y, x), {
        y: (y, centres(lattice["y"], lattice["row"], grid["rows"]), meanings[y], no_gaps),
        x: (x, centres(lattice["x"], lattice["column"], grid["columns"]), meanings[x], no_gaps),
        "spatial_ref": ((), np.int32(0), mapping),
    }


def _layers(name: str, bands: list[str]) -> dict[str, Any]:
    """The coordinate of a map's bands, if it has several."""
    if name.endswith("_monthly"):
        return {"month": ("month", np.arange(1, 13, dtype=np.int32), {"long_name": "month"})}
    if len(bands) == 1:
        return {}
    dimension = "season" if name.endswith("_seasonal") else f"{name}_band"
    return {dimension: (dimension, bands, {"long_name": dimension})}


def _dataset(record: str, readers: Callable[[dict[str, Any]], Reader]) -> xr.Dataset:
    run = json.loads(record)
    plane, coordinates = _coordinates(run["grid"])
    variables = {}
    for spec in run["maps"]:
        name, layers = spec["name"], _layers(spec["name"], spec["bands"])
        coordinates |= layers
        shape = (len(spec["bands"]), run["grid"]["rows"], run["grid"]["columns"])
        attributes = {"long_name": spec["title"], "units": _native.cf_unit(spec["unit"])}
        if spec["unit"].endswith("/day") and name.removesuffix("_monthly") in STANDARD_NAMES:
            attributes["standard_name"] = STANDARD_NAMES[name.removesuffix("_monthly")]
        attributes |= {key.lower(): text for key, text in spec["metadata"].items()}
        pixels = indexing.LazilyIndexedArray(_Map(readers(spec), shape if layers else shape[1:]))
        encoding = {"grid_mapping": "spatial_ref", "_FillValue": np.float32("nan")}
        variables[name] = xr.Variable((*layers, *plane), pixels, attributes, encoding)
    source = f"sunmesh {run['version']}"
    facts = {
        "Conventions": "CF-1.8",
        "title": "Solar irradiation",
        "source": source,
        "history": f"Made by {source}; run_json has the settings and inputs",
        "run_id": run["run_id"],
        "run_json": record,
    }
    if "credit" in run:
        facts["acknowledgement"] = run["credit"]
    maps: Any = partial(xr.Dataset, variables, coordinates, facts)
    return xr.open_dataset(maps, engine=_AsItIs)


def from_cells(record: str, pixels: NDArray[np.uint64], values: NDArray[np.float32]) -> xr.Dataset:
    """Takes what Call.compute_maps gives."""
    rows, columns = np.divmod(pixels.astype(np.intp), json.loads(record)["grid"]["columns"])
    left = values.reshape(-1, pixels.size)

    def next_map(spec: dict[str, Any]) -> Reader:
        nonlocal left
        bands, left = np.split(left, [len(spec["bands"])])
        return partial(_lay_out, rows, columns, bands)

    return _dataset(record, next_map)


def from_folder(folder: Path) -> xr.Dataset:
    record = (folder / "run.json").read_text(encoding="utf-8")
    return _dataset(record, lambda spec: _OpenMap(folder / f"{spec['name']}.tif"))
