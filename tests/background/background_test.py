"""Satellite and reanalysis grids, through the command."""

import subprocess

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from grids import (
    BOUNDS,
    LATITUDES,
    LONGITUDES,
    MONTHS,
    NODE,
    NORMALS,
    era5,
    hours,
    months,
    real,
    refusal,
    run,
    shifted,
    site,
    sunmesh,
    write,
)

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@pytest.fixture(scope="module")
def light():
    return hours()


def at_node(array):
    return array.sel(latitude=NODE[0], longitude=NODE[1])


def old_store(folder, light):
    """Packed, with final and preliminary values in a dimension of their own."""
    early = light["valid_time"] < light["valid_time"][30]
    both = xr.concat([light.where(early), light.where(~early)], pd.Index([1, 5], name="expver"))
    both = 3600 * both.rename(valid_time="time").transpose("time", "expver", ...)
    packing = {"dtype": "int16", "scale_factor": 60.0, "add_offset": 1.9e6, "_FillValue": -32767}
    encoding = {"ssrd": packing, "time": {"units": "hours since 1900-01-01 00:00:00.0"}}
    return write(folder / "old.nc", encoding, ssrd=(both, "J m**-2")), ()


def land(folder, light):
    days = light.to_numpy().reshape(-1, 24, *light.shape[1:])
    return era5(folder / "land.nc", light.copy(data=days.cumsum(1).reshape(light.shape))), ()


def merra(folder, light):
    """A file a day, from the south."""
    centred = shifted(light, -30).rename(valid_time="time", latitude="lat", longitude="lon")
    for day in range(3):
        part = centred.isel(time=slice(24 * day, 24 * day + 24)).sortby("lat")
        write(folder / f"MERRA2_{3 - day}.nc4", SWGDN=(part, "W m-2"))
    return folder, ()


def east_of_greenwich(folder, light):
    turned = light.assign_coords(longitude=light["longitude"] + 360)
    return era5(folder / "turned.nc", turned.transpose("longitude", "latitude", ...)), ()


def named_by_keys(folder, light):
    starts = shifted(light, -60)
    file = write(folder / "own.nc", light=(starts * 0.0036, "?"), clear=(starts, "W/m2"))
    keys = ("global=light", "unit=MJ/m²", "time_label=start")
    return file, [f"--set=background.{key}" for key in keys]


def geotiffs(folder, light):
    source = write(folder / "all.nc", ghi=(light, "Wh/m2"))
    for band, time in enumerate(light.indexes["valid_time"][:30], 1):
        file = folder / f"ghi_v2_{time:%Y%m%dT%H%M}.tif"
        plain = ("--config", "GDAL_PAM_ENABLED", "NO", "-co", "PROFILE=GeoTIFF")
        subprocess.check_call(
            ["gdal_translate", "-q", "-b", str(band), "-a_srs", "EPSG:4326", *plain, source, file]
        )
    return folder / "*.tif", ("--set=background.time_label=end", "--set=background.unit=Wh/m2")


def power_point(folder, light):
    lines = [
        "-BEGIN HEADER-",
        "Dates (month/day/year): 02/28/2021 through 03/03/2021 in LST",
        f"Location: Latitude  {NODE[0]}   Longitude {NODE[1]}",
        "ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Irradiance (Wh/m^2)",
        "-END HEADER-",
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN",
    ]
    for start, value in at_node(shifted(light, -6 * 60)).to_series().items():
        lines.append(f"{start.year},{start.month},{start.day},{start.hour},{value:.2f}")
    (folder / "power.csv").write_text("\n".join(lines) + "\n")
    return folder / "power.csv", ()


@pytest.mark.parametrize(
    "layout", [old_store, land, merra, east_of_greenwich, named_by_keys, geotiffs, power_point]
)
def test_every_clock_and_unit_gives_the_nodes_own_hours(tmp_path, light, layout):
    background, options = layout(tmp_path, light)
    table = site(background, *options, table="hourly")["global_w_m2"].dropna().tz_localize(None)
    assert len(table) >= 24
    np.testing.assert_allclose(
        table, at_node(light).sel(valid_time=table.index.to_numpy()), atol=0.6
    )


def test_a_direct_part_is_used_and_snow_brightens_the_ground(tmp_path, light):
    direct = (3600 * 0.4 * light, "J m**-2")
    options = ("--plane=wall=90,0", "--set=output.components=true")
    for metres_of_water, albedo in ((0, 0.2), (0.2, 0.7)):
        snow = (xr.full_like(light, metres_of_water), "m of water equivalent")
        table = site(era5(tmp_path / "a.nc", light, fdir=direct, sd=snow), *options)["mar"]
        assert table["dhi"] / table["ghi"] == pytest.approx(0.6, abs=0.003)
        assert table["plane_wall_ground"] / table["ghi"] == pytest.approx(albedo / 2, abs=0.002)


