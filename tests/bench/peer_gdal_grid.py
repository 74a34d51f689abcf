"""gdal_grid's inverse distance over the nearest stations."""

import csv
import json
import math
from pathlib import Path

from .measure import CORES, require, wall_seconds

RADIUS_DEGREES = (
    0.5  # A small radius is what makes it fast; this one still covers the main islands.
)
CENTRE = (137.5, 36.0)


def write_points(monthly_table: Path, points: Path) -> None:
    with monthly_table.open(encoding="utf-8") as stream:
        features = [
            {
                "type": "Feature",
                "properties": {"value": float(row["sunshine_h"])},
                "geometry": {
                    "type": "Point",
                    "coordinates": [float(row["longitude"]), float(row["latitude"])],
                },
            }
            for row in csv.DictReader(stream)
            if row["month"] == "1" and row["sunshine_h"]
        ]
    points.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def seconds_per_field(monthly_table: Path, cells: int, scratch: Path) -> float:
    """For a square of that many 1 km cells (it knows no mask), less the time to start."""
    require("gdal_grid")
    points = scratch / "points.geojson"
    write_points(monthly_table, points)

    def seconds(side: int) -> float:
        east, north = side / 160, side / 240
        command = ["gdal_grid", "-q", "-zfield", "value", "-ot", "Float32"]
        command += ["-a", f"invdistnn:power=2:max_points=6:radius={RADIUS_DEGREES}"]
        command += ["-txe", str(CENTRE[0] - east), str(CENTRE[0] + east)]
        command += ["-tye", str(CENTRE[1] - north), str(CENTRE[1] + north)]
        command += ["-outsize", str(side), str(side), str(points), str(scratch / "field.tif")]
        return min(wall_seconds(command, {"GDAL_NUM_THREADS": str(len(CORES))}) for _ in range(3))

    return seconds(math.isqrt(cells)) - seconds(1)
