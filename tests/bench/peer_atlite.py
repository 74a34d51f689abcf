"""atlite's irradiation on one tilt from an hourly grid, as fast as we know how to make it go."""

import time
from importlib.metadata import version

import atlite
import numpy as np
import pandas as pd
import xarray as xr
from atlite.pv.solar_position import SolarPosition

from .measure import CORES

HOURS_PER_CHUNK = (365, 1460)


def made_up_cutout(side: int) -> xr.Dataset:
    """A year on a square of 1 km cells, with the sun worked out as in a prepared ERA5 cutout."""
    x, y = 139 + np.arange(side) / 80, 35 + np.arange(side) / 120
    times = pd.date_range("2021-01-01 00:30", periods=8760, freq="h")
    grid = xr.Dataset(coords={"time": times, "y": y, "x": x, "lat": ("y", y), "lon": ("x", x)})
    sun = SolarPosition(grid).transpose("time", "y", "x").astype(np.float32)
    extraterrestrial = 1361 * np.sin(sun["altitude"].clip(min=0))
    clearness = np.random.default_rng(1).random(extraterrestrial.shape, np.float32)
    return grid.assign(
        solar_altitude=sun["altitude"],
        solar_azimuth=sun["azimuth"],
        influx_toa=extraterrestrial,
        influx_direct=0.6 * clearness * extraterrestrial,
        influx_diffuse=0.2 * extraterrestrial,
        albedo=xr.full_like(extraterrestrial, 0.2),
    ).assign_attrs(module="era5", prepared_features=["influx"])


def seconds_per_cell_year(side: int) -> float:
    data = made_up_cutout(side).compute()

    def seconds(hours_per_chunk: int) -> float:
        cutout = atlite.Cutout("unwritten.nc", data=data.chunk(time=hours_per_chunk).persist())
        start = time.perf_counter()
        cutout.irradiation(
            orientation={"slope": 30.0, "azimuth": 180.0},
            aggregate_time="sum",
            dask_kwargs={"num_workers": len(CORES)},
        )
        return time.perf_counter() - start

    return min(map(seconds, HOURS_PER_CHUNK)) / side**2


def method(side: int) -> str:
    return (
        f"atlite {version('atlite')} sums a year's irradiation on one tilt under its default"
        " isotropic sky, on every core. Its cutout is in memory, in single precision, and holds the"
        " sun's position and the split already: it reads, interpolates and writes nothing. It is"
        f" timed on {side**2:,} cells at its better chunk size, and scaled to the map's."
    )
