"""Compare the installed package's maps and time with those of the command beside it.

Usage: python_against_command.py STATIONS MASK
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio

import sunmesh

ROUNDS = 2


def timed(words: list[str]) -> tuple[float, float]:
    """A whole process's seconds, on the clock and of CPU."""
    start, before = time.perf_counter(), os.times()
    subprocess.run(words, check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main(stations: str, mask: str, folder: str) -> None:
    command = [str(Path(sys.executable).with_name("sunmesh")), "run", "--output", folder]
    call = "import sunmesh, sys; sunmesh.run(stations=sys.argv[1], mask=sys.argv[2]).ghi.load()"
    sides = {
        "command": [*command, "--stations", stations, "--mask", mask],
        "Python": [sys.executable, "-c", call, stations, mask],
    }
    seconds = [[timed(words) for words in sides.values()] for _ in range(ROUNDS)]
    for side, (clock, cpu) in zip(sides, np.min(seconds, axis=0), strict=True):
        print(f"{side}: {clock:.1f} s, {cpu:.1f} s of CPU (the least of {ROUNDS})")

    maps = sunmesh.run(stations=stations, mask=mask)
    if set(maps) != {path.stem for path in Path(folder).glob("*.tif")}:
        sys.exit("the maps have other names than the command's")
    for name, array in maps.items():
        with rasterio.open(f"{folder}/{name}.tif") as file:
            theirs = file.read(masked=True).filled(np.nan).reshape(array.shape)
        if not np.array_equal(array.compute(), theirs, equal_nan=True):
            sys.exit(f"{name} differs from the command's")
    print(f"{len(maps)} maps of {int(maps.ghi.count()):,} cells have the command's pixels")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as output:
        main(sys.argv[1], sys.argv[2], output)
