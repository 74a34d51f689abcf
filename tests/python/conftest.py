"""Small made-up inputs. ctest sets PYTHONPATH, and SUNMESH to the command."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def demo():
    return CONFIGS / "demo.toml"


@pytest.fixture(scope="session")
def normals():
    return CONFIGS / "demo/synthetic_stations.csv"


@pytest.fixture(scope="session")
def land():
    return CONFIGS / "land_mask_natural_earth.tif"


@pytest.fixture(scope="session")
def command():
    def call(*words):
        program = os.environ.get("SUNMESH", "sunmesh")
        return subprocess.run([program, *map(str, words)], capture_output=True, text=True)

    return call


@pytest.fixture
def pair():
    """Two stations on centres of 0.1 degree cells, with 3 and 4 kWh/m2/day in every month."""
    places = pd.DataFrame(
        {
            "station_id": ["007", "NA"],
            "name": ['=West, "old"', "東"],
            "latitude": [10.05, 10.05],
            "longitude": [20.05, 20.45],
            "global_kwh_m2_day": [3.0, 4.0],
        }
    )
    return places.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")


@pytest.fixture(scope="session")
def tokyo():
    return pvlib.location.Location(35.69, 139.75, "Etc/GMT-9", 20)


@pytest.fixture(scope="session")
def minutes(tokyo):
    """A hazy week, by the minute."""
    times = pd.date_range("2022-03-10 00:00:30", periods=7 * 1440, freq="min", tz=tokyo.tz)
    sky = tokyo.get_clearsky(times, linke_turbidity=4)
    day = 2 * np.pi * np.arange(len(times)) / 1440
    return sky.assign(temp_air=8 - 5 * np.cos(day), wind_speed=3 + np.sin(day))


@pytest.fixture
def hours(minutes, tokyo):
    """That week as a station would report it."""
    means = minutes.resample("h", label="right").mean().rename_axis("time_end")
    return means.assign(latitude=tokyo.latitude, longitude=tokyo.longitude, elevation_m=20)
