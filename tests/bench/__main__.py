"""Run sunmesh beside its peers on the same cores, and print the results as Markdown."""

import argparse
import json
import os
import platform
import re
import sys
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path

from . import national, terrain
from .measure import CORES, Bench, Row, Section, Unavailable, output_of


def kernel(bench: Bench) -> Section:
    report = json.loads(output_of([bench.build / "tests/kernel_bench"]))
    rows = [
        Row(f"Peak FMA rate of one core ({report['target']})", f"{report['peak_gflops']} GFLOP/s")
    ]
    for kind in ("monthly", "hourly"):
        loop = report[kind]
        measured = f"{loop['gflops']} GFLOP/s: {loop['share_of_peak']:.0%} of that peak"
        rows.append(Row(f"The hour loop, {kind} input", measured.replace("%", " %")))
    return Section(
        rows,
        "`build/tests/kernel_bench`, in single precision; the best of seven. The loop's operations"
        " are counted by running its formulas on a counting number type; an FMA is two.",
    )


SECTIONS: dict[str, Callable[[Bench], Section]] = {
    "national": national.national,
    "kernel": kernel,
    "reading": national.reading,
    "threads": national.threads,
    "ranks": national.ranks,
    "fine-mesh": national.fine_mesh,
    "years": national.years,
    "terrain": terrain.terrain,
    "horizon-check": terrain.horizon_check,
    "site": national.site,
    "atlas": national.atlas,
    "gdal-grid": national.gdal_grid,
}


def hardware(bench: Bench) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{output_of([bench.sunmesh, '--version']).strip()}, `cpu` back end, on {len(CORES)} cores"
        f" of {model[1] if model else platform.machine()} with {memory_gib:.0f} GiB, under"
        f" {platform.freedesktop_os_release()['PRETTY_NAME']}."
    )


def print_report(bench: Bench, sections: dict[str, Section]) -> None:
    remark = (
        "These are trial sizes: the figures say nothing about the targets."
        if bench.small
        else "A time is the median of five runs unless its method says otherwise."
    )
    phases = "Whole processes are timed by the wall clock, and phases are taken from `run.json`."
    print(textwrap.fill(f"{hardware(bench)} {remark} {phases}", 100))
    print("\n| Work | Measured | Target | Met |\n|---|---|---|---|")
    for section in sections.values():
        for row in section.rows:
            met = "" if row.met is None or bench.small else "yes" if row.met else "**no**"
            print(f"| {row.work} | {row.measured} | {row.target} | {met} |")
    print("\nMethods, under the names that `--only` takes:\n")
    for name, section in sections.items():
        print(textwrap.fill(f"- `{name}`: {section.method}", 100, subsequent_indent="  "))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument(
        "--only",
        nargs="+",
        action="extend",
        choices=SECTIONS,
        metavar="ROW",
        help=", ".join(SECTIONS),
    )
    parser.add_argument(
        "--size",
        choices=["small", "standard", "full"],
        default="standard",
        help="small only shows that each row works; full maps the 30 years at 1 km, not 10 km",
    )
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    sections: dict[str, Section] = {}
    status = 0
    with tempfile.TemporaryDirectory(prefix="sunmesh-bench-") as scratch:
        bench = Bench(arguments.build, Path(scratch), arguments.size)
        for name in arguments.only or SECTIONS:
            print(f"== {name}", file=sys.stderr)
            try:
                sections[name] = SECTIONS[name](bench)
            except Unavailable as reason:
                sections[name] = Section([Row(name, "not measured")], f"Skipped: {reason}.")
            except (RuntimeError, OSError) as error:
                print(f"error: {error}", file=sys.stderr)
                sections[name] = Section([Row(name, "failed")], "It failed.")
                status = 1
    print_report(bench, sections)
    return status


if __name__ == "__main__":
    sys.exit(main())
