"""Timing of programs, and what every row of the table shares."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CORES = sorted(os.sched_getaffinity(0))

Command = Sequence[str | Path]


class Unavailable(Exception):
    """Something that a row needs is not on this machine."""


@dataclass(frozen=True)
class Row:
    work: str
    measured: str


@dataclass(frozen=True)
class Section:
    rows: list[Row]
    method: str


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float  # User and system, of all threads.
    kernel_s: float  # The sum over threads.
    peak_gb: float
    seconds: dict[str, float]  # By phase, from run.json.
    cells: int
    hours: int


def require(*programs: str) -> None:
    for program in programs:
        if shutil.which(program) is None:
            raise Unavailable(f"{program} is not installed")


def output_of(command: Command, environment: dict[str, str] | None = None, text: str = "") -> str:
    result = subprocess.run(
        command,
        input=text,
        env=os.environ | (environment or {}),
        capture_output=True,
        text=True,
        check=False,
    )
    if result.returncode != 0:
        words = " ".join(map(str, command))
        raise RuntimeError(f"{words} ended with status {result.returncode}\n{result.stderr}")
    return result.stdout


def wall_seconds(command: Command, environment: dict[str, str] | None = None) -> float:
    start = time.perf_counter()
    output_of(command, environment)
    return time.perf_counter() - start


def median_run(runs: list[Run]) -> Run:
    """Each time's median, and the largest peak of memory."""
    first = runs[0]
    return Run(
        statistics.median(run.wall_s for run in runs),
        statistics.median(run.cpu_s for run in runs),
        statistics.median(run.kernel_s for run in runs),
        max(run.peak_gb for run in runs),
        {phase: statistics.median(run.seconds[phase] for run in runs) for phase in first.seconds},
        first.cells,
        first.hours,
    )


class Bench:
    def __init__(self, build: Path, scratch: Path, size: str) -> None:
        self.build = build
        self.sunmesh = build / "sunmesh"
        self.scratch = scratch
        self.size = size
        self.small = size == "small"
        self.full = size == "full"
        self.repeats = {"small": 1, "standard": 3, "full": 5}[size]
        self._runs: dict[tuple[str, ...], Run] = {}

    def data(self, name: str) -> Path:
        path = Path(os.environ.get("SUNMESH_DATA", ROOT.parent / "shared/data")) / name
        if not path.exists():
            raise Unavailable(f"SUNMESH_DATA does not hold {name}")
        return path

    def command(self, arguments: Command, launcher: Command = ()) -> Command:
        return [*launcher, self.sunmesh, "run", *arguments, "--backend", "cpu"]

    def by_turns(self, first: Command, second: Command) -> tuple[Run, Run]:
        """Time two commands alternately, so that a drift in the machine's speed touches both."""
        pairs = [(self._run_once(first), self._run_once(second)) for _ in range(self.repeats)]
        return median_run([pair[0] for pair in pairs]), median_run([pair[1] for pair in pairs])

    def run(self, arguments: Command, repeats: int | None = None, launcher: Command = ()) -> Run:
        """Time `sunmesh run` on the CPU. Rows that ask for the same run share it."""
        command = self.command(arguments, launcher)
        key = tuple(map(str, command))
        if key not in self._runs:
            runs = [self._run_once(command) for _ in range(repeats or self.repeats)]
            self._runs[key] = median_run(runs)
        return self._runs[key]

    def _run_once(self, command: Command) -> Run:
        # A child of this process would inherit its peak of memory; one of GNU time's does not.
        require("time")
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            usage, maps = Path(folder, "usage"), Path(folder, "maps")
            timer: Command = ["time", "-f", "%M %U %S", "-o", usage]
            wall_s = wall_seconds([*timer, *command, "--output", maps])
            report = json.loads((maps / "run.json").read_text())
            peak_kib, user_s, system_s = map(float, usage.read_text().split())
        peak_gb = peak_kib * 1024 / 1e9
        phases = ", ".join(f"{name} {value:.2f}" for name, value in report["seconds"].items())
        print(f"   {wall_s:.2f} s, {peak_gb:.2f} GB ({phases})", file=sys.stderr)
        return Run(
            wall_s,
            user_s + system_s,
            report["kernel_seconds"],
            peak_gb,
            report["seconds"],
            report["cells"],
            report["hours"],
        )
