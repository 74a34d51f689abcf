"""The NetCDF exports, as xarray reads them."""

import importlib.util
import shutil
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from browser import SKIPPED
from runs import pixel, run, write_hours, write_normals


def read(file: Path) -> Any:
    return importlib.import_module("xarray").load_dataset(file)


class Netcdf(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_maps_have_a_time_axis_and_the_geotiffs_values(self) -> None:
        settings = ("output.extra_maps=seasons", "interpolation.max_distance_km=40")
        stations = write_normals(self.folder / "normals.csv")
        out = run(stations, self.folder / "out", "export.netcdf=true", *settings)
        maps = read(out / "maps.nc")
        self.assertEqual(maps.attrs["Conventions"], "CF-1.8")
        self.assertEqual(list(maps["time"].dt.month), list(range(1, 13)))
        self.assertEqual(maps["ghi_monthly"].dims, ("time", "lat", "lon"))
        self.assertEqual(maps["ghi"].attrs["units"], "kW h m-2 day-1")
        self.assertIn("JGD2011", maps[maps["ghi"].attrs["grid_mapping"]].attrs["crs_wkt"])
        self.assertEqual(list(maps["season_name"]), ["DJF", "MAM", "JJA", "SON"])
        cell = maps.sel(lat=35.72, lon=138.43, method="nearest")
        for name in ("ghi", "ghi_monthly", "opt_tilt_monthly", "dni_seasonal"):
            expected = pixel(out / f"{name}.tif", 35.72, 138.43)
            for found, wanted in zip(cell[name].values.ravel(), expected, strict=True):
                self.assertAlmostEqual(float(found), wanted, 9)
        self.assertTrue(maps["ghi_monthly"][:, 0, 0].isnull().all())

    def test_a_period_that_starts_in_december_has_its_months_in_their_own_years(self) -> None:
        hours = write_hours(self.folder / "hours.csv", "2020-12-01", 62)
        maps = read(run(hours, self.folder / "out", "export.netcdf=true") / "maps.nc")
        days = maps["time_bounds"].values
        if days.dtype.kind == "f":  # xarray decodes `bounds`, but not `climatology`
            days = days.astype(int)
        bounds = days.astype("datetime64[D]").astype(str).tolist()
        self.assertEqual(bounds[0], ["2021-01-01", "2021-02-01"])
        self.assertEqual(bounds[11], ["2020-12-01", "2021-01-01"])
        self.assertTrue(maps.indexes["time"].is_monotonic_increasing)

    def test_hours_of_a_projected_grid_are_in_utc(self) -> None:
        grid = ("crs=EPSG:32654", "resolution=5000", "bounds=240000,3920000,300000,3950000")
        out = run(
            write_hours(self.folder / "hours.csv", "2021-03-01", 31),
            self.folder / "out",
            *(f"grid.{setting}" for setting in grid),
            *("export.netcdf=true", "export.hours_from=2021-03-09", "export.hours_to=2021-03-10"),
        )
        hours = read(out / "hourly.nc")
        self.assertEqual(dict(hours["ghi"].sizes), {"time": 48, "y": 6, "x": 12})
        crs = hours[hours["ghi"].attrs["grid_mapping"]]
        self.assertEqual(crs.attrs["grid_mapping_name"], "transverse_mercator")
        # 35.52 N 138.3 E is at 255,160 m east and 3,934,060 m north.
        noon = hours["ghi"].sel(time="2021-03-10T03:00").sel(x=257500, y=3932500)
        expected = pixel(out / "hourly" / "ghi_2021-03-10T0000.tif", 35.51, 138.32)[11]
        self.assertGreater(expected, 100)
        self.assertAlmostEqual(float(noon), expected, 9)


if __name__ == "__main__":
    readers = map(importlib.util.find_spec, ("xarray", "netCDF4"))
    if not all(readers) or not shutil.which("gdallocationinfo"):
        print("skipped: needs xarray, netCDF4 and gdallocationinfo")
        sys.exit(SKIPPED)
    unittest.main()
