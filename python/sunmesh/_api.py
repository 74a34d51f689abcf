"""The package's calls."""

import numbers
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd
import xarray as xr

from . import _maps, _tables
from ._call import flatten, perform
from ._messages import InputError, warn

File: TypeAlias = str | os.PathLike[str]
Section: TypeAlias = Mapping[str, Any]
Table: TypeAlias = File | pd.DataFrame
Stations: TypeAlias = Table | Sequence[Table] | Section
Grid: TypeAlias = File | xr.DataArray | xr.Dataset
Background: TypeAlias = Grid | Sequence[Grid] | Section


def _settings(keywords: Mapping[str, Any]) -> dict[str, Any]:
    settings = flatten(keywords)
    stations = settings.get("stations.paths")
    # A table without ids holds one station, which would be named after its file.
    names = {*stations.columns, *stations.index.names} if isinstance(stations, pd.DataFrame) else {}
    if names and {"station_id", "name"}.isdisjoint(names):
        settings.setdefault("stations.id", "station")
    return settings


def _table(
    command: str,
    config: File | None,
    keywords: Mapping[str, Any],
    options: Mapping[str, Any],
    progress: bool,
) -> pd.DataFrame:
    settings = _settings(keywords)
    if "output.directory" in settings:
        raise InputError("only run takes an output folder; a DataFrame has to_csv")
    text = perform(
        lambda call, texts: call.command(command, texts), config, settings, options, progress
    )
    return _tables.read_csv(text, options.get("points"))


def _without_units(table: pd.DataFrame) -> pd.DataFrame:
    """Planes are named as their maps are."""
    return table.rename(columns=lambda name: name.removesuffix("_w_m2"))


