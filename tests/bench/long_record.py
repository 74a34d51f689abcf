"""Made-up hourly records of many stations and years, written at the speed of the disk."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from numpy.typing import NDArray

FIRST_YEAR = 1991
# From Kyushu to Hokkaido, as (longitude, latitude).
SPINE = np.array([(130.7, 32), (133, 34.5), (138.5, 36), (140.7, 38.5), (141, 41.5), (144, 44)])


def as_bytes(texts: list[str]) -> NDArray[np.uint8]:
    """One row of characters for each of some equally long texts."""
    return np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)


def write_positions(file: Path, stations: int) -> NDArray[np.float64]:
    along = np.linspace(0, len(SPINE) - 1, stations)
    places = np.stack([np.interp(along, range(len(SPINE)), axis) for axis in SPINE.T], axis=1)
    places += np.random.default_rng(1).uniform(-0.7, 0.7, places.shape)
    lines = [f"S{index:03},{north:.3f},{east:.3f}\n" for index, (east, north) in enumerate(places)]
    file.write_text("station_id,latitude,longitude\n" + "".join(lines))
    return places


def write_year(file: Path, year: int, places: NDArray[np.float64]) -> None:
    starts = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    day = starts.dayofyear.to_numpy()
    declination = pvlib.solarposition.declination_spencer71(day)
    solar_h = (
        starts.hour.to_numpy() + 0.5 + pvlib.solarposition.equation_of_time_spencer71(day) / 60
    )
    angle = np.radians(15 * (solar_h - 12))
    # The sun's direction, in a frame that turns with the meridian of Japan's time.
    cosine = np.cos(declination)
    sun = np.stack([cosine * np.cos(angle), -cosine * np.sin(angle), np.sin(declination)])
    template = as_bytes([f"S000,{start:%Y-%m-%dT%H:%M}+09:00,000\n" for start in starts]).copy()
    digits = as_bytes([f"{value:03}" for value in range(1000)])
    random = np.random.default_rng(year)
    with file.open("wb") as stream:
        stream.write(b"station_id,time_start,global_w_m2\n")
        for index, (east, north) in enumerate(np.radians(places - (135, 0))):
            up = np.array(
                [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
            )
            clearness = np.repeat(random.uniform(0.15, 0.72, len(starts) // 6), 6)
            irradiance = (1361 * clearness * np.maximum(0, up @ sun)).astype(int)
            template[:, 1:4] = digits[index]
            template[:, -4:-1] = digits.take(irradiance, axis=0)
            stream.write(template.data)


def write_record(folder: Path, stations: int, years: int) -> list[Path]:
    """The table of positions, then a table of global irradiance for each year."""
    files = [folder / "positions.csv"]
    places = write_positions(files[0], stations)
    for year in range(FIRST_YEAR, FIRST_YEAR + years):
        files.append(folder / f"{year}.csv")
        write_year(files[-1], year, places)
    return files
