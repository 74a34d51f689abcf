#!/usr/bin/env python3
"""Trackers and PV yield in pvlib, which sunmesh is held to.

pv_expected.py metpv metpv20_average_year.tar.xz > tests/data/pvlib_pv.csv
pv_expected.py formulas > tests/data/pvlib_pv_formulas.csv

The first prints the fit of the air's daily course to stderr.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from pvlib_expected import PLANES, Values, metpv_element, metpv_files, metpv_hours

# sunmesh's defaults.
TEMPERATURE_COEFFICIENT, SYSTEM_LOSS, EFFICIENCY = -0.004, 0.14, 0.955
DC_AC_RATIO = 1.6
OPEN_RACK = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
TILTS = np.arange(91.0)
PASSED = pvlib.iam.marion_diffuse("physical", TILTS)
# Tilt and azimuth of the axis, the limit, and the ground cover.
AXES = {"level": (0, 180, 60, 0), "rows": (0, 180, 50, 0.4), "sloped": (25, 200, 90, 0.3)}

Angles = tuple[Values | float, Values | float]


def orientations(hours: pd.DataFrame) -> dict[str, Angles]:
    """Each plane's tilt and azimuth. Trackers lie level at night."""
    zenith, azimuth = hours["zenith"].to_numpy(), hours["azimuth"].to_numpy()
    planes: dict[str, Angles] = dict(PLANES)
    for name, (tilt, heading, limit, cover) in AXES.items():
        turned = pvlib.tracking.singleaxis(zenith, azimuth, tilt, heading, limit, cover > 0, cover)
        planes[name] = tuple(np.nan_to_num(turned[f"surface_{x}"]) for x in ("tilt", "azimuth"))
    for limit in (90, 60):
        planes[f"two{limit}"] = np.where(zenith < 90, zenith.clip(max=limit), 0), azimuth
    return planes


def light_on(hours: pd.DataFrame, plane: Angles) -> pd.DataFrame:
    light = pvlib.irradiance.get_total_irradiance(
        *plane,
        *(hours[name] for name in ("zenith", "azimuth", "dni", "ghi", "dhi")),
        dni_extra=hours["extraterrestrial"],
        albedo=hours["albedo"],
        model="perez",
    ).fillna(0)
    light["aoi"] = pvlib.irradiance.aoi(*plane, hours["zenith"], hours["azimuth"])
    light["tilt"] = plane[0]
    return light


def power(light: pd.DataFrame, hours: pd.DataFrame, inverter_kw_dc: float = 1) -> pd.Series:
    """kW per kWp: PVWatts with reflection at the glass and SAPM's cell temperature."""
    absorbed = (
        light["poa_direct"] * pvlib.iam.physical(light["aoi"])
        + light["poa_sky_diffuse"] * np.interp(light["tilt"], TILTS, PASSED["sky"])
        + light["poa_ground_diffuse"] * np.interp(light["tilt"], TILTS, PASSED["ground"])
    )
    cell = pvlib.temperature.sapm_cell(
        light["poa_global"], hours["air"], hours["wind"], **OPEN_RACK
    )
    direct = pvlib.pvsystem.pvwatts_dc(absorbed, cell, 1, TEMPERATURE_COEFFICIENT)
    return pvlib.inverter.pvwatts(direct * (1 - SYSTEM_LOSS), inverter_kw_dc, EFFICIENCY)


def clipped_power(light: pd.DataFrame, hours: pd.DataFrame) -> pd.Series:
    return power(light, hours, 1 / DC_AC_RATIO / EFFICIENCY)


def year(hours: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for name, plane in orientations(hours).items():
        light = light_on(hours, plane)
        rows[name] = {
            "kwh_m2": light["poa_global"].sum() / 1000,
            "kwh_kwp": power(light, hours).sum(),
            "clipped_kwh_kwp": clipped_power(light, hours).sum(),
        }
    return pd.DataFrame(rows).T


def daily_course(hours: pd.DataFrame, latitude: float) -> Values:
    """Rows for least squares, weighted by light: towards noon, east, and the air's warmth."""
    zenith, azimuth = np.radians(hours["zenith"]), np.radians(hours["azimuth"])
    north = np.sin(zenith) * np.cos(azimuth)
    months = hours["air"].groupby((hours.index - pd.Timedelta("30min")).month)
    columns = [
        np.cos(zenith) * np.cos(np.radians(latitude)) - north * np.sin(np.radians(latitude)),
        np.sin(zenith) * np.sin(azimuth),
        hours["air"] - months.transform("mean"),
    ]
    return np.stack([column * np.sqrt(hours["ghi"]) for column in columns], axis=1)


def metpv_years(archive: Path) -> pd.DataFrame:
    years, courses = {}, []
    for station, lines in metpv_files(archive):
        hours = metpv_hours(lines)
        hours["air"], hours["wind"] = (metpv_element(lines, element) / 10 for element in (5, 7))
        years[station] = year(hours)
        courses.append(daily_course(hours, float(lines[0].split()[-5])))
    rows = np.concatenate(courses)
    noon, east = np.linalg.lstsq(rows[:, :2], rows[:, 2])[0]
    print(f"warmth = {noon:.2f} towards noon {east:+.2f} east", file=sys.stderr)
    return pd.concat(years, names=["station", "plane"]).sort_index().reset_index()


def formulas() -> pd.DataFrame:
    """Seeded suns and weather, with where each tracker points and what some plane yields."""
    random = np.random.default_rng(1)
    ranges: dict[str, tuple[float, float]]
    ranges = {"zenith": (0, 89), "azimuth": (0, 360), "air": (-15, 40), "wind": (0, 12)}
    ranges |= {"dni": (0, 1000), "dhi": (5, 300), "albedo": (0.1, 0.8)}
    hours = pd.DataFrame(
        {name: random.uniform(*ends, 60).round(2) for name, ends in ranges.items()}
    )
    hours["ghi"] = hours["dhi"] + hours["dni"] * np.cos(np.radians(hours["zenith"]))
    hours["extraterrestrial"] = 1367
    table = hours[["zenith", "azimuth", "air", "wind"]].copy()
    planes = orientations(hours)
    for name in (*AXES, "two60"):
        table[f"{name}_tilt"], table[f"{name}_azimuth"] = planes[name]
    light = light_on(hours, (random.uniform(0, 90, 60).round(), random.uniform(0, 360, 60)))
    for name in ("tilt", "aoi", "poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"):
        table[name] = light[name]
    table["kw"], table["clipped_kw"] = power(light, hours), clipped_power(light, hours)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = parser.add_subparsers(dest="table", required=True)
    tables.add_parser("formulas", help="single made-up hours")
    tables.add_parser("metpv", help="years at METPV-20 stations").add_argument("archive", type=Path)
    arguments = parser.parse_args()
    table = formulas() if arguments.table == "formulas" else metpv_years(arguments.archive)
    table.to_csv(sys.stdout, index=False, float_format="%.6g")


if __name__ == "__main__":
    main()
