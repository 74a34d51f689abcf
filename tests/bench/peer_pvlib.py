"""pvlib's Erbs + Perez for one tilt, as fast as we know how to make it go."""

import multiprocessing
import time
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from .measure import CORES

SAMPLE_S = 1.0
BATCHES = (1, 8)  # Cells per call: small arrays stay in the cache, large ones spare the calls.


@dataclass(frozen=True)
class CellYear:
    """Wall seconds per cell-year, with every core at work."""

    daylight_s: float
    all_hours_s: float


def cell_years_per_second(daylight_only: bool, batch: int) -> float:
    times = pd.date_range("2021-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT-9")
    sun = pvlib.solarposition.get_solarposition(times, 35.69, 139.75)
    if daylight_only:
        sun = sun[sun["zenith"] < 90]
    zenith = np.tile(sun["zenith"].to_numpy(), batch)
    azimuth = np.tile(sun["azimuth"].to_numpy(), batch)
    day = np.tile(sun.index.dayofyear.to_numpy(), batch)
    extraterrestrial = pvlib.irradiance.get_extra_radiation(day)
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith)
    clearness = np.random.default_rng(1).uniform(0.1, 0.75, len(zenith))
    ghi = clearness * extraterrestrial * np.maximum(0, np.cos(np.radians(zenith)))

    cells, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SAMPLE_S:
        split = pvlib.irradiance.erbs(ghi, zenith, day)
        plane = pvlib.irradiance.get_total_irradiance(
            surface_tilt=30,
            surface_azimuth=180,
            solar_zenith=zenith,
            solar_azimuth=azimuth,
            dni=split["dni"],
            ghi=ghi,
            dhi=split["dhi"],
            dni_extra=extraterrestrial,
            airmass=air_mass,
            model="perez",
        )
        np.nansum(plane["poa_global"].reshape(batch, -1), axis=1)
        cells += batch
    return cells / elapsed


@cache
def cell_year() -> CellYear:
    def best_seconds(daylight_only: bool) -> float:
        with multiprocessing.Pool(len(CORES)) as pool:
            return 1 / max(
                sum(pool.starmap(cell_years_per_second, [(daylight_only, batch)] * len(CORES), 1))
                for batch in BATCHES
            )

    return CellYear(daylight_s=best_seconds(True), all_hours_s=best_seconds(False))


def method() -> str:
    core_ms = 1e3 * len(CORES)
    return (
        f"pvlib {pvlib.__version__} runs Erbs and Perez for one tilt on NumPy arrays, one process"
        " a core, with sun position and air mass given, and with no interpolation, reading or"
        f" writing. It is timed for {SAMPLE_S:.0f} s at its better batch size and scaled to the"
        f" map's cells: {cell_year().daylight_s * core_ms:.2f} core-ms a cell-year on daylight"
        f" hours alone, which the first ratio is of, and"
        f" {cell_year().all_hours_s * core_ms:.2f} on all 8,760 hours."
    )
