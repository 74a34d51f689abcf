#!/usr/bin/env python3
"""Infer NEDO's climate zones from which diffuse formula fits each MONSOLA-11 table.

infer_zones.py build/sunmesh normals.csv tables.tar.xz > host/stations/monthly/inferred_zones.inc

The tables hold no sunshine, so each is paired with the station of the normals that stands within
2 km, and sunmesh gives that station's diffuse share under each zone. The errors on tables left out
go to stderr.
"""

import argparse
import csv
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ZONES = 5
PAIR_KM = 2
VOTERS = 6
# As in inferred_zones.cpp.
NORTH, WEST, CELLS_PER_DEGREE = 46, 122, 4
ROWS, COLUMNS = 22 * CELLS_PER_DEGREE, 25 * CELLS_PER_DEGREE
REACH_KM = 60


@dataclass
class Tables:
    places: Array  # table, (latitude, longitude)
    diffuse: Array  # table, month: as published
    errors: Array  # table, zone, month: the formula's diffuse less that


def distances_km(places: Array, to: Array) -> Array:
    north = places[:, 0] - to[0]
    east = (places[:, 1] - to[1]) * np.cos(np.radians(to[0]))
    return 111.2 * np.hypot(north, east)


def shares_in_zone(sunmesh: Path, normals: Path, zone: int) -> tuple[Array, Array]:
    """The places and monthly diffuse shares of the stations that have sunshine all year."""
    with tempfile.TemporaryDirectory() as folder:
        header, *rows = normals.read_text().splitlines()
        zoned = Path(folder, "zoned.csv")
        zoned.write_text("\n".join([f"{header},climate_zone", *(f"{row},{zone}" for row in rows)]))
        settings = ["--set", "grid.bounds=139,35.5,139.1,35.6", "--set", "export.pictures=none"]
        command = [str(sunmesh), "run", "--stations", str(zoned), "--output", f"{folder}/out"]
        subprocess.run(command + settings, check=True, capture_output=True)
        stations: dict[tuple[float, float], list[float]] = {}
        for row in csv.DictReader(Path(folder, "out/stations.csv").read_text().splitlines()):
            if row["diffuse_source"].startswith("zone"):
                stations.setdefault((float(row["latitude"]), float(row["longitude"])), []).append(
                    float(row["diffuse_kwh_m2_day"]) / float(row["global_kwh_m2_day"])
                )
    whole = {place: months for place, months in stations.items() if len(months) == 12}
    return np.array(list(whole)), np.array(list(whole.values()))


def read_tables(sunmesh: Path, normals: Path, archive: Path) -> Tables:
    runs = [shares_in_zone(sunmesh, normals, zone + 1) for zone in range(ZONES)]
    shares = np.stack([run[1] for run in runs], axis=1)
    found = []
    with tarfile.open(archive) as members:
        for member in sorted(members, key=lambda member: member.name):
            if not (file := members.extractfile(member)):
                continue
            lines = [line.split() for line in file.read().decode().splitlines()]
            north, north_minutes, east, east_minutes = map(float, lines[0][-5:-1])
            place = np.array([north + north_minutes / 60, east + east_minutes / 60])
            total, diffuse = (np.array(lines[row][-17:-5], dtype=float) for row in (1, 127))
            km = distances_km(runs[0][0], place)
            if km.min() <= PAIR_KM:
                found.append((place, diffuse, total * shares[km.argmin()] - diffuse))
    return Tables(*(np.array(column) for column in zip(*found, strict=True)))


def zone_at(tables: Tables, place: Array, usable: NDArray[np.bool_]) -> int:
    """From 0: the formula with the least squared error at the nearest tables, by 1 / distance."""
    km = np.where(usable, distances_km(tables.places, place), np.inf)
    near = np.argsort(km)[:VOTERS]
    return int(((1 / (km[near] + 1)) @ (tables.errors[near] ** 2).sum(axis=2)).argmin())


def cell_centre(place: Array) -> Array:
    return (np.floor(place * CELLS_PER_DEGREE) + 0.5) / CELLS_PER_DEGREE


def report(tables: Tables) -> None:
    def show(label: str, zones: list[int]) -> None:
        errors = 100 * tables.errors[range(len(zones)), zones] / tables.diffuse.mean()
        rmse = np.sqrt((errors**2).mean())
        print(f"{label}: RMSE {rmse:.2f} %, bias {errors.mean():+.2f} %", file=sys.stderr)

    print(f"Monthly diffuse irradiation of {len(tables.places)} tables", file=sys.stderr)
    for zone in range(ZONES):
        show(f"Zone {zone + 1} everywhere", [zone] * len(tables.places))
    for km in (0, 50):
        zones = [
            zone_at(tables, cell_centre(place), distances_km(tables.places, place) > km)
            for place in tables.places
        ]
        show(f"Inferred without the table{f' or any within {km} km' if km else ''}", zones)


def print_map(tables: Tables) -> None:
    print("// Made by scripts/infer_zones.py: inferred, and not NEDO's map. Fitted on data of NEDO")
    print("// and the Japan Meteorological Agency.")
    every = np.ones(len(tables.places), dtype=bool)
    for row in range(ROWS):
        text = ""
        for column in range(COLUMNS):
            place = (
                np.array([NORTH, WEST]) + np.array([-row - 0.5, column + 0.5]) / CELLS_PER_DEGREE
            )
            near = distances_km(tables.places, place).min() <= REACH_KM
            text += str(zone_at(tables, place, every) + 1) if near else " "
        print(f'"{text.rstrip()}",')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("sunmesh", "normals", "tables"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    tables = read_tables(arguments.sunmesh, arguments.normals, arguments.tables)
    report(tables)
    print_map(tables)


if __name__ == "__main__":
    main()
