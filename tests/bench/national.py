"""The rows that map all Japan."""

import json
import re
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from . import era5_year, long_record, peer_gdal_grid, peer_pvlib
from .measure import (
    CORES,
    ROOT,
    Bench,
    Command,
    Row,
    Run,
    Section,
    Unavailable,
    output_of,
    require,
    wall_seconds,
)

NORMALS = "jma/normals_1991_2020.csv"
METPV = "metpv/metpv20_average_year.tar.xz"
BYTES_PER_STATION_YEAR = 281_000


def japan(bench: Bench, *stations: Path) -> Command:
    bounds = ["--bounds", "139,35,140,36"] if bench.small else []
    return ["--stations", *stations, "--mask", bench.data("geo/land_mask_official.tif"), *bounds]


def part_of_japan(bench: Bench) -> Command:
    """For rows that are ratios, and need not take long."""
    bounds = [] if bench.small or bench.full else ["--bounds", "136,34,141,38"]
    return [*monthly_job(bench), *bounds]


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


def both_jobs(bench: Bench) -> list[tuple[str, Command]]:
    return [("monthly", monthly_job(bench)), ("hourly", hourly_job(bench))]


def against_pvlib(work: str, seconds: float, cells: int) -> Row:
    pvlib = peer_pvlib.cell_year()
    ratio = cells * pvlib.daylight_s / seconds
    all_hours = cells * pvlib.all_hours_s / seconds
    measured = f"{seconds:.2f} s: {ratio:.0f} x pvlib ({all_hours:.0f} x with its nights)"
    return Row(work, measured)


def national(bench: Bench) -> Section:
    monthly, hourly = bench.run(monthly_job(bench)), bench.run(hourly_job(bench))
    packed = bench.run(japan(bench, bench.data(METPV)), repeats=1)
    cells = monthly.cells
    rows = [
        against_pvlib("National year, monthly input, whole process", monthly.wall_s, cells),
        against_pvlib("National year, hourly input, whole process", hourly.wall_s, cells),
        against_pvlib("The same from the .tar.xz", packed.wall_s, cells),
        against_pvlib("Compute alone, monthly input", monthly.seconds["compute"], cells),
        against_pvlib("Compute alone, hourly input", hourly.seconds["compute"], cells),
        Row(
            "Peak memory of those runs",
            f"{monthly.peak_gb:.2f} GB monthly, {hourly.peak_gb:.2f} GB hourly,"
            f" {packed.peak_gb:.2f} GB from the .tar.xz",
        ),
    ]
    return Section(
        rows,
        f"{cells:,} cells x {monthly.hours:,} hours, with the whole tilt curve and every map"
        " written, from the JMA normals and from METPV-20's average year. " + peer_pvlib.method(),
    )


def atlite(bench: Bench) -> Section:
    try:
        from . import peer_atlite  # Here, since it takes seconds to load.
    except ImportError as error:
        raise Unavailable(error) from error
    run, side = bench.run(hourly_job(bench)), 12 if bench.small else 50
    peer_s = run.cells * peer_atlite.seconds_per_cell_year(side)
    measured = f"{run.wall_s:.2f} s against {peer_s:.0f} s: {peer_s / run.wall_s:.0f} x atlite"
    row = Row("National year, hourly input, whole process", measured)
    return Section([row], peer_atlite.method(side))


def require_two_cores() -> None:
    if len(CORES) < 2:
        raise Unavailable("it needs two cores")


def share_of_cpu(seconds: float, run: Run) -> str:
    return f"{seconds:.2f} s: {100 * seconds / run.cpu_s:.0f} % of {run.cpu_s:.2f} CPU-seconds"


def outside_kernels(bench: Bench) -> Section:
    require_two_cores()
    two_cores = ",".join(map(str, CORES[:2]))
    launcher = ["taskset", "-c", two_cores, "env", "OMP_WAIT_POLICY=passive"]
    rows = []
    for kind, job in both_jobs(bench):
        run = bench.run([*job, "--threads", "2"], launcher=launcher)
        outside_s, serial_s = run.cpu_s - run.kernel_s, 2 * run.wall_s - run.cpu_s
        rows.append(Row(f"Outside the kernels, {kind} input", share_of_cpu(outside_s, run)))
        rows.append(Row(f"Its serial part, {kind} input", share_of_cpu(serial_s, run)))
    return Section(
        rows,
        "The national year on two cores, whole process, with threads that sleep while they wait."
        " Outside the kernels is its CPU time less `kernel_seconds` of `run.json`. The serial part"
        " is the time for which a core stands idle: twice the wall time less the CPU time. Waiting"
        " for the disk counts twice.",
    )


def slower(work: str, run: Run, usual: Run) -> Row:
    compute_s = run.seconds["compute"]
    return Row(
        work,
        f"{compute_s:.2f} s of compute: {compute_s / usual.seconds['compute']:.1f} x;"
        f" {run.wall_s:.2f} s in all: {run.wall_s / usual.wall_s:.1f} x",
    )


def perez_1987(bench: Bench) -> Section:
    rows = []
    for kind, job in both_jobs(bench):
        run = bench.run([*job, "--set", "model.sky=perez-1987"], repeats=1)
        rows.append(slower(f"`perez-1987` against the default sky, {kind}", run, bench.run(job)))
    return Section(rows, "One run of the national year each.")


def avx2(bench: Bench) -> Section:
    if not re.search(r"^SIMD.*avx2", output_of([bench.sunmesh, "info"]), re.MULTILINE):
        raise Unavailable("this processor has no AVX2")
    rows = []
    for kind, job in both_jobs(bench):
        run = bench.run([*job, "--set", "run.simd=avx2"], repeats=1)
        work = f"Compute alone on AVX2, {kind} input"
        rows.append(against_pvlib(work, run.seconds["compute"], run.cells))
    return Section(
        rows,
        'One run of the national year each with `run.simd = "avx2"`. pvlib is as above: NumPy keeps'
        " the processor's widest vectors.",
    )


