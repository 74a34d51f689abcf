"""Made-up backgrounds in their publishers' layouts, and the program in $SUNMESH to run them."""

import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

LATITUDES = np.array([-33.0, -33.25, -33.5, -33.75])
LONGITUDES = np.array([-71.5, -71.25, -71.0, -70.75, -70.5])
NODE = (-33.25, -71.0)
BOUNDS = ("--bounds=-71.5,-33.75,-70.5,-33", "--set=grid.resolution=0.025")
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
NORMALS = np.array([8.1, 7.2, 5.9, 4.2, 2.8, 2.3, 2.5, 3.3, 4.5, 6.1, 7.6, 8.4])


def sunmesh(*arguments, status=0):
    command = [os.environ["SUNMESH"], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done


def site(background, *options, at=NODE, table="monthly"):
    place = f"--at={at[0]},{at[1]}"
    text = sunmesh("site", place, "--table", table, *options, "--background", background).stdout
    frame = pd.read_csv(io.StringIO(text))
    if table == "monthly":
        return frame.drop_duplicates("row").set_index("row")
    return frame.set_index(pd.to_datetime(frame["time_end"], utc=True))


def refusal(background, *options):
    place = f"--at={NODE[0]},{NODE[1]}"
    return sunmesh("site", place, *options, "--background", background, status=2).stderr


def run(folder, *options):
    settings = ("--set=export.pictures=none", "--set=export.netcdf=true")
    sunmesh("run", "--output", folder, *settings, *options)
    maps = xr.load_dataset(folder / "maps.nc")
    return maps.assign_attrs(run=json.loads((folder / "run.json").read_text()))


def real(name):
    file = Path(os.environ.get("SUNMESH_DATA", Path(__file__).parents[3] / "shared/data")) / name
    if not file.exists():
        pytest.skip("no real data: set SUNMESH_DATA")
    return file


def above_atmosphere(ends, latitude, longitude):
    """Mean W/m2 on the horizontal in the hours that end then, from pvlib's sun."""
    total = 0
    for minutes in range(5, 60, 10):
        times = ends - pd.Timedelta(minutes=minutes)
        sun = pvlib.solarposition.ephemeris(times, latitude, longitude)
        total += np.maximum(np.cos(np.radians(sun["zenith"].to_numpy())), 0)
    return total / 6 * pvlib.irradiance.get_extra_radiation(ends, 1367).to_numpy()


def hours(first="2021-03-01 01:00", count=72, clearness=None):
    """W/m2 by the hour's end. Unless `clearness(latitude, longitude)` is given, skies vary."""
    ends = pd.date_range(first, periods=count, freq="h")
    values = np.empty((count, len(LATITUDES), len(LONGITUDES)))
    for row, latitude in enumerate(LATITUDES):
        for column, longitude in enumerate(LONGITUDES):
            restless = 0.5 + 0.22 * np.sin(0.37 * np.arange(count) + row + 2 * column)
            sky = clearness(latitude, longitude) if clearness else restless
            values[:, row, column] = sky * above_atmosphere(ends, latitude, longitude)
    axes = {"valid_time": ends, "latitude": LATITUDES, "longitude": LONGITUDES}
    return xr.DataArray(values, axes)


def write(file, encoding=None, **variables):
    """Each variable is an array and its unit."""
    arrays = {name: array.assign_attrs(units=unit) for name, (array, unit) in variables.items()}
    xr.Dataset(arrays).to_netcdf(file, encoding=encoding)
    return file


def era5(file, light, **others):
    return write(file, ssrd=(3600 * light, "J m**-2"), **others)


def shifted(light, minutes):
    return light.assign_coords(valid_time=light["valid_time"] + np.timedelta64(minutes, "m"))


def months(kwh_m2_day, first="2019-01-01", count=24):
    """The same everywhere; `kwh_m2_day` is by calendar month."""
    times = pd.date_range(first, periods=count, freq="MS")
    course = xr.DataArray(np.asarray(kwh_m2_day)[times.month - 1], {"time": times})
    return course.expand_dims(latitude=LATITUDES, longitude=LONGITUDES, axis=(1, 2)).copy()