def test_clearness_is_linear_between_nodes_and_coasts_have_no_holes(tmp_path):
    def clearness(latitude, longitude):
        return 0.5 + 0.2 * (longitude + 71) - 0.1 * (latitude + 33)

    light = hours(clearness=clearness)
    even = run(
        tmp_path / "even",
        *BOUNDS,
        "--background",
        era5(tmp_path / "even.nc", hours(clearness=lambda *_: 0.5)),
    )
    sea = light.where(light["longitude"] > -71.4)
    maps = run(tmp_path / "out", *BOUNDS, "--background", era5(tmp_path / "a.nc", sea))
    expected = clearness(maps["lat"], np.maximum(maps["lon"], -71.25))
    np.testing.assert_allclose(
        0.5 * maps["ghi"] / even["ghi"], expected.transpose("lat", "lon"), rtol=0.001
    )


def test_pixels_do_not_depend_on_memory_threads_or_bounds(tmp_path):
    background = ("--background", era5(tmp_path / "a.nc", hours("2020-12-30 01:00", 96)))
    whole = run(tmp_path / "whole", *BOUNDS, *background)
    options = (
        "--bounds=-71.2,-33.6,-70.9,-33.3",
        BOUNDS[1],
        "--set=run.sky_cache_mb=0",
        "--threads=1",
    )
    part = run(tmp_path / "part", *options, *background)
    same = whole.sel(lat=part["lat"], lon=part["lon"], method="nearest")
    for name in ("ghi", "dhi_monthly", "gti_opt"):
        np.testing.assert_array_equal(part[name], same[name])


def test_a_short_hole_takes_the_clearness_around_it(tmp_path):
    whole = hours(clearness=lambda *_: 0.6)
    holed = whole.copy()
    holed.loc["2021-03-02 16:00":"2021-03-02 17:00"] = np.nan
    table = site(era5(tmp_path / "a.nc", holed), table="hourly")["global_w_m2"]
    assert table["2021-03-02 17:00Z"] == pytest.approx(
        float(at_node(whole).loc["2021-03-02 17:00"]), rel=0.005
    )


def test_refusals_name_their_cause(tmp_path, light):
    def cause(*options, **variables):
        text = refusal(write(tmp_path / "bad.nc", **variables), *options)
        assert "bad.nc" in text or "background." in text
        return text

    joules = 3600 * light
    assert "gap from 2021-03-02T06:00" in cause(ssrd=(joules.drop_isel(valid_time=30), "J m**-2"))
    assert "gap from 2021-03-01T01:00" in cause(ssrd=(joules[::3], "J m**-2"))
    blank = joules.where(joules["valid_time"].dt.day != 2)
    assert "no values from 2021-03-01T23:00" in cause(ssrd=(blank, "J m**-2"))
    assert "no values from 2021-03-02" in cause(ssrd=(blank.fillna(0), "J m**-2"))
    assert "no values from 2019-03-01" in cause(SIS=(months([200, 200, 0] * 4), "W m-2"))
    assert '"langleys"' in cause(ssrd=(joules, "langleys"))
    assert "more than the sun can give" in cause(ssrd=(joules, "W m-2"))
    assert "background.unit" in cause(ssrd=(light, "J m**-2"))
    assert "in UTC" in cause(ssrd=(shifted(joules, -4 * 60), "J m**-2"))
    assert "background.time_label" in cause(light=(light, "W m-2"))
    assert "only a, b" in cause(a=(light, "W m-2"), b=(light, "W m-2"))
    assert "only t2m" in cause(t2m=(light, "K"))
    assert "nothing in period.years" in cause("--set=period.years=1999", ssrd=(joules, "J m**-2"))
    assert "does not cover latitude -33.25" in cause(ssrd=(joules[:, :, 3:], "J m**-2"))


def test_a_classic_netcdf_file_that_is_cut_short_is_refused(tmp_path, light):
    file = tmp_path / "a.nc"
    light.assign_attrs(units="W m-2").rename("SIS").to_netcdf(file, format="NETCDF3_64BIT")
    file.write_bytes(file.read_bytes()[:-3000])
    assert "cut short" in refusal(file)


