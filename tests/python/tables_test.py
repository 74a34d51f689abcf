"""The calls that give DataFrames."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pvlib
import pytest
import shapely
import xarray as xr

import sunmesh


def test_the_monthly_table_is_the_commands(normals, command):
    printed = command("site", "--stations", normals, "--at", "35.69,139.75").stdout
    table = sunmesh.site(stations=normals, at=(35.69, 139.75))
    pd.testing.assert_frame_equal(table, pd.read_csv(io.StringIO(printed), index_col="row"))


def test_points_keep_their_names(pair):
    places = gpd.points_from_xy([20.05, 20.45], [10.05, 10.05], crs=4326).to_crs(32634)
    points = gpd.GeoDataFrame({"site": ["=1+1", "01"]}, geometry=places)
    years = sunmesh.site(stations=pair, points=points).loc["ghi"].set_index("site")["year"]
    assert years.to_dict() == pytest.approx({"=1+1": 3, "01": 4}, rel=1e-3)


def walls(location, weather):
    """The east and the west wall's mean irradiance, as ModelChain finds it."""
    arrays = [
        pvlib.pvsystem.Array(
            pvlib.pvsystem.FixedMount(90, azimuth),
            module_parameters={"pdc0": 1000, "gamma_pdc": -0.004},
            temperature_model_parameters={"a": -3.47, "b": -0.0594, "deltaT": 3},
        )
        for azimuth in (90, 270)
    ]
    system = pvlib.pvsystem.PVSystem(arrays, inverter_parameters={"pdc0": 2000})
    chain = pvlib.modelchain.ModelChain(system, location, aoi_model="physical")
    results = chain.run_model(weather).results
    assert results.ac.notna().all()
    return [power.mean() for power in results.dc]


def test_read_hours_give_model_chain_the_power_of_the_minutes_behind_them(hours, minutes, tokyo):
    # With the sun at the end of each hour, the walls are off by over 10 %.
    assert walls(tokyo, sunmesh.read_stations(hours)) == pytest.approx(walls(tokyo, minutes), 0.01)


def test_a_sites_hours_go_into_model_chain(hours, minutes, tokyo):
    weather = sunmesh.site(stations=hours, at=(35.69, 139.75), table="hourly")
    assert weather.index[0].isoformat() == "2022-03-10T00:30:00+09:00"
    for name in "ghi", "temp_air", "wind_speed":
        np.testing.assert_allclose(weather[name], hours[name], atol=0.02, rtol=1e-4)
    # A site's beam is what global and diffuse leave, with the sun amid the hour's sunlit part.
    zenith = tokyo.get_solarposition(minutes.index).zenith
    zenith = zenith.where(zenith < 90).resample("h", label="right").median()
    beam = pvlib.irradiance.dni(hours.ghi, hours.dhi, zenith).fillna(0)
    theirs = hours.assign(dni=beam).shift(freq="-30min")
    assert walls(tokyo, weather) == pytest.approx(walls(tokyo, theirs), rel=0.01)


def test_air_that_no_station_records_is_left_to_pvlibs_defaults(hours):
    weather = sunmesh.site(
        stations=hours.drop(columns="wind_speed"), points=[(35.69, 139.75)], table="hourly"
    )
    assert "temp_air" in weather and "wind_speed" not in weather


def test_the_index_follows_steps_shorter_than_an_hour(minutes, tokyo):
    steps = minutes.resample("10min").mean().rename_axis("time_start")
    steps = steps.assign(latitude=tokyo.latitude, longitude=tokyo.longitude)
    table = sunmesh.site(stations=steps, station="station", table="hourly")
    assert (table.index == steps.index + pd.Timedelta(minutes=5)).all()


def test_records_read_back_as_they_were(pair, hours):
    months = sunmesh.read_stations(pair)
    pd.testing.assert_frame_equal(months[["station_id", "name"]], pair[["station_id", "name"]])
    np.testing.assert_allclose(months.global_mj_m2_day, 3.6 * pair.global_kwh_m2_day)

    here = hours.assign(station_id="tokyo")
    there = hours.tz_convert("Etc/GMT-8").assign(station_id="west", longitude=139)
    both = sunmesh.read_stations([here, there])
    assert both.groupby("station_id").utc_offset.first().to_dict() == {"tokyo": 9, "west": 8}
    pd.testing.assert_frame_equal(sunmesh.read_stations(both), both)


def test_a_hidden_station_takes_the_others_value(pair):
    errors = sunmesh.validate(stations=pair).query("test == 'hidden' and quantity == 'ghi'")
    by_station = errors.query("scope == 'station'").set_index("key")
    assert by_station.bias.to_dict() == pytest.approx({"007": 1, "NA": -1}, abs=0.01)


def test_independent_stations_may_be_a_dataframe(pair):
    between = pair.head(12).assign(station_id="farm", longitude=20.25, global_kwh_m2_day=3.25)
    errors = sunmesh.validate(stations=pair, independent=between)
    overall = errors.query("test == 'independent' and quantity == 'ghi' and scope == 'overall'")
    assert overall.bias.item() == pytest.approx(0.25, abs=0.01)


def test_a_summary_ranks_points_and_keeps_their_columns(pair):
    points = pd.DataFrame({"latitude": 10.05, "longitude": [20.05, 20.45], "lot": ["01", "02"]})
    table = sunmesh.site(stations=pair, points=points, table="summary").set_index("lot")
    assert table.ghi_kwh_m2_day.to_dict() == pytest.approx({"01": 3, "02": 4}, rel=1e-3)
    assert table["rank"].to_dict() == {"01": 2, "02": 1}


def test_a_regions_hours_are_its_weighted_cells_and_go_into_model_chain(hours, tokyo):
    dull = hours.assign(longitude=139.95, ghi=hours.ghi / 2, dhi=hours.dhi / 2, dni=hours.dni / 2)
    stations = pd.concat({"west": hours, "east": dull}, names=["station_id"]).assign(latitude=35.65)
    boxes = [shapely.box(139.7, 35.6, 139.8, 35.7), shapely.box(139.7, 35.6, 140, 35.7)]
    regions = gpd.GeoDataFrame({"name": ["01", "both"]}, geometry=boxes, crs=4326)
    weights = xr.DataArray([[1, 0, 3]], {"lat": [35.65], "lon": [139.75, 139.85, 139.95]})
    table = sunmesh.series(
        stations=stations, regions=regions, weights=weights, grid={"resolution": 0.1}
    )
    ghi = table.pivot(columns="region", values="ghi")
    assert (ghi.index == hours.index - pd.Timedelta(minutes=30)).all()
    np.testing.assert_allclose(ghi["01"], hours.ghi, atol=0.5)
    np.testing.assert_allclose(ghi["both"], hours.ghi * (1 + 3 / 2) / 4, atol=0.5)
    east, west = walls(tokyo, table[table.region == "01"])
    assert east == pytest.approx(west, rel=0.03)
