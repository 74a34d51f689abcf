"""Backgrounds and predictors as xarray's objects."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rioxarray
import xarray as xr

import sunmesh

GRIDS = Path(os.environ.get("SUNMESH_DATA", Path(__file__).parents[3] / "shared/data")) / "grids"


@pytest.fixture
def era5(hours):
    """Tokyo's week in ERA5's layout, a tenth dimmer at each node further east."""
    joules = 3600 * hours.ghi.to_numpy()[:, None, None] * np.ones((3, 1)) * [1, 0.9, 0.8]
    return xr.Dataset(
        {"ssrd": (("valid_time", "latitude", "longitude"), joules, {"units": "J m**-2"})},
        {
            "valid_time": hours.index.tz_convert(None).to_numpy(),
            "latitude": [36, 35.75, 35.5],
            "longitude": [139.5, 139.75, 140],
        },
    )


@pytest.mark.parametrize(
    "form",
    [
        lambda grid: grid,
        lambda grid: grid.ssrd.transpose("longitude", ...).sortby("latitude"),
        lambda grid: [grid.isel(valid_time=np.s_[50:]), grid.isel(valid_time=np.s_[:50])],
        lambda grid: grid.sel(latitude=35.75, longitude=139.75),
    ],
    ids=["dataset", "turned array", "list", "one node"],
)
def test_a_site_on_a_node_has_its_hours(era5, hours, form):
    table = sunmesh.site(background=form(era5), at=(35.75, 139.75), table="hourly")
    assert (table.index == hours.index - pd.Timedelta(minutes=30)).all()
    np.testing.assert_allclose(table.ghi, 0.9 * hours.ghi, rtol=2e-3, atol=0.5)


def test_a_dataset_gives_the_maps_of_its_file_with_an_output_folder_or_without(era5):
    era5.to_netcdf("era5.nc")
    keys = {"grid": {"resolution": 0.1}, "bounds": (139.5, 35.5, 140, 36)}
    from_file = sunmesh.run(background="era5.nc", **keys)
    assert from_file.ghi.notnull().all()
    xr.testing.assert_equal(sunmesh.run(background=era5, **keys), from_file)
    xr.testing.assert_equal(sunmesh.run(background=era5, output="out", **keys), from_file)


def test_a_predictor_that_explains_the_stations_shapes_the_map(pair):
    lon, lat = np.arange(20.05, 21, 0.1), np.arange(10.05, 11, 0.1)
    haze = xr.DataArray(np.random.default_rng(1).random((10, 10)), {"lat": lat, "lon": lon})
    truth = 4 + 0.4 * haze
    places = truth[::2].to_dataframe("global_kwh_m2_day").reset_index().rename_axis("station_id")
    stations = places.reset_index().merge(pair.month.head(12), how="cross")
    keys = {"stations": stations, "grid": {"resolution": 0.1}, "bounds": (20, 10, 21, 11)}
    plain, helped = (sunmesh.run(predictors=one, **keys).ghi[::-1] for one in (None, [haze]))
    assert abs(plain - truth.values).max() > 0.1
    np.testing.assert_allclose(helped, truth, atol=0.03)


@pytest.mark.skipif(not GRIDS.is_dir(), reason="no real data (SUNMESH_DATA)")
@pytest.mark.parametrize(
    "name",
    [
        "era5_hourly_new_cds.nc",
        "era5_hourly_old_cds_berlin_2017.nc",
        "era5_monthly_new_cds.nc",
        "era5land_hourly_new_cds.nc",
        "merra2_swgdn_hourly.nc4",
        "sarah2_sis_30min.nc",
        "japan_satellite_normals.tif",
    ],
)
def test_a_real_product_reads_as_its_file_does(name):
    opened = rioxarray.open_rasterio if name.endswith(".tif") else xr.open_dataset
    keys = {"grid": {"resolution": 0.25}}
    with opened(GRIDS / name) as grid:
        ours = sunmesh.run(background=grid, **keys)
    theirs = sunmesh.run(background=GRIDS / name, **keys)
    assert theirs.ghi.notnull().any()
    xr.testing.assert_allclose(ours[["ghi", "dhi"]], theirs[["ghi", "dhi"]], rtol=1e-4)


def test_values_that_have_outgrown_their_file_s_packing_are_stored_whole(era5):
    packing = {"dtype": "int16", "scale_factor": era5.ssrd.max().item() / 32000, "_FillValue": -1}
    era5.to_netcdf("packed.nc", encoding={"ssrd": packing})
    brighter = xr.load_dataset("packed.nc")
    brighter["ssrd"] *= 1.1
    keys = {"grid": {"resolution": 0.1}, "bounds": (139.5, 35.5, 140, 36)}
    in_memory = sunmesh.run(background=brighter, **keys)
    xr.testing.assert_allclose(sunmesh.run(background=brighter, output="out", **keys), in_memory)


def test_months_in_any_order_across_the_seam_and_years():
    normals = np.array([6.4, 6.6, 6.3, 5.7, 5.2, 4.9, 4.6, 4.8, 5.7, 5.8, 5.4, 5.9])
    axes = {"month": np.arange(1, 13), "lat": [0.5, -0.5], "lon": [359, 0, 1]}
    grid = xr.DataArray(
        normals[:, None, None] * np.ones((2, 3)), axes, attrs={"units": "kWh/m2/day"}
    )
    keys = {"grid": {"resolution": 0.5}, "bounds": (-0.5, -0.5, 0.5, 0.5)}
    from_july = grid.roll(month=6, roll_coords=True)
    maps = sunmesh.run(background=from_july, **keys)
    np.testing.assert_allclose(maps.ghi_monthly[:, 0, 0], normals, rtol=1e-3)
    stored = sunmesh.run(background=from_july.assign_coords(lon=[-1, 0, 1]), output="out", **keys)
    xr.testing.assert_allclose(stored.ghi_monthly, maps.ghi_monthly)
    years = grid.rename(month="year").assign_coords(year=np.arange(2011, 2023))
    assert np.ptp(sunmesh.run(background=years, **keys).ghi_monthly.to_numpy()) < 1