def test_changed_files_of_a_folder_refuse_a_resume(tmp_path, light):
    (tmp_path / "in").mkdir()
    command = ("run", *BOUNDS, "--background", tmp_path / "in", "--output", tmp_path / "out")
    era5(tmp_path / "in/a.nc", light)
    sunmesh(*command, "--shard=0/2")
    era5(tmp_path / "in/a.nc", 0.9 * light)
    assert "background.paths" in sunmesh(*command, "--shard=0/2", "--resume", status=2).stderr


def long_steps():
    monthly = months(NORMALS)
    daily = monthly.reindex(time=pd.date_range("2019-01-01", "2020-12-31"), method="ffill")
    twelve = monthly[:12].rename(time="month").assign_coords(month=range(1, 13))
    stamped_at_six = monthly.assign_coords(time=monthly["time"] + np.timedelta64(6, "h"))
    return [
        {"ssrd": (3.6e6 * stamped_at_six, "J m**-2")},
        {"SIS": (monthly / 0.024, "W m-2")},
        {"SIS": (daily / 0.024, "W m-2")},
        {"ghi": (monthly * monthly["time"].dt.days_in_month, "kWh/m2")},
        {"srad": (3600 * twelve, "kJ m-2 day-1")},
    ]


@pytest.mark.parametrize("variables", long_steps())
def test_days_months_and_normals_come_back(tmp_path, variables):
    table = site(write(tmp_path / "a.nc", **variables))
    np.testing.assert_allclose(table.loc["ghi", MONTHS].astype(float), NORMALS, rtol=0.002)


def test_a_fine_yearly_mean_in_another_crs_comes_back(tmp_path):
    file = tmp_path / "GHI.tif"
    corners = ("300000", "6330000", "330000", "6300000")
    subprocess.check_call(
        [
            "gdal_create",
            "-q",
            "-outsize",
            "120",
            "120",
            "-ot",
            "Float32",
            "-burn",
            "1900",
            "-a_srs",
            "EPSG:32719",
            "-a_ullr",
            *corners,
            file,
        ]
    )
    assert "has no unit" in refusal(file)
    table = site(file, "--set=background.unit=kWh/m2", "--set=output.unit=kWh/m2")
    assert table.loc["ghi", "year"] == pytest.approx(1900, rel=0.002)


def test_power_table_as_a_spreadsheet_saves_it(tmp_path):
    lines = ["-BEGIN HEADER-", "ALLSKY_SFC_SW_DWN  All Sky (MJ/m^2/day);;", "-END HEADER-", ""]
    lines.append(";".join(["Parameter", "Year", "Lat", "Lon", *MONTHS, "Ann"]))
    for latitude, longitude in ((-33.5, -71.5), (-33.5, -70.5), (-32.5, -71.5), (-32.5, -70.5)):
        for year, values in ((2020, 3.6 * NORMALS), (2021, [*(3.6 * NORMALS[:5]), *[-999] * 7])):
            cells = ["ALLSKY_SFC_SW_DWN", year, latitude, longitude, *values, ""]
            lines.append(";".join(map(str, cells)).replace(".", ","))
    (tmp_path / "power.csv").write_text("\r\n".join(lines) + "\r\n")
    table = site(tmp_path / "power.csv", at=(-33.5, -70.5))
    np.testing.assert_allclose(table.loc["ghi", MONTHS].astype(float), NORMALS, rtol=0.002)


def stations_table(file, kwh_m2_day, year=""):
    """Four stations on the corner nodes."""
    lines = ["station_id,latitude,longitude,year,month,global_kwh_m2_day"]
    for latitude in LATITUDES[[0, -1]]:
        for longitude in LONGITUDES[[0, -1]]:
            for month, value in enumerate(kwh_m2_day, 1):
                lines.append(
                    f"s{latitude}{longitude},{latitude},{longitude},{year},{month},{value}"
                )
    file.write_text("\n".join(lines) + "\n")
    return file


def test_stations_set_the_level_and_the_background_the_pattern(tmp_path):
    background = months(NORMALS)
    background.loc[:, NODE[0], NODE[1]] *= 0.8
    factors = np.linspace(0.85, 1.05, 12)
    stations = stations_table(tmp_path / "s.csv", NORMALS * factors)
    file = write(tmp_path / "a.nc", SIS=(background / 0.024, "W m-2"))
    table = site(file, "--stations", stations)
    np.testing.assert_allclose(
        table.loc["ghi", MONTHS].astype(float), 0.8 * NORMALS * factors, rtol=0.003
    )
    table = site(file, "--stations", stations, "--set=background.correct=false")
    np.testing.assert_allclose(table.loc["ghi", MONTHS].astype(float), 0.8 * NORMALS, rtol=0.003)


