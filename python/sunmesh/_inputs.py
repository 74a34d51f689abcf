"""Tables, arrays and polygons reach the library as files, and so pass the checks of any file."""

import contextlib
import hashlib
import json
import os
import re
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from . import _native, _rasters, _tables
from ._messages import InputError


def descriptor_path(descriptor: int) -> str:
    return f"/proc/self/fd/{descriptor}"


def _write_geojson(path: str, shapes: Any) -> None:
    features = _tables.index_as_columns(shapes).to_geo_dict(drop_id=True)
    crs = {"type": "name", "properties": {"name": shapes.crs.to_wkt()}}
    Path(path).write_text(json.dumps({"crs": crs, **features}, default=str))


def _write(path: str, key: str, value: Any) -> str:
    """Returns the ending that such a file has."""
    if isinstance(value, xr.DataArray | xr.Dataset):
        if key == "background.paths":
            _rasters.write_netcdf(path, value)
            return ".nc"
        _rasters.write_geotiff(path, key, value)
        return ".tif"
    if hasattr(type(value), "geom_type"):
        if getattr(value, "crs", None) is None:
            raise InputError(f"{key} needs a GeoDataFrame with a CRS; set_crs gives it one")
        shapes = value.to_frame("geometry") if isinstance(value, pd.Series) else value
        if not (shapes.geom_type.dropna() == "Point").all():
            _write_geojson(path, shapes)
            return ".geojson"
        points = shapes.geometry.to_crs("EPSG:4326")
        value = pd.DataFrame(shapes.drop(columns=shapes.geometry.name))
        value = value.drop(columns=["lat", "lon"], errors="ignore")
        value = value.assign(latitude=points.y.to_numpy(), longitude=points.x.to_numpy())
    _tables.write_csv(path, value)
    return ".csv"


class Inputs:
    """The files of one call. They lie in memory, or else in `folder`.

    There they are named by their content, and stay unless the input is refused: a run's maps are
    of use to `sunmesh atlas`, and its blocks to `resume`, only with its inputs. A run that finishes
    removes those that it does not use.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._keys: dict[str, str] = {}  # By path.
        self._close = contextlib.ExitStack()
        self._undo = contextlib.ExitStack()

    def __enter__(self) -> "Inputs":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._close.close()
        if isinstance(error, InputError):
            self._undo.close()
        elif error is None and self._folder is not None and self._folder.is_dir():
            self._remove_unused(self._folder)

    def _remove_unused(self, folder: Path) -> None:
        """A file whose name does not fit its content is the user's, and stays."""
        run = json.loads((folder.parent / "run.json").read_bytes())
        paths = [*self._keys, *(one["path"] for one in run["inputs"])]
        used = {Path(path).name for path in paths}
        for file in folder.iterdir():
            stored = re.fullmatch(r"[\w.]+-([0-9a-f]{16})\.(csv|geojson|nc|tif)", file.name)
            if stored and file.name not in used and file.is_file() and stored[1] == _digest(file):
                file.unlink()
        _remove_if_empty(folder)

    def add(self, key: str, value: Any) -> str:
        if self._folder is None:
            descriptor = _native.memory_file(key)
            self._close.callback(os.close, descriptor)
            path = descriptor_path(descriptor)
            _write(path, key, value)
        else:
            path = str(self._store(self._folder, key, value))
        self._keys[path] = key.removesuffix(".paths")
        return path

    def _store(self, folder: Path, key: str, value: Any) -> Path:
        for level in [*reversed(folder.parents), folder]:
            if not level.exists():
                level.mkdir(exist_ok=True)
                self._undo.callback(_remove_if_empty, level)
        with tempfile.TemporaryDirectory(prefix=".", dir=folder) as drafts:
            draft = Path(drafts, "draft")
            ending = _write(str(draft), key, value)
            path = folder / f"{key.removesuffix('.paths')}-{_digest(draft)}{ending}"
            if not path.exists():
                draft.rename(path)
                self._undo.callback(path.unlink)
        return path

    def rename_in(self, message: str) -> str:
        """Names the user's objects, and their rows, in place of the files and their lines."""
        for path, key in self._keys.items():

            def name(found: re.Match[str], key: str = key) -> str:
                row = int(found[1] or 0) - 2
                return f"{key}.iloc[{row}]" if row >= 0 else key

            message = re.sub(re.escape(path) + r"(?!\d)(?::(\d+))?", name, message)
            # Some messages begin with the bare name of the file.
            message = re.sub(f"^{re.escape(os.path.basename(path))} ", f"{key} ", message)
        return message


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()
