"""The rows that map all Japan."""

import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from . import long_record, peer_gdal_grid, peer_pvlib
from .measure import (
    CORES,
    ROOT,
    Bench,
    Command,
    Row,
    Section,
    Unavailable,
    output_of,
    require,
    wall_seconds,
)

NORMALS = "jma/normals_1991_2020.csv"
METPV = "metpv/metpv20_average_year.tar.xz"
LONG_RECORD_GB = 7.1


def japan(bench: Bench, *stations: Path) -> Command:
    bounds = ["--bounds", "139,35,140,36"] if bench.small else []
    return ["--stations", *stations, "--mask", bench.data("geo/land_mask_official.tif"), *bounds]


def unpacked_metpv(bench: Bench) -> Path:
    archive, folder = bench.data(METPV), bench.scratch / "metpv"
    if not folder.exists():
        folder.mkdir()
        output_of(["tar", "-xf", archive, "-C", folder])
    return folder


def monthly_job(bench: Bench) -> Command:
    return japan(bench, bench.data(NORMALS))


def hourly_job(bench: Bench) -> Command:
    return japan(bench, unpacked_metpv(bench))


def against_pvlib(work: str, seconds: float, cells: int, target: int) -> Row:
    pvlib = peer_pvlib.cell_year()
    ratio = cells * pvlib.daylight_s / seconds
    all_hours = cells * pvlib.all_hours_s / seconds
    measured = f"{seconds:.2f} s: {ratio:.0f} x pvlib ({all_hours:.0f} x with its nights)"
    return Row(work, measured, f"{target} x pvlib", ratio >= target)


def national(bench: Bench) -> Section:
    monthly, hourly = bench.run(monthly_job(bench)), bench.run(hourly_job(bench))
    packed = bench.run(japan(bench, bench.data(METPV)), repeats=1)
    cells = monthly.cells
    peak = max(run.peak_gb for run in (monthly, hourly, packed))
    rows = [
        against_pvlib("National year, monthly input, whole process", monthly.wall_s, cells, 80),
        against_pvlib("National year, hourly input, whole process", hourly.wall_s, cells, 80),
        against_pvlib("The same from the .tar.xz", packed.wall_s, cells, 30),
        against_pvlib("Compute alone, monthly input", monthly.seconds["compute"], cells, 200),
        against_pvlib("Compute alone, hourly input", hourly.seconds["compute"], cells, 200),
        Row(
            "Peak memory of those runs",
            f"{monthly.peak_gb:.2f} GB monthly, {hourly.peak_gb:.2f} GB hourly,"
            f" {packed.peak_gb:.2f} GB from the .tar.xz",
            "under 1.5 GB",
            peak < 1.5,
        ),
    ]
    return Section(
        rows,
        f"{cells:,} cells x {monthly.hours:,} hours, with the whole tilt curve and every map"
        " written, from the JMA normals and from METPV-20's average year. " + peer_pvlib.method(),
    )