def test_a_station_is_compared_with_its_own_year_of_the_background(tmp_path):
    background = months(NORMALS)
    background[12:] *= 0.8
    stations = stations_table(tmp_path / "s.csv", 1.1 * 0.8 * NORMALS, 2020)
    file = write(
        tmp_path / "a.nc", SIS=(background / 0.024, "W m-2"), SID=(background / 0.048, "W m-2")
    )
    table = site(file, "--stations", stations)
    np.testing.assert_allclose(
        table.loc["ghi", MONTHS].astype(float), 1.1 * 0.9 * NORMALS, rtol=0.003
    )


def test_corrected_hours_meet_the_station_and_their_parts_add_up(tmp_path, light):
    series = 0.85 * at_node(light).to_series()
    rows = {"station_id": "a", "latitude": NODE[0], "longitude": NODE[1], "global_w_m2": series}
    pd.DataFrame(rows).tz_localize("UTC").rename_axis("time_end").to_csv(tmp_path / "s.csv")
    table = site(
        era5(tmp_path / "a.nc", light), "--stations", tmp_path / "s.csv", table="hourly"
    ).dropna()
    assert table["global_w_m2"].sum() == pytest.approx(series.sum(), rel=0.003)
    beam = table["dni_w_m2"] * np.cos(np.radians(table["sun_zenith_deg"]))
    np.testing.assert_allclose(beam + table["diffuse_w_m2"], table["global_w_m2"], atol=1)


def test_every_export_and_the_atlas_work_without_stations(tmp_path, light):
    warm = (xr.full_like(light, 293.15), "K")
    keys = (
        "export.hours_from=2021-03-02",
        "export.csv=true",
        "export.stations=true",
        "output.extra_maps=temperature",
    )
    file = era5(tmp_path / "a.nc", light, t2m=warm)
    maps = run(tmp_path / "out", BOUNDS[1], *(f"--set={key}" for key in keys), "--background", file)
    np.testing.assert_allclose(maps["temperature"], 20, atol=0.01)
    hourly = xr.load_dataset(tmp_path / "out/hourly.nc")["ghi"].sel(
        lat=NODE[0], lon=NODE[1], method="nearest"
    )
    assert float(hourly.max()) == pytest.approx(
        float(at_node(light).loc["2021-03-02"].max()), rel=0.05
    )
    for command in ("atlas", "report"):
        assert "no sliders" not in sunmesh(command, tmp_path / "out").stderr
    assert "gridded background" in (tmp_path / "out/report.html").read_text()


def test_berlin_agrees_with_pvlib_on_a_nodes_own_hours():
    file = real("grids/era5_hourly_old_cds_berlin_2017.nc")
    node = xr.load_dataset(file).isel(latitude=0, longitude=1).to_dataframe().tz_localize("UTC")
    planes = {"south": (30, 180), "west": (30, 270)}
    planes |= {f"wall{azimuth}": (90, azimuth) for azimuth in (0, 90, 180, 270)}
    options = [f"--plane={name}={tilt},{azimuth}" for name, (tilt, azimuth) in planes.items()]
    table = site(file, *options, "--set=output.unit=kWh/m2", at=(52.6, 13.35))["year"]

    # The sun stands at the middle of each hour's sunlit part.
    minutes = pd.date_range(
        node.index[0] - pd.Timedelta(seconds=3570), periods=60 * len(node), freq="min"
    )
    lit = (
        (pvlib.solarposition.ephemeris(minutes, 52.6, 13.35)["zenith"] < 90)
        .to_numpy()
        .reshape(-1, 60)
    )
    middle = (lit * np.arange(60)).sum(1) / np.maximum(lit.sum(1), 1)
    times = minutes[::60] + pd.to_timedelta(middle, "min")
    sun = pvlib.solarposition.get_solarposition(times, 52.6, 13.35)
    zenith, share = sun["zenith"].to_numpy(), np.maximum(lit.mean(1), 1 / 60)
    ghi = np.maximum(node["ssrd"].to_numpy(), 0) / 3600 / share
    top = pvlib.irradiance.get_extra_radiation(times, 1367).to_numpy()
    up = np.maximum(np.cos(np.radians(zenith)), 1e-9)
    dni = np.clip(node["fdir"].to_numpy() / 3600 / share / up, 0, np.minimum(top, ghi / up))
    for name, (tilt, azimuth) in planes.items():
        parts = pvlib.irradiance.get_total_irradiance(
            tilt,
            azimuth,
            zenith,
            sun["azimuth"].to_numpy(),
            dni,
            ghi,
            ghi - dni * up,
            top,
            albedo=0.2,
            model="perez",
        )
        expected = np.nansum(parts["poa_global"] * share) / 1000
        print(name, table[f"plane_{name}"] / expected - 1)
        assert table[f"plane_{name}"] == pytest.approx(expected, rel=1.5e-4)


