"""Rasters and polygons as other tools leave them: the right result, or a word on the cause."""

import json

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from grids import (
    BOUNDS,
    MONTHS,
    NODE,
    NORMALS,
    era5,
    hours,
    months,
    real,
    refusal,
    run,
    site,
    sunmesh,
    write,
)

IN_KWH = "--set=background.unit=kWh/m2/day"
AT_NODE = f"--at={NODE[0]},{NODE[1]}"


def geotiff(file, layers, step=0.25, names=(), mask=None, **tags):
    """Its north-west corner is at 33 S, 71.5 W."""
    count, height, width = layers.shape
    corner = rasterio.Affine(step, 0, -71.5, 0, -step, -33)
    with rasterio.open(
        file, "w", "GTiff", width, height, count, "EPSG:4326", corner, "float32"
    ) as f:
        f.update_tags(**tags)
        f.write(layers)
        for band, name in enumerate(names, 1):
            f.set_band_description(band, name)
        if mask is not None:
            f.write_mask(mask)
    return file


def even(values):
    return np.asarray(values, "float32")[:, None, None] * np.ones((4, 4), "float32")


def test_bands_named_after_months_may_come_in_any_order_and_carry_grib_tags(tmp_path):
    order = np.argsort(MONTHS)
    names = [MONTHS[month] for month in order]
    file = geotiff(tmp_path / "a.tif", even(NORMALS[order]), names=names, GRIB_name="ssrd")
    in_order = geotiff(tmp_path / "b.tif", even(NORMALS))
    assert site(file, IN_KWH).equals(site(in_order, IN_KWH))


def test_twelve_years_are_no_months(tmp_path):
    years = range(2011, 2023)
    means = np.linspace(4.5, 5.5, 12)
    bands = geotiff(tmp_path / "a.tif", even(means), names=map(str, years))
    array = months(means, count=12).rename(time="year").assign_coords(year=years)
    for file in bands, write(tmp_path / "a.nc", light=(array, "kWh/m2/day")):
        ghi = site(file, IN_KWH).loc["ghi"]
        assert ghi["year"] == pytest.approx(5, abs=0.01)
        assert ghi["jan"] > 2 * ghi["jul"]


def test_months_out_of_order_are_refused(tmp_path):
    array = months(NORMALS, count=12).groupby("time.month").mean().roll(month=6, roll_coords=True)
    assert "out of order" in refusal(write(tmp_path / "a.nc", light=(array, "kWh/m2/day")))


@pytest.mark.parametrize("sea", [0, 3])
def test_the_sea_of_a_fine_grid_does_not_darken_its_coast(tmp_path, sea):
    land = np.broadcast_to(np.arange(40) < 22, (8, 40))
    light = np.where(land, 5, sea).astype("float32")[None]
    file = geotiff(tmp_path / "a.tif", light, 0.0025, mask=land if sea else None)
    assert site(file, IN_KWH, at=(-33.01, -71.445)).loc["ghi", "year"] == pytest.approx(5, 1e-3)


def test_steps_of_three_hours_have_nights(tmp_path):
    light = hours("2021-03-01 00:00", 31 * 24)
    coarse = light.resample(valid_time="3h").mean()
    file = write(tmp_path / "a.nc", light=(coarse, "W/m2"))
    mean = 0.024 * light.sel(latitude=NODE[0], longitude=NODE[1]).mean().item()
    ghi = site(file, "--set=background.time_label=start").loc["ghi", "mar"]
    assert ghi == pytest.approx(mean, 5e-3)


def test_celsius_that_is_called_kelvin_is_refused(tmp_path):
    light = hours()
    file = era5(tmp_path / "a.nc", light, t2m=(xr.full_like(light, 15), "K"))
    assert "-258 degrees Celsius" in refusal(file, "--set=output.extra_maps=pv")


def test_one_time_of_day_and_overlapping_files_are_named(tmp_path):
    light = hours("2021-01-01 00:00", 31 * 24)
    noon = era5(tmp_path / "noon.nc", light[17::24])
    assert "one value a day" in sunmesh("site", AT_NODE, "--background", noon).stderr
    parts = era5(tmp_path / "a.nc", light[:400]), era5(tmp_path / "b.nc", light[380:])
    assert "20 times of ssrd" in sunmesh("site", AT_NODE, "--background", *parts).stderr


def test_a_raster_with_longitude_first_is_refused_and_threads_read_quietly(tmp_path):
    background = write(tmp_path / "a.nc", light=(months(NORMALS), "kWh/m2/day"))
    heights = months(np.full(12, 500.0))[0].drop_vars("time")
    heights["latitude"].attrs = {"units": "degrees_north", "standard_name": "latitude"}
    heights["longitude"].attrs = {"units": "degrees_east", "standard_name": "longitude"}
    turned = write(tmp_path / "turned.nc", z=(heights.T, "m"))
    assert "longitude before" in refusal(background, f"--set=grid.elevation={turned}")
    plain = write(tmp_path / "dem.nc", z=(heights, "m"))
    options = ("--background", background, "--mask", plain, f"--set=grid.elevation={plain}")
    assert "HDF5" not in sunmesh("run", "--output", tmp_path / "o", "--threads=2", *options).stderr