def run(
    config: File | None = None,
    *,
    stations: Stations | None = None,
    background: Background | None = None,
    bounds: Sequence[float] | None = None,
    mask: Grid | pd.DataFrame | None = None,
    elevation: Grid | None = None,
    output: File | Section | None = None,
    resume: bool = False,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Make irradiation maps, as `sunmesh run` does.

    Args:
        config: A TOML file, which the keywords are laid over.
        stations: Files, folders, globs or archives, or DataFrames with a plain table's columns.
        background: A satellite or reanalysis grid: files, a DataArray or a Dataset.
        bounds: West, south, east and north, in the grid's CRS.
        mask: The cells to map: a file, a DataArray or a GeoDataFrame.
        elevation: An elevation model: a file or a DataArray.
        output: A folder for all that the command writes. Without it nothing is written, whatever
            `config` says.
        resume: Carry on with a run into `output` that was stopped.
        progress: Show how far a long call has got, on standard error.
        **keys: Any configuration key, by section: `model={"sky": "hay"}`,
            `plane=[{"name": "roof", "tilt": 30, "azimuth": 180}]`. `stations`, `background` and
            `output` take their sections too. `predictors`, `polygons`, `threads` and `backend` are
            short for the keys of those names.

    Returns:
        The maps, named as the GeoTIFFs are: `ghi`, `ghi_monthly`, `gti_opt`. NaN is nodata.

    Raises:
        InputError: For bad input or settings.
    """
    named = {"stations": stations, "background": background, "bounds": bounds, "mask": mask}
    settings = _settings(named | {"elevation": elevation, "output": output} | keys)
    if "output.directory" not in settings:
        if resume:
            raise InputError("resume needs the output folder of the run")
        if idle := [key for key in settings if key.startswith(("export.", "picture."))]:
            warn(f"without an output folder, these have no effect: {', '.join(idle)}")
        cells = perform(lambda call, _: call.compute_maps(), config, settings, {}, progress)
        return _maps.from_cells(*cells)
    folder = Path(settings["output.directory"]).expanduser()
    perform(
        lambda call, _: call.write_maps(resume), config, settings, {}, progress, folder / "inputs"
    )
    return _maps.from_folder(folder)


def site(
    config: File | None = None,
    *,
    stations: Stations | None = None,
    background: Background | None = None,
    at: Sequence[float] | str | None = None,
    mesh: str | int | None = None,
    station: str | int | None = None,
    points: Table | Sequence[tuple[float, float]] | None = None,
    crs: str | None = None,
    elevation: float | Grid | None = None,
    table: Literal["monthly", "hourly", "summary", "horizon"] | None = None,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Give the table of one place or of several, as `sunmesh site` does.

    Args:
        at: Latitude and longitude. Name the place by one of this and the next three.
        mesh: A JIS mesh code.
        station: A station's id or name.
        points: Pairs like `at`, a table with `latitude` and `longitude`, or a GeoDataFrame.
        crs: That of a table of points with `x` and `y`.
        elevation: The place's height in metres, or an elevation model.
        table: Which table; "monthly" by default.

    The other arguments are those of `run`.

    Returns:
        The command's table. The monthly one is indexed by its `row`. The hourly one is ready for
        pvlib's ModelChain: its index is the middle of each step, with a time zone, and it has
        `ghi`, `dhi` and `dni` in W/m2, and `temp_air` and `wind_speed` where the stations do.
    """
    if isinstance(points, list | tuple):
        points = pd.DataFrame(points, columns=["latitude", "longitude"])
    is_height = isinstance(elevation, numbers.Real)
    options = {
        "at": at if at is None or isinstance(at, str) else ",".join(map(str, at)),
        "mesh": mesh,
        "station": station,
        "points": points,
        "crs": crs,
        "elevation": elevation if is_height else None,
        "weather": True,
    }
    named: dict[str, Any] = {"stations": stations, "background": background, "site.table": table}
    named |= {"elevation": None if is_height else elevation, "site.format": "csv"}
    found = _table("site", config, named | keys, options, progress)
    if "row" in found:
        return found.set_index("row")
    # pvlib has defaults for an absent column, but not for an empty one.
    empty = [
        name for name in ("temp_air", "wind_speed") if name in found and not found[name].count()
    ]
    return _without_units(found.drop(columns=empty))


def series(
    config: File | None = None,
    *,
    stations: Stations | None = None,
    background: Background | None = None,
    regions: File | pd.DataFrame | None = None,
    weights: Grid | None = None,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Give the hourly means of each polygon, as `sunmesh series` does.

    Args:
        regions: Polygons: a vector file or a GeoDataFrame.
        weights: A raster to weigh the cells by, such as installed capacity.

    The other arguments are those of `run`.

    Returns:
        A row for each `region` and step, with the index and the names of `site`'s hourly table,
        and PV capacity factors.
    """
    named = {"stations": stations, "background": background, "regions": regions, "weights": weights}
    return _without_units(_table("series", config, named | keys, {}, progress))


def validate(
    config: File | None = None,
    *,
    stations: Stations | None = None,
    background: Background | None = None,
    independent: Table | Sequence[Table] | None = None,
    against: Literal["all", "stations", "planes"] | None = None,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Measure the errors at hidden stations, as `sunmesh validate` does.

    Args:
        independent: Stations that have no part in the map, to score it against.
        against: Hide each of the "stations" in turn, rank the models on measured "planes", or both.

    The other arguments are those of `run`.

    Returns:
        The rows of validation.csv: one for each `test`, `quantity`, `reference` and `scope`.
    """
    named = {"stations": stations, "background": background, "validate.against": against}
    named["validate.format"] = "csv"
    return _table("validate", config, named | keys, {"independent": independent}, progress)


def read_stations(
    stations: Stations | None = None,
    *,
    table: Literal["monthly", "daily", "hourly"] | None = None,
    config: File | None = None,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Read, join and check station files of any format, as `sunmesh stations convert` does.

    Args:
        stations: Files, folders, globs or archives. For keys, give the whole section:
            `{"paths": "hours.csv", "utc_offset": 9}`.
        table: Which records; by default the finest that there are.

    The other arguments are those of `run`.

    Returns:
        A plain table, which the other calls take as `stations`. Hours have the index and the names
        of `site`'s hourly table.
    """
    keywords = {"stations": stations} | keys
    return _table("stations convert", config, keywords, {"table": table}, progress)
