"""From keywords to the library's settings, and one call of the library with them."""

import datetime
import json
import logging
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from . import _native, _rasters
from ._inputs import Inputs
from ._messages import InputError, ProgressLine, warn

Result = TypeVar("Result")

SHORT_FOR = {
    "stations": "stations.paths",
    "background": "background.paths",
    "output": "output.directory",
    "mask": "grid.mask",
    "bounds": "grid.bounds",
    "elevation": "grid.elevation",
    "predictors": "interpolation.predictors",
    "polygons": "export.polygons",
    "regions": "series.regions",
    "weights": "series.weights",
    "threads": "run.threads",
    "backend": "run.backend",
}
ARRAYS_OF_TABLES = ("plane", "recorder")


def _keys(keywords: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keywords.items():
        key = f"{prefix}{name}"
        if not isinstance(value, Mapping) or isinstance(value, xr.Dataset):
            yield SHORT_FOR.get(key, key), value
        elif key in ARRAYS_OF_TABLES:
            yield key, [value]
        else:
            yield from _keys(value, f"{key}.")


def flatten(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Values by dotted key. None stands for a key that is not given."""
    settings = {}
    for key, value in _keys(keywords):
        if value is None:
            continue
        if key in settings:
            raise InputError(f"{key} is given twice")
        settings[key] = value
    return settings


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def plain(key: str, value: Any, inputs: Inputs) -> Any:
    """The value as JSON can hold it. A table or an array becomes the path of a file."""
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return os.path.expanduser(text) if text.startswith("~/") else text
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, int | float):
        return value
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, pd.DataFrame | xr.DataArray | xr.Dataset) or hasattr(value, "geom_type"):
        return inputs.add(key, value)
    if isinstance(value, Mapping):
        return {name: plain(key, one, inputs) for name, one in value.items() if one is not None}
    if isinstance(value, list | tuple | range | pd.Series | Iterator):
        return [plain(key, one, inputs) for one in value]
    raise InputError(f"{key} cannot be a {type(value).__name__}")


def _wait(call: _native.Call, work: Callable[[], Result], progress: bool) -> Result:
    """The work has a thread of its own, so that this one hears Ctrl-C."""
    line = ProgressLine() if progress and sys.stderr is not None else None
    with ThreadPoolExecutor(1, "sunmesh") as thread:
        try:
            future = thread.submit(work)
            while not wait([future], timeout=0.1).done:
                if line:
                    line.show(*call.progress())
        finally:
            call.stop()
            if line:
                line.clear()
    return future.result()


def perform(
    work: Callable[[_native.Call, dict[str, list[str]]], Result],
    config: str | os.PathLike[str] | None,
    settings: Mapping[str, Any],
    options: Mapping[str, Any],
    progress: bool,
    keep_inputs_in: Path | None = None,
) -> Result:
    """Calls `work` with a Call of these settings, and with the command's `options` as texts."""
    if not isinstance(config, str | os.PathLike | None):
        raise InputError("the first argument is a TOML file; give stations as stations=...")
    settings = dict(settings)
    cubes = []
    grids = as_list(settings.get("background.paths"))
    in_memory = [isinstance(grid, xr.DataArray | xr.Dataset) for grid in grids]
    if any(in_memory) and not all(in_memory):
        raise InputError("background takes paths or arrays, but not both")
    if any(in_memory) and keep_inputs_in is None:
        cubes = [cube for grid in grids for cube in _rasters.cubes(grid)]
        settings["background.paths"] = []

    with Inputs(keep_inputs_in) as inputs:
        values = {key: json.dumps(plain(key, value, inputs)) for key, value in settings.items()}
        texts = {
            f"--{name}": [str(plain(name, one, inputs)) for one in as_list(value)]
            for name, value in options.items()
            if value is not None
        }
        call = _native.Call(config and os.path.expanduser(config), values, cubes)
        try:
            result = _wait(call, lambda: work(call, texts), progress)
        except _native.InputError as error:
            _pass_on_messages(call, inputs)
            raise InputError(inputs.rename_in(str(error))) from None
        _pass_on_messages(call, inputs)
    return result


def _pass_on_messages(call: _native.Call, inputs: Inputs) -> None:
    for is_warning, message in call.messages():
        (warn if is_warning else logging.getLogger("sunmesh").info)(inputs.rename_in(message))