def test_a_mask_s_long_edges_bend_with_the_projection(tmp_path):
    background = write(tmp_path / "a.nc", light=(months(NORMALS), "kWh/m2/day"))
    corners = np.array([[-71.5, -33.7], [-70.5, -33.7], [-70.5, -33.6], [-71.5, -33.6]])
    ring = np.vstack([corners, corners[:1]])
    mapped = []
    for name, points in ("four", ring), ("many", np.linspace(ring[:-1], ring[1:], 400, axis=1)):
        shape = {"type": "Polygon", "coordinates": [points.reshape(-1, 2).tolist()]}
        (tmp_path / f"{name}.geojson").write_text(json.dumps(shape))
        keys = ("--set=grid.crs=EPSG:3031", "--set=grid.resolution=500")
        mask = ("--mask", tmp_path / f"{name}.geojson")
        mapped.append(run(tmp_path / name, "--background", background, *mask, *keys).ghi.notnull())
    assert (mapped[0] != mapped[1]).sum() <= 1


def test_a_filter_takes_the_layer_that_has_its_field_in_either_range_of_longitudes(tmp_path):
    background = write(tmp_path / "a.nc", light=(months(NORMALS), "kWh/m2/day"))
    file = tmp_path / "layers.gpkg"
    for field, west in ("name", 288.5), ("other", 289):
        box = shapely.box(west, -33.5, west + 0.2, -33.3)
        gpd.GeoDataFrame({field: ["a"]}, geometry=[box], crs=4326).to_file(file, layer=field)
    options = ("--background", background, "--mask", file, "--set=grid.resolution=0.1", BOUNDS[0])
    for number, where in enumerate(["name = 'a'", "1 = 1 AND \"name\" <> 'x'"]):
        maps = run(tmp_path / str(number), *options, f"--set=grid.mask_where={where}")
        assert maps.ghi.notnull().sum() == 4


def test_a_shapefile_that_names_no_encoding_takes_that_of_the_key(tmp_path):
    file = tmp_path / "regions.shp"
    box = shapely.box(-71.2, -33.5, -71, -33.3)
    gpd.GeoDataFrame({"name": ["東京"]}, geometry=[box], crs=4326).to_file(file, encoding="cp932")
    file.with_suffix(".cpg").unlink()
    options = ("--background", era5(tmp_path / "a.nc", hours()), "--regions", file)
    assert "東京" in sunmesh("series", *options, "--set=stations.encoding=cp932").stdout


def test_real_grib_s_kelvins_become_celsius():
    file = real("grids/era5_hourly.grib")
    with rasterio.Env(GRIB_NORMALIZE_UNITS="NO"), rasterio.open(file) as grib:
        bands = [band for band in grib.indexes if grib.tags(band)["GRIB_ELEMENT"] == "2T"]
        kelvins = next(grib.sample([(7.75, 51.25)], bands))
    table = site(file, "--weather", at=(51.25, 7.75), table="hourly")
    assert table["temperature_c"].mean() == pytest.approx(kelvins.mean() - 273.15, abs=0.1)


def test_shading_lets_no_station_beyond_the_background_correct_it(tmp_path):
    background = write(tmp_path / "a.nc", light=(months(NORMALS), "kWh/m2/day"))
    rows = [
        f"{name},-33.4,{longitude},{month},{share * light}"
        for name, longitude, share in (("in", -71, 1), ("out", -70.33, 0.7))
        for month, light in enumerate(NORMALS, 1)
    ]
    stations = tmp_path / "stations.csv"
    stations.write_text("\n".join(["station_id,lat,lon,month,global_kwh_m2_day", *rows]))
    flat = geotiff(tmp_path / "flat.tif", np.full((1, 100, 120), 10, "float32"), 0.01)
    options = ("--background", background, "--stations", stations, f"--set=grid.elevation={flat}")
    options += ("--bounds=-70.6,-33.5,-70.4,-33.3", "--set=grid.resolution=0.1")
    shaded = run(tmp_path / "shaded", *options, "--set=terrain.shading=true")
    np.testing.assert_allclose(shaded.ghi, run(tmp_path / "open", *options).ghi, rtol=1e-3)


def test_ground_rasters_and_weather_that_would_mislead_are_named(tmp_path):
    rows = [f"a,-33.4,-71,{month},{light}" for month, light in enumerate(NORMALS, 1)]
    stations = tmp_path / "stations.csv"
    stations.write_text("\n".join(["station_id,lat,lon,month,global_kwh_m2_day", *rows]))
    command = ("site", AT_NODE, "--stations", stations)
    snow = geotiff(tmp_path / "snow.tif", even(np.zeros(12)), names=sorted(MONTHS))
    assert "is called" in sunmesh(*command, f"--set=monthly.snow_map={snow}", status=2).stderr
    marked = geotiff(tmp_path / "marked.tif", even([-9999]))
    assert "holds -9999" in sunmesh(*command, f"--set=interpolation.predictors={marked}").stderr

    light = hours()
    air = era5(tmp_path / "a.nc", light, t2m=(xr.full_like(light, 288), "K"))
    keys = ("--set=output.extra_maps=pv", f"--set=grid.elevation={geotiff(marked, even([1500]))}")
    notes = sunmesh("site", AT_NODE, "--background", air, *keys, "--set=recorder=[{factor=0.9}]")
    assert "does not follow grid.elevation" in notes.stderr
    assert "recorder has no effect" in notes.stderr