def test_berlins_weather_file_has_the_nodes_air(tmp_path):
    file = real("grids/era5_hourly_old_cds_berlin_2017.nc")
    sunmesh("site", "--at=52.6,13.35", "--output", tmp_path / "a.epw", "--background", file)
    weather = pvlib.iotools.read_epw(tmp_path / "a.epw")[0]
    node = xr.load_dataset(file).isel(latitude=0, longitude=1)
    assert weather["temp_air"].mean() == pytest.approx(float(node["t2m"].mean()) - 273.15, abs=0.05)
    assert weather["wind_speed"].mean() == pytest.approx(
        float(np.hypot(node["u10"], node["v10"]).mean()), abs=0.05
    )


@pytest.mark.parametrize(
    ("name", "variable", "at", "watts"),
    [
        ("era5_hourly_new_cds.nc", "ssrd", (51.25, 7.5), lambda v: v.mean() / 3600),
        ("era5land_hourly_new_cds.nc", "ssrd", (-7.0, 108.0), lambda v: v[-1] / 3600 / 23),
        (
            "era5_monthly_new_cds.nc",
            "ssrd",
            (53.3, -8.0),
            lambda v: np.average(v.reshape(-1, 12).mean(0), weights=DAYS) / 86400,
        ),
        ("merra2_swgdn_hourly.nc4", "SWGDN", (40.0, -110.0), np.mean),
        ("sarah2_sis_30min.nc", "SIS", (50.5, 6.5), np.mean),
    ],
)
def test_real_products_need_no_keys(name, variable, at, watts):
    file = real(f"grids/{name}")
    array = xr.load_dataset(file)[variable]
    values = array.sel(dict(zip(array.dims[1:], at, strict=True)), method="nearest").to_numpy()
    assert site(file, at=at).loc["ghi", "year"] == pytest.approx(0.024 * watts(values), rel=0.003)


def grib_hour(hour):
    """A GRIB 1 message of ECMWF's ssrd: 2 x 2 nodes at 50-51 N, 7-8 E, all 1 MJ/m2."""

    def section(*fields):
        body = b"".join(value.to_bytes(size, "big") for value, size in fields)
        return (len(body) + 3).to_bytes(3, "big") + body

    product = (128, 98, 145, 255, 0x80, 169, 1, 0, 0, 21, 6, 1, hour, 0, 1, 0, 0, 0, 0, 0, 0, 21)
    corners = [(51000, 3), (7000, 3), (0x80, 1), (50000, 3), (8000, 3)]
    body = (
        section(*((byte, 1) for byte in product), (0, 3))
        + section((0x00FF00, 3), (2, 2), (2, 2), *corners, (1000, 2), (1000, 2), (0, 5))
        + section((8, 1), (0, 2), (0x45F42400, 4), (8, 1), (0, 5))
    )
    return b"GRIB" + (len(body) + 12).to_bytes(3, "big") + b"\1" + body + b"7777"


def test_a_grib_file_that_is_cut_short_is_refused(tmp_path):
    file = tmp_path / "hours.grib"
    whole = b"".join(grib_hour(hour) for hour in range(10, 15))
    for padding in (b"", bytes(100), b"\r\r\n\x03"):
        file.write_bytes(whole + padding)
        assert len(site(file, at=(50.5, 7.5), table="hourly")) == 5
    for lost in (1, 4, 30, len(grib_hour(14)) - 2):
        file.write_bytes(whole[:-lost])
        message = sunmesh("site", "--at=50.5,7.5", "--background", file, status=2).stderr
        assert f"{file}: is cut short" in message


def test_real_grib_reads_as_its_netcdf():
    grib, netcdf = (
        site(real(f"grids/era5_hourly{end}"), at=(51.1, 7.6), table="hourly")
        for end in (".grib", "_new_cds.nc")
    )
    columns = ["global_w_m2", "dni_w_m2"]
    np.testing.assert_allclose(grib[columns], netcdf[columns], atol=0.2)
    file = real("grids/era5land_hourly_point.grib")
    assert (
        "gap from 2019-02-01T23:00"
        in sunmesh("site", "--at=41,14", "--background", file, status=2).stderr
    )