def megabytes_in(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def reading(bench: Bench) -> Section:
    megabytes = megabytes_in(unpacked_metpv(bench))
    run = bench.run([*hourly_job(bench), "--threads", "1"])
    rate = megabytes / run.seconds["read"]
    return Section(
        [Row("Reading METPV text", f"{rate:.0f} MB/s a core", "300 MB/s a core", rate >= 300)],
        f"{megabytes:.0f} MB of station files, from the page cache, over the whole read"
        " phase of a run on one thread.",
    )


def speed_up(work: str, one_s: float, two_s: float, target: float) -> Row:
    measured = f"{one_s:.2f} s to {two_s:.2f} s: {one_s / two_s:.2f} x"
    return Row(work, measured, f"{target} x", one_s / two_s >= target)


def require_two_cores() -> None:
    if len(CORES) < 2:
        raise Unavailable("it needs two cores")


def threads(bench: Bench) -> Section:
    require_two_cores()
    job = hourly_job(bench)
    one, two = bench.by_turns(*(bench.command([*job, "--threads", count]) for count in "12"))
    row = speed_up("Two threads against one", one.seconds["compute"], two.seconds["compute"], 1.8)
    return Section([row], "The compute phase of the national year from hourly input, run by turns.")


def ranks(bench: Bench) -> Section:
    require_two_cores()
    require("mpirun")
    job = [*hourly_job(bench), "--threads", "1"]
    launcher = ["mpirun", "--allow-run-as-root", "--bind-to", "none", "-n", "2"]
    one, two = bench.by_turns(bench.command(job), bench.command(job, launcher))
    row = speed_up("Two MPI ranks against one", one.seconds["compute"], two.seconds["compute"], 1.7)
    return Section([row], "The same phase, with one thread a process, on one machine.")


def fine_mesh(bench: Bench) -> Section:
    coarse = bench.run(monthly_job(bench))
    fine = bench.run([*monthly_job(bench), "--set", "grid.mesh=250m"], repeats=1)
    slower, larger = fine.wall_s / coarse.wall_s, fine.peak_gb / coarse.peak_gb
    return Section(
        [
            Row("250 m mesh, time", f"{fine.wall_s:.1f} s: {slower:.1f} x", "17 x", slower <= 17),
            Row(
                "250 m mesh, memory",
                f"{fine.peak_gb:.2f} GB: {larger:.2f} x",
                "1.5 x",
                larger <= 1.5,
            ),
        ],
        f"One run of {fine.cells:,} cells from monthly input, against the 1 km run; whole process.",
    )


def years(bench: Bench) -> Section:
    stations, few, many = (40, 1, 3) if bench.small else (840, 3, 30)
    mesh = "1km" if bench.size == "full" else "10km"
    if not bench.small and shutil.disk_usage(bench.scratch).free < (LONG_RECORD_GB + 1) * 1e9:
        raise Unavailable(f"its input needs {LONG_RECORD_GB} GB of disk in TMPDIR")
    with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
        files = long_record.write_record(Path(folder), stations, many)
        gigabytes = sum(file.stat().st_size for file in files) / 1e9
        short, long = (
            bench.run([*japan(bench, *files[: 1 + count]), "--set", f"grid.mesh={mesh}"], repeats=1)
            for count in (few, many)
        )
    work = f"{many} years of hours from {stations} stations"
    short_s, long_s = short.wall_s / few, long.wall_s / many
    measured = f"{long.wall_s:.0f} s: {long_s:.2f} s a year, against {short_s:.2f} over {few}"
    return Section(
        [
            Row(f"{work}, time", measured, "linear in years", long_s <= 1.1 * short_s),
            Row(f"{work}, memory", f"{long.peak_gb:.2f} GB", "under 4 GB", long.peak_gb < 4),
        ],
        f"Made-up global irradiance in {gigabytes:.1f} GB of plain tables, mapped once on the"
        f" {mesh} mesh ({long.cells:,} cells); whole process. Linear means that a year of the long"
        " run costs at most 10 % more than a year of the short one.",
    )


def site(bench: Bench) -> Section:
    command: Command = [bench.sunmesh, "site", "--stations", bench.data(NORMALS)]
    command = [*command, "--at", "35.69,139.75", "--table", "monthly"]
    seconds = statistics.median(wall_seconds(command) for _ in range(5))
    return Section(
        [Row("One site from the normals", f"{seconds:.2f} s", "under 0.3 s", seconds < 0.3)],
        "`sunmesh site --table monthly` for Tokyo, whole process; the median of five.",
    )


def atlas(bench: Bench) -> Section:
    require("chromium")
    rows = []
    for kind, job in (("monthly", monthly_job(bench)), ("hourly", hourly_job(bench))):
        with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
            output_of([bench.sunmesh, "run", *job, "--output", folder])
            making_s = wall_seconds([bench.sunmesh, "atlas", folder])
            megabytes = megabytes_in(Path(folder, "atlas"))
            report = output_of([sys.executable, ROOT / "tests/atlas/first_draw.py", folder])
        seconds = json.loads(report)["first_draw_s"]
        measured = f"{seconds:.2f} s; {megabytes:.0f} MB, written in {making_s:.1f} s"
        rows.append(Row(f"First draw of the atlas, {kind} input", measured, "3 s", seconds < 3))
    return Section(
        rows,
        "The national atlas from disk in a new headless Chromium at 1280 x 800, until a frame has"
        " followed the last visible tile; the median of five.",
    )


def gdal_grid(bench: Bench) -> Section:
    run = bench.run(monthly_job(bench))
    field_s = peer_gdal_grid.seconds_per_field(bench.data(NORMALS), run.cells, bench.scratch)
    measured = f"{24 * field_s:.2f} s; sunmesh's whole run takes {run.wall_s:.2f} s"
    return Section(
        [Row("`gdal_grid invdistnn`, 24 monthly fields, interpolation alone", measured)],
        f"{output_of(['gdal_grid', '--version']).split(',')[0]} interpolates one field from the"
        f" normals' stations (6 neighbours within {peer_gdal_grid.RADIUS_DEGREES} degrees, every"
        " core) to a square of as many cells as the map has. Its start-up is taken off, and the"
        " rest scaled to twelve months of global and diffuse. It computes no hours and no tilts.",
    )
