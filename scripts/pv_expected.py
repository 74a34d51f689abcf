#!/usr/bin/env python3
"""PV yield hour by hour in pvlib, which sunmesh's monthly model is fitted and held to.

pv_expected.py metpv20_average_year.tar.xz > tests/data/pvlib_pv.csv

The fit of module heating goes to stderr.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from pvlib_expected import metpv_element, metpv_files, metpv_hours

TILT, AZIMUTH = 30, 180
TEMPERATURE_COEFFICIENT = -0.004
OPEN_RACK = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]


def months(lines: list[str]) -> pd.DataFrame:
    """PVWatts with glass reflection, SAPM cell temperature, its default losses and inverter."""
    hours = metpv_hours(lines)
    sun = hours["zenith"], hours["azimuth"]
    light = pvlib.irradiance.get_total_irradiance(
        TILT,
        AZIMUTH,
        *sun,
        *(hours[name] for name in ("dni", "ghi", "dhi")),
        dni_extra=hours["extraterrestrial"],
        albedo=hours["albedo"],
        model="perez",
    ).fillna(0)
    passed = pvlib.iam.marion_diffuse("physical", TILT)
    absorbed = (
        light["poa_direct"] * pvlib.iam.physical(pvlib.irradiance.aoi(TILT, AZIMUTH, *sun))
        + light["poa_sky_diffuse"] * passed["sky"]
        + light["poa_ground_diffuse"] * passed["ground"]
    )
    air, wind = (metpv_element(lines, element) / 10 for element in (5, 7))
    cell = pvlib.temperature.sapm_cell(light["poa_global"], air, wind, **OPEN_RACK)
    direct = pvlib.pvsystem.pvwatts_dc(absorbed, cell, 1, TEMPERATURE_COEFFICIENT)
    power = pvlib.inverter.pvwatts(direct * (1 - pvlib.pvsystem.pvwatts_losses() / 100), 1)
    by_month = pd.DataFrame(
        {"light": light["poa_global"], "air": air, "heat": cell * light["poa_global"], "kw": power}
    ).groupby((hours.index - pd.Timedelta("30min")).month.rename("month"))
    mean = by_month.mean()
    return pd.DataFrame(
        {
            "kwh_kwp": by_month.sum()["kw"],
            "kwh_m2_day": mean["light"] * 0.024,
            "heating": mean["heat"] / mean["light"] - mean["air"],
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    stations = {
        station: months(lines) for station, lines in metpv_files(parser.parse_args().archive)
    }
    table = pd.concat(stations, names=["station"]).sort_index()
    slope, base = np.polyfit(table["kwh_m2_day"], table["heating"], 1)
    scatter = (table["heating"] - base - slope * table["kwh_m2_day"]).std()
    print(f"heating = {base:.1f} + {slope:.2f} H, within {scatter:.1f} K", file=sys.stderr)
    table["kwh_kwp"].to_csv(sys.stdout, float_format="%.5g")


if __name__ == "__main__":
    main()
