"""GRASS's r.sun and r.horizon, in one process a core."""

import csv
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .measure import CORES, Command, output_of, require

SAMPLE_DAYS = (35, 126, 217, 309)  # Halfway between solstices and equinoxes: a mean day length.


class Grass:
    """A location that holds one elevation model."""

    def __init__(self, dem: Path, scratch: Path) -> None:
        require("grass")
        location = scratch / "grass"
        shutil.rmtree(location, ignore_errors=True)
        output_of(["grass", "-c", dem, "-e", location], {"HOME": str(scratch)})
        self._base = output_of(["grass", "--config", "path"]).strip()
        settings = scratch / "gisrc"
        settings.write_text(f"GISDBASE: {scratch}\nLOCATION_NAME: grass\nMAPSET: PERMANENT\n")
        # Modules are started directly, which spares each a session's start-up.
        self._environment = {
            "GISBASE": self._base,
            "GISRC": str(settings),
            "LD_LIBRARY_PATH": f"{self._base}/lib",
            "GRASS_OVERWRITE": "1",
            "GRASS_COMPRESSOR": "LZ4",
            "OMP_NUM_THREADS": "1",
        }
        self.version = output_of(["grass", "--config", "version"]).strip()
        self._call(["r.in.gdal", f"input={dem}", "output=dem"])
        self._call(["g.region", "raster=dem"])
        self._call(["r.slope.aspect", "elevation=dem", "slope=slope", "aspect=aspect"])

    def _call(self, command: Command) -> str:
        return output_of([f"{self._base}/bin/{command[0]}", *command[1:]], self._environment)

    def _seconds(self, commands: list[list[str]]) -> float:
        start = time.perf_counter()
        with ThreadPoolExecutor(len(CORES)) as pool:
            list(pool.map(self._call, commands))
        return time.perf_counter() - start

    def horizon_seconds(self, directions: int, reach_m: float) -> float:
        """Make the horizon maps that sun_year_seconds can use."""
        step = 360 / directions
        shares = [directions * core // len(CORES) for core in range(len(CORES) + 1)]
        common = ["r.horizon", "elevation=dem", "output=horizon", f"maxdistance={reach_m}"]
        return self._seconds(
            [
                [*common, f"step={step}", f"start={first * step}", f"end={last * step}"]
                for first, last in zip(shares, shares[1:], strict=False)
                if last > first
            ]
        )

    def sun_year_seconds(self, horizon_directions: int | None) -> float:
        """Scaled from a few days in hourly steps; shadows come from horizon maps, or from rays."""
        common = ["r.sun", "elevation=dem", "slope=slope", "aspect=aspect", "step=1", "nprocs=1"]
        if horizon_directions:
            common += ["horizon_basename=horizon", f"horizon_step={360 / horizon_directions}"]
        days = [*SAMPLE_DAYS] * (1 if len(SAMPLE_DAYS) % len(CORES) == 0 else len(CORES))
        commands = [
            [*common, f"day={day}", f"glob_rad=global_{index}"] for index, day in enumerate(days)
        ]
        return self._seconds(commands) * 365 / len(days)

    def horizon_profile(self, east: float, north: float, reach_m: float) -> dict[int, float]:
        """Degrees of elevation by compass degree."""
        command = ["r.horizon", "-d", "-c", "elevation=dem", "direction=0", "step=1"]
        table = self._call([*command, f"coordinates={east},{north}", f"maxdistance={reach_m}"])
        return {
            round(float(row["azimuth"])) % 360: float(row["horizon_height"])
            for row in csv.DictReader(table.splitlines())
        }
