"""How a call behaves within someone else's program."""

import itertools
import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
import xarray as xr

import sunmesh

TENTHS = {"resolution": 0.1}


def python(program, *arguments):
    return [sys.executable, "-c", textwrap.dedent(program), *map(str, arguments)]


def test_bad_input_has_the_commands_message(pair, command):
    pair.loc[14, "global_kwh_m2_day"] = -3
    pair.to_csv("bad.csv", index=False)
    printed = command("run", "--stations", "bad.csv", "--output", "out").stderr
    with pytest.raises(ValueError) as from_file:
        sunmesh.run(stations="bad.csv")
    assert printed == f"error: {from_file.value}\n"
    with pytest.raises(sunmesh.InputError) as from_table:
        sunmesh.run(stations=pair, output="new/out")
    assert str(from_table.value) == str(from_file.value).replace("bad.csv:16", "stations.iloc[14]")
    assert os.listdir() == ["bad.csv"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": {"skye": "hay"}}, "Did you mean model.sky"),
        ({"model": {"sky": "blue"}}, "must be one of perez"),
        ({"interpolation": {"power": float("nan")}}, "interpolation.power"),
        ({"bounds": (1, 2, 3)}, "grid.bounds"),
        ({"bounds": (20, 10, 21, 11), "grid": {"bounds": (0, 0, 1, 1)}}, "given twice"),
        ({"mask": {1, 2}}, "grid.mask cannot be a set"),
        ({"mask": xr.DataArray(np.ones((2, 2)))}, "needs dimensions x and y"),
        ({"mask": xr.DataArray(np.ones((2, 3)), {"lat": [1, 2], "lon": [1, 2, 4]})}, "evenly"),
        ({"mask": xr.DataArray(np.ones((2, 2)), {"y": [0, 1e3], "x": [0, 1e3]})}, "coordinate sys"),
        (
            {"mask": xr.DataArray(np.zeros((2, 2)), {"lat": [9, 11], "lon": [20, 21]})},
            "^grid.mask: ",
        ),
    ],
)
def test_bad_keywords_are_refused(pair, keys, message):
    with pytest.raises(sunmesh.InputError, match=message):
        sunmesh.run(stations=pair, **keys)


def test_warnings_blame_the_callers_line_and_nothing_is_printed(pair, capfd):
    with pytest.warns(sunmesh.SunmeshWarning, match="over 100 km from a station") as caught:
        sunmesh.run(stations=pair, grid=TENTHS, bounds=(20, 10, 22, 10.1), progress=False)
    assert {one.filename for one in caught} == {__file__}
    Path("mask.tif").write_bytes(b"II*\0" + bytes(range(200)))
    with pytest.raises(sunmesh.InputError, match="mask.tif"):
        sunmesh.run(stations=pair, mask="mask.tif", progress=False)
    assert capfd.readouterr() == ("", "")


def test_runs_in_two_threads_keep_apart(normals):
    def run(sky, threads):
        bounds = (139, 35.5, 139.6, 36)
        return sunmesh.run(stations=normals, bounds=bounds, model={"sky": sky}, threads=threads)

    jobs = [("hay", 1), ("perez", 2)]
    alone = [run(*job) for job in jobs]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda job: run(*job), jobs * 2))
    assert not alone[0].gti_opt.equals(alone[1].gti_opt)
    for ours, expected in zip(together, itertools.cycle(alone)):
        xr.testing.assert_equal(ours, expected)


def test_a_file_is_an_input_only_to_the_call_that_read_it(pair):
    sunmesh.run(stations=pair, grid=TENTHS, output="out")
    with pytest.raises(sunmesh.InputError, match="one of the inputs"):
        sunmesh.run(stations=pair, grid=TENTHS, mask="out/ghi.tif", output="out")
    sunmesh.run(stations=pair, grid=TENTHS, output="out")


@pytest.mark.parametrize("output", ["", "out"])
def test_a_long_call_shows_progress_and_stops_on_ctrl_c(demo, output):
    program = """
        import signal, sys, sunmesh
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.stderr.isatty = lambda: True
        try:  # Hours of work.
            sunmesh.run(sys.argv[1], backend="reference", output=sys.argv[2] or None)
        except KeyboardInterrupt:
            print(sunmesh.site(sys.argv[1], at=(35, 135)).index[0])
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(python(program, demo, output), **pipes) as child:
        try:
            shown = b""
            # The main thread prints this, so the work does not hold the GIL.
            while b"computing" not in shown and child.poll() is None:
                shown += child.stderr.read1()
            child.send_signal(signal.SIGINT)
            printed, complaints = child.communicate(timeout=120)
        finally:
            child.kill()
    assert printed == b"ghi\n", shown + complaints
    assert not Path("out/run.json").exists()


@pytest.mark.parametrize("first", ["sunmesh", "rasterio, geopandas, pyogrio"])
def test_other_wheels_gdal_works_beside_ours_and_the_process_is_left_alone(demo, first):
    program = f"""
        import ctypes, sys
        import {first}
        import geopandas, rasterio, shapely, sunmesh

        def state():
            status = open("/proc/self/status").read().splitlines()
            # The C library takes signals from 32 on for itself.
            signals = [int(line[7:], 16) % 2**31 for line in status if line[:6] in "SigIgn SigCgt"]
            return signals, ctypes.CDLL(None).getenv(b"HDF5_USE_FILE_LOCKING")

        gdal = ctypes.CDLL(sunmesh._native.__file__)
        gdal.CPLSetErrorHandler.restype = ctypes.c_void_p
        handler = gdal.CPLSetErrorHandler(None)
        gdal.CPLSetErrorHandler(ctypes.c_void_p(handler))
        before = state()
        area = geopandas.GeoSeries([shapely.box(139, 35.5, 139.2, 35.7)], crs=4326).to_crs(6677)
        area.to_file("area.gpkg")
        maps = sunmesh.run(sys.argv[1], mask="area.gpkg", output="out", export={{"netcdf": True}})
        with rasterio.open("out/ghi.tif") as ghi:
            assert ghi.read(1, masked=True).count() == maps.ghi.count() == 16 * 24
        assert geopandas.read_file("area.gpkg").crs == area.crs
        assert state() == before
        assert gdal.CPLSetErrorHandler(None) == handler
    """
    done = subprocess.run(python(program, demo), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_notebook_runs():
    examples = Path(__file__).parents[2] / "examples"
    notebook = nbformat.read(examples / "sunmesh.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute(cwd=examples)
    outputs = [one for cell in notebook.cells for one in cell.get("outputs", [])]
    assert any("image/png" in one.get("data", {}) for one in outputs)