def megabytes_in(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def background(bench: Bench) -> Section:
    folder = era5_year.write_year(bench.scratch / "era5")
    job = ["--background", folder, "--set", "grid.mesh=1km", *japan(bench)[1:]]
    run, stations = bench.by_turns(bench.command(job), bench.command(hourly_job(bench)))
    measured = f"{run.wall_s:.2f} s: {run.wall_s / stations.wall_s:.1f} x; {run.peak_gb:.2f} GB"
    return Section(
        [Row("National year from a background, against hourly stations", measured)],
        "Made-up global and direct hours at 0.25 degree, in twelve compressed NetCDF files like"
        f" ERA5's ({megabytes_in(folder):.0f} MB); whole process, run by turns.",
    )


def reading(bench: Bench) -> Section:
    megabytes = megabytes_in(unpacked_metpv(bench))
    few_cells = ["--bounds", "139,35,139.2,35.2"]
    run = bench.run(["--stations", unpacked_metpv(bench), *few_cells, "--threads", "1"])
    rate = megabytes / run.seconds["read"]
    return Section(
        [Row("Reading METPV text", f"{rate:.0f} MB/s a core")],
        f"{megabytes:.0f} MB of station files, from the page cache, over the whole read"
        " phase of a run on one thread.",
    )


def speed_up(work: str, one: Run, two: Run) -> Section:
    one_s, two_s = one.seconds["compute"], two.seconds["compute"]
    return Section(
        [Row(work, f"{one_s:.2f} s to {two_s:.2f} s: {one_s / two_s:.2f} x")],
        f"The compute phase of {one.cells:,} cells from monthly input, run by turns.",
    )


def threads(bench: Bench) -> Section:
    require_two_cores()
    commands = (bench.command([*part_of_japan(bench), "--threads", count]) for count in "12")
    return speed_up("Two threads against one", *bench.by_turns(*commands))


def ranks(bench: Bench) -> Section:
    require_two_cores()
    require("mpirun")
    job = [*part_of_japan(bench), "--threads", "1"]
    launcher = ["mpirun", "--allow-run-as-root", "--bind-to", "none", "-n", "2"]
    runs = bench.by_turns(bench.command(job), bench.command(job, launcher))
    return speed_up("Two MPI ranks of one thread against one", *runs)


def fine_mesh(bench: Bench) -> Section:
    coarse = bench.run(part_of_japan(bench))
    fine = bench.run([*part_of_japan(bench), "--set", "grid.mesh=250m"], repeats=1)
    longer, larger = fine.wall_s / coarse.wall_s, fine.peak_gb / coarse.peak_gb
    return Section(
        [
            Row("250 m mesh, time", f"{fine.wall_s:.1f} s: {longer:.1f} x"),
            Row("250 m mesh, memory", f"{fine.peak_gb:.2f} GB: {larger:.2f} x"),
        ],
        f"One run of {fine.cells:,} cells from monthly input, against the 1 km run; whole process.",
    )


def long_period(bench: Bench, stations: int, mesh: str) -> Section:
    stations, few, many = (20, 1, 3) if bench.small else (stations, 3, 30)
    gigabytes = stations * many * BYTES_PER_STATION_YEAR / 1e9
    if shutil.disk_usage(bench.scratch).free < (gigabytes + 1) * 1e9:
        raise Unavailable(f"its input needs {gigabytes:.1f} GB of disk in TMPDIR")
    with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
        files = long_record.write_record(Path(folder), stations, many)
        short, long = (
            bench.run([*japan(bench, *files[: 1 + count]), "--set", f"grid.mesh={mesh}"], repeats=1)
            for count in (few, many)
        )
    work = f"{many} years of hours from {stations} stations at {mesh.replace('km', ' km')}"
    short_s, long_s = short.wall_s / few, long.wall_s / many
    measured = f"{long.wall_s:.0f} s: {long_s:.2f} s a year, against {short_s:.2f} over {few}"
    return Section(
        [Row(f"{work}, time", measured), Row(f"{work}, memory", f"{long.peak_gb:.2f} GB")],
        f"Made-up global irradiance in {gigabytes:.1f} GB of plain tables, mapped once to"
        f" {long.cells:,} cells; whole process.",
    )


def years(bench: Bench) -> Section:
    return long_period(bench, 100, "10km")


def years_1km(bench: Bench) -> Section:
    return long_period(bench, 840, "1km")


def site(bench: Bench) -> Section:
    command: Command = [bench.sunmesh, "site", "--stations", bench.data(NORMALS)]
    command = [*command, "--at", "35.69,139.75", "--table", "monthly"]
    seconds = statistics.median(wall_seconds(command) for _ in range(5))
    return Section(
        [Row("One site from the normals", f"{seconds:.2f} s")],
        "`sunmesh site --table monthly` for Tokyo, whole process; the median of five.",
    )


def atlas(bench: Bench) -> Section:
    require("chromium")
    rows = []
    for kind, job in both_jobs(bench):
        with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
            output_of([bench.sunmesh, "run", *job, "--output", folder])
            making_s = wall_seconds([bench.sunmesh, "atlas", folder])
            megabytes = megabytes_in(Path(folder, "atlas"))
            report = output_of([sys.executable, ROOT / "tests/atlas/first_draw.py", folder])
        seconds = json.loads(report)["first_draw_s"]
        measured = f"{seconds:.2f} s; {megabytes:.0f} MB, written in {making_s:.1f} s"
        rows.append(Row(f"First draw of the atlas, {kind} input", measured))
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
