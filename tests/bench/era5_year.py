"""A made-up year of hours over Japan, in the layout of ERA5's NetCDF files."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pvlib

LATITUDES = np.arange(46, 19.9, -0.25)
LONGITUDES = np.arange(122, 154.1, 0.25)


def write_month(file: Path, month: int) -> None:
    first = pd.Timestamp(2021, month, 1)
    ends = pd.date_range(first, periods=24 * first.days_in_month, freq="h")
    middles = ends - pd.Timedelta(minutes=30)
    day = middles.dayofyear.to_numpy()[:, None, None]
    declination = pvlib.solarposition.declination_spencer71(day)
    hour = middles.hour.to_numpy()[:, None, None] + 0.5
    solar_h = hour + LONGITUDES / 15 + pvlib.solarposition.equation_of_time_spencer71(day) / 60
    north = np.radians(LATITUDES)[:, None]
    up = np.sin(north) * np.sin(declination)
    up = up + np.cos(north) * np.cos(declination) * np.cos(np.radians(15 * (solar_h - 12)))
    fronts = np.sin(0.5 * LONGITUDES - 0.04 * (24 * day + hour)) * np.cos(25 * north + 0.9 * day)
    clearness = 0.47 + 0.25 * fronts + np.random.default_rng(month).uniform(-0.04, 0.04, up.shape)
    ssrd = 3600 * 1367 * np.maximum(up, 0) * clearness
    with netCDF4.Dataset(file, "w") as data:
        axes = {
            "valid_time": ((ends - pd.Timestamp(0)).total_seconds(), "seconds since 1970-01-01"),
            "latitude": (LATITUDES, "degrees_north"),
            "longitude": (LONGITUDES, "degrees_east"),
        }
        for name, (values, unit) in axes.items():
            data.createDimension(name, len(values))
            data.createVariable(name, "f8", name).units = unit
            data[name][:] = values
        for name, joules in (("ssrd", ssrd), ("fdir", ssrd * 1.4 * (clearness - 0.17))):
            layout = {"zlib": True, "complevel": 1, "chunksizes": (248, 35, 43)}
            data.createVariable(name, "f4", tuple(axes), **layout).units = "J m**-2"
            # The data store's values come from GRIB, with 16 bits each.
            data[name][:] = 64 * np.round(joules / 64)


def write_year(folder: Path) -> Path:
    folder.mkdir()
    for month in range(1, 13):
        write_month(folder / f"era5_2021_{month:02}.nc", month)
    return folder
