"""The NetCDF exports, as the IOOS compliance checker sees them."""

from pathlib import Path

import pytest

runner = pytest.importorskip("compliance_checker.runner")

GRIDS = {
    "mesh": ["grid.bounds=139.6,35.5,139.8,35.7"],
    "projected": [
        "grid.bounds=380000,3940000,400000,3960000",
        "grid.crs=EPSG:32654",
        "grid.resolution=2000",
    ],
}
EXPORTS = ["export.netcdf=true", "export.hours_from=2022-06-21"]


@pytest.mark.parametrize("grid", GRIDS)
def test_the_exports_follow_cf(command, normals, grid):
    keys = [word for key in GRIDS[grid] + EXPORTS for word in ("--set", key)]
    outcome = command("run", "--stations", normals, "--output", "out", *keys)
    assert outcome.returncode == 0, outcome.stderr
    runner.CheckSuite.load_all_available_checkers()
    for name in "maps.nc", "hourly.nc":
        passed, crashed = runner.ComplianceChecker.run_checker(
            f"out/{name}", ["cf:1.8"], 0, "normal", output_filename="report.txt"
        )
        assert passed and not crashed, Path("report.txt").read_text()
