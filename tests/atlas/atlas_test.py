"""The atlas, as a reader uses it in headless Chromium."""

import csv
import functools
import http.server
import io
import json
import shutil
import sys
import tempfile
import threading
import unittest
from pathlib import Path
from typing import Any

from browser import SKIPPED, Browser, find_chromium
from runs import HOSTILE_NAME, pixel, run, sunmesh, write_hours, write_normals

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CREDIT = "Made-up <b>stations</b>"


def rows(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def column(table: list[dict[str, str]], name: str) -> list[float]:
    return [float(row[name]) for row in table]


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


class Atlas(unittest.TestCase):
    browser: Browser
    folder: Path
    normals: Path
    out: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.normals = write_normals(cls.folder / "normals.csv")
        settings = (f"output.credit={CREDIT}", "interpolation.max_distance_km=60")
        cls.out = run(
            cls.normals, cls.folder / "日射 #1", "output.extra_maps=seasons,pv", *settings
        )
        sunmesh("atlas", cls.out)
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def open(self, out: Path, link: str = "") -> None:
        self.home = (out / "atlas").as_uri() + "/"
        self.browser.open(f"{self.home}index.html#{link}")

    def tearDown(self) -> None:
        """Whatever a test did, nothing went wrong and no request left the atlas's folder."""
        requests, faults = self.browser.requests, self.browser.faults
        self.browser.requests, self.browser.faults = [], []
        self.assertEqual(faults, [])
        self.assertIn(f"{self.home}data/run.js", requests)
        allowed = (self.home, "data:", "blob:", "about:blank")
        self.assertEqual([url for url in requests if not url.startswith(allowed)], [])

    def assert_close(self, found: list[float], wanted: list[float], within: float) -> None:
        for at, (one, other) in enumerate(zip(found, wanted, strict=True)):
            self.assertAlmostEqual(one, other, delta=within, msg=f"value {at}")

    def on_screen(self, latitude: float, longitude: float) -> list[float]:
        """From the extent of runs.run(), and Leaflet's own placing of its corners."""
        row, across = (36 + 1 / 3 - latitude) * 120, (longitude - 137.5) * 80
        return list(
            self.browser.evaluate(f"""atlas.then((page) => {{
                const box = byId("map").getBoundingClientRect();
                const point = page.map.leaflet.latLngToContainerPoint([{row}, {across}]);
                return [box.left + point.x, box.top + point.y];
            }})""")
        )

    def shown_column(self, table: str, number: int) -> list[str]:
        cells = json.dumps(f"#{table} td:nth-child({number + 1})")
        return list(
            self.browser.evaluate(
                f"[...document.querySelectorAll({cells})].map(c => c.textContent)"
            )
        )

    def assert_cell_equals_maps(self, out: Path, latitude: float, longitude: float) -> None:
        table = rows(self.browser.download("#csv"))
        for number, name in enumerate(("ghi", "dhi", "dni", "opt_tilt", "gti_opt"), 1):
            wanted = pixel(out / f"{name}_monthly.tif", latitude, longitude)
            wanted += pixel(out / f"{name}.tif", latitude, longitude)
            unit, decimals = ("degree", 1) if name == "opt_tilt" else ("kWh/m2/day", 2)
            shown = self.shown_column("cell-table", number)[:13]
            self.assertEqual(shown, [f"{value:.{decimals}f}" for value in wanted])
            saved = column(table[:13], f"{name} [{unit}]")
            self.assert_close(saved, wanted, 1e-3 if name == "opt_tilt" else 1e-4)

    def test_a_clicked_cell_has_the_geotiffs_numbers(self) -> None:
        self.open(self.out)
        # In each of two tiles.
        for latitude, longitude, code in (
            (35.720833, 138.43125, "53384364"),
            (35.604167, 139.20625, "53393126"),
        ):
            self.browser.click_at(*self.on_screen(latitude, longitude))
            self.assertEqual(self.browser.text("h2"), f"Mesh {code}")
            self.assert_cell_equals_maps(self.out, latitude, longitude)
            tilt = pixel(self.out / "opt_tilt.tif", latitude, longitude)[0]
            self.assertIn(f"Optimal tilt{tilt:.1f}°", self.browser.text("#headlines"))
            self.assertIn("JanFebMar", self.browser.text("figure svg"))
        self.browser.click_at(*self.on_screen(36.32, 139.49))
        self.assertIn("no value", self.browser.text("#selection"))

    def test_the_map_is_drawn_in_the_colour_of_the_chosen_layer_and_month(self) -> None:
        self.open(self.out)
        self.browser.choose("#layer", "dni")
        self.browser.choose("#period", "July")
        x, y = self.on_screen(35.720833, 138.43125)
        drawn, shades, (low, high) = self.browser.evaluate(f"""{{
            const tile = [...document.querySelectorAll(".leaflet-tile")].find((canvas) => {{
              const box = canvas.getBoundingClientRect();
              return box.left <= {x} && {x} < box.right && box.top <= {y} && {y} < box.bottom;
            }});
            const box = tile.getBoundingClientRect();
            [[...tile.getContext("2d").getImageData({x} - box.left, {y} - box.top, 1, 1).data],
             shadesOf(view.layer.colours), view.layer.bands[7].shared];
        }}""")
        value = pixel(self.out / "dni_monthly.tif", 35.720833, 138.43125)[6]
        shade = round(255 * (value - low) / (high - low))
        self.assertEqual(drawn, [*shades[shade], 255])
        self.assertIn("July · kWh/m²/day", self.browser.text("#legend"))

    def test_units_language_and_search(self) -> None:
        self.open(self.out)
        self.browser.click("#energy-MJ")
        self.browser.click("#language-ja")
        year = pixel(self.out / "ghi.tif", 35.720833, 138.43125)[0]
        for query in ("53384364", "５３３８-４３-６４", "35.72, 138.43", "35.72N 138.43E"):
            self.browser.search("Delta")
            self.assertEqual(self.browser.text("h2"), "Delta")
            self.browser.search(query)
            self.assertEqual(self.browser.text("h2"), "メッシュ 53384364")
            self.assertIn(f"全天{3.6 * year:.2f}MJ/m²/日", self.browser.text("#headlines"))
        self.browser.search("35.7, 138.7")  # On a corner, which belongs to the north-east cell.
        self.assertEqual(self.browser.text("h2"), "メッシュ 53384546")
        for query, answer in (("10, 10", "範囲外"), ("Atlantis", "該当する地点がありません")):
            self.browser.search(query)
            self.assertIn(answer, self.browser.text("#matches"))
        self.browser.open(self.browser.evaluate("location.href"))
        self.assertEqual(self.browser.text("h2"), "メッシュ 53384546")

    def test_a_station_named_script_stays_text(self) -> None:
        self.open(self.out)
        self.browser.click_at(*self.on_screen(35.5, 138.8))
        self.assertEqual(self.browser.text("h2"), HOSTILE_NAME)
        self.assertEqual(self.browser.text(".leaflet-tooltip"), HOSTILE_NAME)
        self.browser.choose("#query", "<script")
        self.assertIn(HOSTILE_NAME, self.browser.text("#matches"))
        self.browser.search("<script>")
        self.assertEqual(self.browser.text("h2"), "<script>")
        self.assertIn(CREDIT, self.browser.text("#credit"))
        self.assertEqual(self.browser.evaluate("[window.ran, document.images.length]"), [None, 0])

    def test_the_page_tells_method_errors_and_credit_and_prints(self) -> None:
        self.open(self.out, "at=a")
        about = self.browser.text("#about")
        for fact in ("Perez", "4 with monthly means", "system 14 %", "normals.csv", CREDIT):
            self.assertIn(fact, about)
        self.assertNotIn(str(self.folder), about)
        errors = json.loads((self.out / "run.json").read_text())["validation"]["errors"]
        self.assertIn(f"{errors[0]['rmse_percent']:.1f}\u00a0%", self.browser.text("#errors"))
        self.assertIn(self.browser.printed().count(b"/Type /Page\n"), (1, 2))

    def test_polygons_give_boundaries_and_names_and_a_dem_gives_relief(self) -> None:
        ring = [[138.0, 35.4], [138.5, 35.4], [138.5, 35.8], [138.0, 35.8], [138.0, 35.4]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        name = f"山梨{HOSTILE_NAME}"
        polygons = self.folder / "areas.geojson"
        feature = {"type": "Feature", "properties": {"name": name}, "geometry": shape}
        polygons.write_text(json.dumps(feature))
        # A ridge along 138.5 E.
        dem = self.folder / "ridge.asc"
        header = "ncols 3\nnrows 2\nxllcorner 137\nyllcorner 35\ncellsize 1\n"
        dem.write_text(header + "0 3000 0\n" * 2)
        settings = (f"export.polygons={polygons}", f"grid.elevation={dem}", "export.pictures=none")
        out = run(self.normals, self.folder / "landmarks", *settings)
        sunmesh("atlas", out)
        self.open(out)
        self.assertEqual(self.browser.text(".name.area"), name)
        self.browser.search("山梨")
        self.assertRegex(self.browser.text("#position"), r"35\.[4-7]\d+°N 138\.2\d+°E")
        self.assertEqual(self.browser.evaluate("byId('map').dataset.boundaries"), "1")
        self.assertEqual(self.browser.evaluate("[window.ran, document.images.length]"), [None, 0])
        west, east = self.browser.evaluate("""atlas.then(async ({run}) => {
            const tile = await loadTile(run, run.relief, 0, 0, 0);
            return [tile.at(0, 40, 70), tile.at(0, 120, 70)];
        })""")
        self.assertGreater(west, 1)
        self.assertLess(east, 1)

    def test_a_phone_needs_no_sideways_scrolling(self) -> None:
        self.browser.resize(360, 740, phone=True)
        self.addCleanup(self.browser.resize, 1280, 800)
        for place in ("53384364", "b"):
            self.open(self.out, f"at={place}")
            self.assertEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 360)

    def test_a_web_host_serves_it(self) -> None:
        handler = functools.partial(QuietHandler, directory=str(self.out))
        server = self.enterContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.shutdown)
        self.home = f"http://127.0.0.1:{server.server_port}/atlas/"
        self.browser.open(f"{self.home}#at=53384364")
        self.assert_cell_equals_maps(self.out, 35.720833, 138.43125)

    def test_a_projected_grid_finds_the_cell_of_a_position(self) -> None:
        grid = ("crs=EPSG:6677", "resolution=500", "bounds=-160000,-70000,-80000,0")
        out = run(self.normals, self.folder / "plane", *(f"grid.{setting}" for setting in grid))
        sunmesh("atlas", out)
        self.open(out, "at=35.72,138.43")
        self.assert_cell_equals_maps(out, 35.72, 138.43)

    def site(self, stations: Path, table: str, tilt: int, azimuth: int) -> list[dict[str, str]]:
        config = self.folder / "site.toml"
        config.write_text(f"[[plane]]\nname = 'p'\ntilt = {tilt}\nazimuth = {azimuth}\n")
        options = ("--stations", stations, "--station", "a", "--table", table)
        return rows(sunmesh("site", config, *options).stdout)

    def slide(self, tilt: int, azimuth: int) -> None:
        self.browser.choose("#tilt", tilt)
        self.browser.choose("#azimuth", azimuth)

    def assert_months_agree_with_site(self, stations: Path) -> None:
        table = self.site(stations, "monthly", 0, 180)
        for tilt, azimuth in ((30, 180), (90, 270), (50, 225), (70, 0)):
            self.slide(tilt, azimuth)
            wanted = next(
                row
                for row in table
                if row["row"] == "tilted"
                and (float(row["azimuth_from_south"]) + 180) % 360 == azimuth
                and float(row["tilt"]) == tilt
            )
            months = [float(wanted[name]) for name in (*MONTHS, "year")]
            saved = column(rows(self.browser.download("#csv")), "plane [kWh/m2/day]")
            self.assert_close(saved, months, 0.001)
            self.assert_close(
                list(map(float, self.shown_column("station-table", 1))), months, 0.006
            )

    def test_the_sliders_of_a_monthly_station_agree_with_site(self) -> None:
        self.open(self.out, "at=甲府")
        self.assert_months_agree_with_site(self.normals)
        self.assertEqual(len(rows(self.browser.download("#csv-all"))), 19 * 24)

    def test_the_sliders_of_an_hourly_station_agree_with_site(self) -> None:
        stations = write_hours(self.folder / "hours.csv")
        out = run(stations, self.folder / "hourly", "grid.mesh=10km")
        sunmesh("atlas", out)
        self.open(out, "at=a")
        self.assert_months_agree_with_site(stations)

        self.slide(37, 113)
        hours = self.site(stations, "hourly", 37, 113)
        watts = column(hours, "plane_p_w_m2")
        saved = rows(self.browser.download("#csv-all"))
        self.assertEqual([row["time_end"] for row in saved], [row["time_end"] for row in hours])
        self.assert_close(column(saved, "plane [W/m2]"), watts, 0.25)
        for name, theirs in (("ghi", "global_w_m2"), ("dhi", "diffuse_w_m2")):
            self.assert_close(column(saved, f"{name} [W/m2]"), column(hours, theirs), 0.25)

        self.browser.click("#span-day")
        self.browser.click("#next")
        day = rows(self.browser.download("#csv"))
        self.assert_close(column(day, "plane [kWh/m2/h]"), [w / 1e3 for w in watts[24:48]], 3e-4)
        self.assertEqual(column(day, "temperature [degC]"), [*range(1, 24), 0])
        self.browser.click("#span-tenDays")
        self.assertEqual(len(rows(self.browser.download("#csv"))), 240)
        self.browser.click("#span-month")
        self.browser.click("#next")
        february = [sum(watts[24 * day : 24 * day + 24]) / 1e3 for day in range(31, 59)]
        saved = rows(self.browser.download("#csv"))
        self.assert_close(column(saved, "plane [kWh/m2/day]"), february, 0.001)

        redrawn_within_the_event = """{
            const before = document.querySelector("#graphs svg").outerHTML;
            byId("tilt").value = 80;
            byId("tilt").dispatchEvent(new Event("input"));
            before !== document.querySelector("#graphs svg").outerHTML;
        }"""
        self.assertTrue(self.browser.evaluate(redrawn_within_the_event))

    def test_moved_or_changed_input_costs_only_the_sliders(self) -> None:
        stations = write_normals(self.folder / "moving.csv")
        out = run(stations, self.folder / "moved", "grid.mesh=10km")
        moved = stations.rename(self.folder / "moved.csv")
        self.assertIn("give --stations", sunmesh("atlas", out).stderr)
        self.open(out, "at=a")
        self.assertEqual(self.shown_column("station-table", 1)[0], "2.12")
        self.assertIn("no sliders", self.browser.text("#about"))

        sunmesh("atlas", out, "--stations", moved)
        moved.write_text(moved.read_text("utf-8").replace("2.116", "2.2"), "utf-8")
        refusal = sunmesh("atlas", out, "--stations", moved, status=2)
        self.assertIn("not those that the run read", refusal.stderr)
        self.open(out, "at=a")
        self.slide(45, 90)

        self.assertIn("no finished run", sunmesh("atlas", self.folder / "none", status=2).stderr)
        (out / "dni.tif").write_text("")
        self.assertIn("dni.tif", sunmesh("atlas", out, status=2).stderr)


if __name__ == "__main__":
    if not find_chromium() or not shutil.which("gdallocationinfo"):
        print("skipped: needs chromium and gdallocationinfo")
        sys.exit(SKIPPED)
    unittest.main()
