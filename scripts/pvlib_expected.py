#!/usr/bin/env python3
"""Makes the values in tests/data that sunmesh is held to, with pvlib as the peer.

pvlib_expected.py hours > tests/data/pvlib_hours.csv
pvlib_expected.py metpv metpv20_average_year.tar.xz > tests/data/pvlib_metpv.csv
pvlib_expected.py golden nrel_srrl_2014_07.csv > tests/data/pvlib_golden.csv
"""

import argparse
import sys
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from numpy.typing import NDArray
from pvlib import irradiance

Values = NDArray[np.float64]

YEAR = 2006  # sunmesh's typical year
SOLAR_CONSTANT = 1367.0
PLANES = {
    "south30": (30, 180),
    "north90": (90, 0),
    "east90": (90, 90),
    "south90": (90, 180),
    "west90": (90, 270),
}
# From Wakkanai to Ishigaki, snowy and not.
METPV_STATIONS = ("11016", "14163", "32402", "44132", "48156", "54232", "74181", "82182", "94081")


@dataclass
class Site:
    latitude: float
    longitude: float
    elevation_m: float


def hourly_sun(site: Site) -> pd.DataFrame:
    """The unrefracted sun at the middle of each hour's sunlit part, indexed by the hour's end."""
    minutes = pd.date_range(f"{YEAR}-01-01 00:00:30+09:00", periods=8760 * 60, freq="min")
    # Only the hours around sunrise and sunset need to be looked at minute by minute.
    edges = pd.date_range(f"{YEAR}-01-01 00:00+09:00", periods=8761, freq="h")
    up = position(site, edges)["zenith"].to_numpy() < 90
    lit = np.repeat(up[:-1] & up[1:], 60)
    changing = np.repeat(up[:-1] != up[1:], 60)
    lit[changing] = position(site, minutes[changing])["zenith"].to_numpy() < 90
    by_hour = lit.reshape(-1, 60)
    count = by_hour.sum(axis=1)
    middle = np.where(count > 0, by_hour @ (np.arange(60) + 0.5) / np.maximum(count, 1), 30)
    times = edges[:-1] + pd.to_timedelta(middle, unit="min")
    sun = position(site, times)[["zenith", "azimuth"]]
    sun["lit"] = count / 60
    sun["extraterrestrial"] = irradiance.get_extra_radiation(times, SOLAR_CONSTANT, "nrel")
    return sun.set_axis(edges[1:])


def position(site: Site, times: pd.DatetimeIndex) -> pd.DataFrame:
    return pvlib.solarposition.get_solarposition(times, site.latitude, site.longitude)


def on_plane(hours: pd.DataFrame, tilt: float, azimuth: float, model: str) -> Values:
    """Total irradiance on a plane, from the columns of hourly_sun() and ghi, dhi, dni, albedo."""
    total = irradiance.get_total_irradiance(
        tilt,
        azimuth,
        *(hours[name].to_numpy() for name in ("zenith", "azimuth", "dni", "ghi", "dhi")),
        dni_extra=hours["extraterrestrial"].to_numpy(),
        albedo=hours["albedo"].to_numpy(),
        model=model,
    )
    return np.nan_to_num(total["poa_global"])


def made_up_hours() -> pd.DataFrame:
    """Seeded weather on two days of each month at 36 N 138 E, 600 m, and pvlib's answers."""
    site = Site(36, 138, 600)
    hours = hourly_sun(site)
    hours = hours[(hours.index - pd.Timedelta("30min")).day.isin((5, 20))].copy()
    random = np.random.default_rng(1)
    days = len(hours) // 24
    unrest = np.repeat(random.choice((0.005, 0.05, 0.2), days), 24)
    level = np.repeat(random.uniform(0.15, 0.8, days), 24) + random.normal(0, unrest)
    height = np.cos(np.radians(hours["zenith"])).clip(lower=0)
    clearness = level.clip(0.03, 0.85) * height**0.12
    hours["ghi"] = (clearness * hours["extraterrestrial"] * height * hours["lit"]).round(1)
    hours["dew_point"] = np.repeat(random.uniform(-8, 24, days), 24).round(1)
    hours["albedo"] = 0.2

    # The splits see the sunlit part of the hour, and pvlib's own extraterrestrial irradiance.
    ghi = hours["ghi"] / hours["lit"].where(hours["lit"] > 0)
    zenith, times = hours["zenith"], hours.index
    hours["erbs_extraterrestrial"] = irradiance.get_extra_radiation(times)
    hours["dirint_extraterrestrial"] = irradiance.get_extra_radiation(times, 1370)
    hours["erbs"] = irradiance.erbs(ghi, zenith, times)["dni"]
    pressure = pvlib.atmosphere.alt2pres(site.elevation_m)
    for name, neighbours, dew_point in (
        ("dirint", True, hours["dew_point"]),
        ("dirint_no_dew_point", True, None),
        ("dirint_no_neighbours", False, hours["dew_point"]),
        ("dirint_neither", False, None),
    ):
        hours[name] = irradiance.dirint(
            ghi, zenith, times, pressure, neighbours, dew_point, np.sin(np.radians(3))
        )

    hours["dni"] = hours["erbs"] * hours["lit"]
    hours["dhi"] = hours["ghi"] - hours["dni"] * height
    for sky, model in (("isotropic", "isotropic"), ("hay", "haydavies"), ("perez", "perez")):
        for name in ("south30", "east90", "north90"):
            hours[f"{sky}_{name}"] = on_plane(hours, *PLANES[name], model)
    hours.insert(
        0, "hour", (times - pd.Timestamp(f"{YEAR}-01-01 01:00+09:00")) // pd.Timedelta("1h")
    )
    return hours[hours["lit"] > 0].drop(columns="albedo")


