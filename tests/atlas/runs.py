"""Small runs of the program in $SUNMESH, on made-up stations."""

import datetime
import math
import os
import subprocess
from pathlib import Path

HOSTILE_NAME = "<script>window.ran=1</script><img src=x onerror=window.ran=1>"
STATIONS = (
    ("a", "甲府", 35.5, 138.2),
    ("b", HOSTILE_NAME, 35.5, 138.8),
    ("../c", "<script>", 35.9, 138.2),
    ("d", "Delta", 35.9, 138.8),
)


def sunmesh(*arguments: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    command = [os.environ["SUNMESH"], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done


def write_normals(file: Path) -> Path:
    lines = ["station_id,name,latitude,longitude,month,global_kwh_m2_day,temperature_c"]
    for number, station in enumerate(STATIONS):
        for month in range(1, 13):
            light = 3.4 + 0.2 * number - 1.3 * math.cos((month - 0.7) * math.pi / 6)
            lines.append(",".join(map(str, (*station, month, round(light, 3), month))))
    file.write_text("\n".join(lines) + "\n", "utf-8")
    return file


def write_hours(file: Path, first: str = "2021-01-01", days: int = 365) -> Path:
    """Two stations with restless skies from 08:00 to 16:00."""
    start = datetime.datetime.fromisoformat(f"{first}T00:00+09:00")
    lines = ["station_id,name,latitude,longitude,time_end,global_w_m2,temperature_c"]
    for number, station in enumerate(STATIONS[:2]):
        for hour in range(1, 24 * days + 1):
            end = start + datetime.timedelta(hours=hour)
            height = max(math.cos((end.hour - 12.3) * math.pi / 9), 0) * (8 <= end.hour <= 16)
            season = 680 - 170 * math.cos((end.timetuple().tm_yday + 10) * math.pi / 182.5)
            sky = 0.65 + 0.35 * math.sin(0.9 * (hour // 24) + 0.3 * hour + number)
            values = (end.isoformat(), round(height * season * sky), end.hour)
            lines.append(",".join(map(str, (*station, *values))))
    file.write_text("\n".join(lines) + "\n", "utf-8")
    return file


def run(stations: Path, folder: Path, *settings: str) -> Path:
    """On 160 x 140 cells of the 1 km mesh, unless the settings say otherwise."""
    assignments = ("grid.bounds=137.5,35.17,139.5,36.33", *settings)
    options = [word for assignment in assignments for word in ("--set", assignment)]
    sunmesh("run", "--stations", stations, "--output", folder, *options)
    return folder


def pixel(file: Path, latitude: float, longitude: float) -> list[float]:
    """Every band at a place, as GDAL reads it."""
    command = ["gdallocationinfo", "-valonly", "-wgs84", str(file), str(longitude), str(latitude)]
    return [float(line) for line in subprocess.check_output(command, text=True).split()]
