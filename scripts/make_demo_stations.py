"""Make up the demo's monthly station network. Nothing in it was measured.

The climate is a sketch of Japan's: snowy, dull winters towards the Sea of Japan, bright ones
towards the Pacific, a rainy season, and subtropical islands. Needs GDAL's Python bindings.

Usage: make_demo_stations.py > configs/demo/synthetic_stations.csv
"""

import csv
import math
import random
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal

MASK = Path(__file__).resolve().parent.parent / "configs/land_mask_natural_earth.tif"
STATIONS = 160
RADIATION_EVERY = 5  # As in real networks, few stations have a pyranometer.
DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
# A rough line between the two coasts' climates, as (longitude, latitude).
DIVIDE = np.array(
    [(126, 32.5), (131, 34), (135.5, 35), (139, 36.6), (140.7, 38.5), (141.2, 42), (146, 45)]
)
# Sunshine as a share of the possible, January to December.
PACIFIC = (0.58, 0.55, 0.50, 0.49, 0.45, 0.32, 0.38, 0.47, 0.40, 0.45, 0.50, 0.56)
SEA_OF_JAPAN = (0.17, 0.26, 0.36, 0.46, 0.47, 0.38, 0.36, 0.47, 0.41, 0.42, 0.30, 0.19)
SUBTROPICAL = (0.28, 0.30, 0.32, 0.33, 0.35, 0.42, 0.56, 0.53, 0.50, 0.46, 0.36, 0.31)
# The share of days with 10 cm of snow, where it is snowiest.
SNOW = (0.95, 0.98, 0.70, 0.10, 0, 0, 0, 0, 0, 0, 0.08, 0.60)


@dataclass(frozen=True)
class Place:
    latitude: float
    longitude: float


def spread_over_land(count: int) -> list[Place]:
    """Each place is the land cell farthest from those before it."""
    gdal.UseExceptions()
    mask = gdal.Open(str(MASK))
    west, width, _, north, _, height = mask.GetGeoTransform()
    rows, columns = np.nonzero(mask.ReadAsArray())
    latitudes = north + (rows + 0.5) * height
    longitudes = west + (columns + 0.5) * width
    nearest = np.full(len(rows), np.inf)
    places = []
    for _ in range(count):
        cell = nearest.argmax()
        place = Place(float(latitudes[cell]), float(longitudes[cell]))
        eastward = (longitudes - place.longitude) * math.cos(math.radians(place.latitude))
        nearest = np.minimum(nearest, np.hypot(latitudes - place.latitude, eastward))
        places.append(place)
    return sorted(places, key=lambda place: (-place.latitude, place.longitude))


def possible(latitude: float, month: int) -> tuple[float, float]:
    """A month's hours of daylight, and its extraterrestrial irradiation in MJ/m2/day (FAO-56)."""
    season = 2 * np.pi * (np.arange(DAYS[month]) + sum(DAYS[:month]) + 1) / 365
    declination = 0.409 * np.sin(season - 1.39)
    level = math.sin(math.radians(latitude)) * np.sin(declination)
    swing = math.cos(math.radians(latitude)) * np.cos(declination)
    sunset = np.arccos(-level / swing)
    daily = 37.6 * (1 + 0.033 * np.cos(season)) * (sunset * level + swing * np.sin(sunset))
    return float((24 / np.pi * sunset).sum()), float(daily.mean())


def smooth_step(value: float) -> float:
    return 0.5 + 0.5 * math.tanh(value)


def month_at(place: Place, month: int, noise: random.Random) -> dict[str, float]:
    divide = float(np.interp(place.longitude, DIVIDE[:, 0], DIVIDE[:, 1]))
    exposure = smooth_step((place.latitude - divide) / 0.9)
    southern = smooth_step((30.5 - place.latitude) / 1.2)
    mainland = exposure * SEA_OF_JAPAN[month] + (1 - exposure) * PACIFIC[month]
    sunny = southern * SUBTROPICAL[month] + (1 - southern) * mainland
    sunny *= 1 - 0.012 * max(0, place.latitude - 35)
    snow = SNOW[month] * smooth_step((place.latitude + 3.5 * exposure - 40.5) / 1.8)
    clearness = (0.21 + 0.52 * sunny + 0.04 * snow) * noise.uniform(0.995, 1.005)
    daylight_h, extraterrestrial = possible(place.latitude, month)
    season = -math.cos(2 * math.pi * (month - 0.3) / 12)
    return {
        "sunshine_h": sunny * daylight_h,
        "global_mj_m2_day": clearness * extraterrestrial,
        "cloud_tenths": 10 * (1.13 - sunny),
        "snow10_days": snow * DAYS[month],
        "temperature_c": 48 - 0.92 * place.latitude + (0.38 * place.latitude - 3.2) * season,
    }


def main() -> None:
    noise = random.Random(1)
    rows = []
    for number, place in enumerate(spread_over_land(STATIONS), start=1):
        for month in range(12):
            values = {
                name: f"{value:.{2 if name.startswith('global') else 1}f}"
                for name, value in month_at(place, month, noise).items()
            }
            if number % RADIATION_EVERY != 0:
                values["global_mj_m2_day"] = ""
            rows.append(
                {
                    "station_id": f"S{number:03}",
                    "name": f"Synthetic {number}",
                    "latitude": f"{place.latitude:.3f}",
                    "longitude": f"{place.longitude:.3f}",
                    "climate_zone": "I",
                    "month": str(month + 1),
                    **values,
                }
            )
    writer = csv.DictWriter(sys.stdout, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


if __name__ == "__main__":
    main()