def metpv_files(archive: Path) -> Iterator[tuple[str, list[str]]]:
    with tarfile.open(archive) as members:
        for member in members:
            station = Path(member.name).stem[-5:]
            if station in METPV_STATIONS and (file := members.extractfile(member)):
                yield station, file.read().decode("latin-1").splitlines()


def metpv_element(lines: list[str], element: int) -> Values:
    days = [line for line in lines[1:] if line.strip() and int(line[:5]) == element]
    return np.array(
        [float(day[15 + 5 * hour : 19 + 5 * hour]) for day in days for hour in range(24)]
    )


def metpv_hours(lines: list[str]) -> pd.DataFrame:
    """What on_plane() needs, from a station's own global and diffuse."""
    north, north_minutes, east, east_minutes, elevation = map(float, lines[0].split()[-5:])
    hours = hourly_sun(Site(north + north_minutes / 60, east + east_minutes / 60, elevation))
    hours["ghi"] = metpv_element(lines, 1) / 0.36
    hours["albedo"] = np.where(metpv_element(lines, 9) >= 10, 0.7, 0.2)
    height = np.cos(np.radians(hours["zenith"])).clip(lower=1e-6)
    beam = (hours["ghi"] - metpv_element(lines, 3) / 0.36).clip(lower=0)
    hours["dni"] = np.minimum(beam / height, hours["extraterrestrial"] * hours["lit"])
    hours["dhi"] = hours["ghi"] - hours["dni"] * height
    return hours


def metpv_year(lines: list[str]) -> dict[str, float]:
    """Yearly kWh/m2/day on PLANES and the best tilt."""
    hours = metpv_hours(lines)
    day, night = hours[hours["lit"] > 0], hours[hours["lit"] == 0]

    def yearly(tilt: float, azimuth: float) -> float:
        lit = on_plane(day, tilt, azimuth, "perez").sum()
        return float(lit + on_plane(night, tilt, azimuth, "isotropic").sum()) / 365_000

    result = {name: yearly(*plane) for name, plane in PLANES.items()}
    result["opt_tilt"] = max(range(50, 550), key=lambda tenths: yearly(tenths / 10, 180)) / 10
    return result


def golden_errors(file: Path) -> pd.DataFrame:
    """RMSE in W/m2 of pvlib's Perez on the planes that NREL measures at Golden."""
    measured = pd.read_csv(file)
    times = pd.DatetimeIndex(measured["time_end"]) - pd.Timedelta("7.5min")
    steps = position(Site(39.74, -105.18, 1829), times)
    steps["extraterrestrial"] = irradiance.get_extra_radiation(times, SOLAR_CONSTANT, "nrel")
    names = {"ghi": "global_w_m2", "dhi": "diffuse_w_m2", "dni": "dni_w_m2", "albedo": "albedo"}
    for name, column in names.items():
        steps[name] = measured[column].to_numpy()
    planes = {"south40": (40, 180)} | {name: PLANES[name] for name in PLANES if "90" in name}
    rows = []
    for name, (tilt, azimuth) in planes.items():
        error = on_plane(steps, tilt, azimuth, "perez") - measured[f"{name}_w_m2"].to_numpy()
        rows.append((name, tilt, azimuth, np.sqrt(np.mean(error**2))))
    return pd.DataFrame(rows, columns=["plane", "tilt", "azimuth", "rmse"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = parser.add_subparsers(dest="table", required=True)
    tables.add_parser("hours", help="splits and skies on made-up hours")
    tables.add_parser("metpv", help="yearly results at METPV-20 stations").add_argument(
        "archive", type=Path
    )
    tables.add_parser("golden", help="errors on measured planes").add_argument("file", type=Path)
    arguments = parser.parse_args()
    if arguments.table == "hours":
        table = made_up_hours()
    elif arguments.table == "golden":
        table = golden_errors(arguments.file)
    else:
        years = {station: metpv_year(lines) for station, lines in metpv_files(arguments.archive)}
        table = pd.DataFrame(years).T.sort_index().reset_index(names="station")
    table.to_csv(sys.stdout, index=False, float_format="%.6g")


if __name__ == "__main__":
    main()
