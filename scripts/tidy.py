"""Run clang-tidy on a build's translation units, skipping those that passed as they are.

Most of clang-tidy's time goes into system headers, so sources are checked in batches that read
them once. A source that fails in a batch is judged alone.

Usage: tidy.py BUILD [FILE...]
"""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "sunmesh-tidy"
TIDY = shutil.which("clang-tidy-19") or "clang-tidy"
BATCH_SIZE = 40
# Formatted code starts a declaration at namespace scope, and nothing else, in the first column.
DECLARED_NAME = re.compile(
    r"^(?!namespace|template|(?:struct|class) \w+;|TEST|RC_|INSTANTIATE|static_assert)"
    r"(?:(?:struct|class|enum class|enum) (\w+)|\w[^=;{(\n]*?[ &*](\w+) ?([(={;\[]))",
    re.MULTILINE,
)


@cache
def names_in(file: Path) -> set[str]:
    """Less the functions of the product's headers, which sources define and overload."""
    shared = file.suffix == ".hpp" and not file.is_relative_to(ROOT / "tests")
    found = DECLARED_NAME.findall(file.read_text())
    return {kind or name for kind, name, after in found if not (shared and after == "(")}


@dataclass(frozen=True)
class Unit:
    file: Path
    directory: Path
    command: tuple[str, ...]  # Without the source, the output and the precompiled header.

    @cached_property
    def own_files(self) -> list[Path]:
        """The source, and each header of ours that it reads."""
        listing = subprocess.run(
            [*self.command, "-MM", "-MG", self.file],
            cwd=self.directory,
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        paths = (self.directory / name for name in shlex.split(listing.replace("\\\n", " "))[1:])
        return [path for path in paths if path.exists()]

    @cached_property
    def declarations(self) -> dict[str, Path]:
        """Where each name is declared that another unit may use for something else."""
        return {name: path for path in self.own_files for name in names_in(path)}

    def can_join(self, other: "Unit") -> bool:
        # A main() stays alone: with CLI11 in it, a batch takes five times as long.
        ours, theirs = self.declarations, other.declarations
        return (
            self.command == other.command
            and all(ours[name] == theirs[name] for name in ours.keys() & theirs.keys())
            and "main" not in ours.keys() | theirs.keys()
        )

    @cached_property
    def stamp(self) -> Path:
        """Named by a hash of the checks, the command and each file of ours that the unit reads."""
        digest = hashlib.sha256(" ".join(self.command).replace(str(ROOT), "").encode())
        for path in [ROOT / ".clang-tidy", *self.own_files]:
            digest.update(path.read_bytes())
        return CACHE / digest.hexdigest()


def bare_command(command: str) -> tuple[str, ...]:
    kept: list[str] = []
    for word in shlex.split(command):
        if kept and (kept[-1] in ("-o", "-c") or word.endswith("cmake_pch.hxx")):
            kept.pop()
        elif not word.startswith("-fsched"):  # Clang has no such flags.
            kept.append(word)
    return tuple(kept)


def translation_units(build: Path) -> list[Unit]:
    """Each source once; nvcc's are linted through their host-executed compile."""
    units: dict[Path, Unit] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = Unit(Path(entry["file"]), Path(entry["directory"]), bare_command(entry["command"]))
        if Path(unit.command[0]).name != "nvcc" and not unit.file.is_relative_to(build):
            units.setdefault(unit.file, unit)
    return list(units.values())


def batches(units: list[Unit], size: int) -> list[list[Unit]]:
    """Groups of units with the same flags and no declared name in common, largest first."""
    groups: list[list[Unit]] = []
    for unit in units:
        for group in groups:
            if len(group) < size and all(map(unit.can_join, group)):
                group.append(unit)
                break
        else:
            groups.append([unit])
    return sorted(groups, key=len, reverse=True)


def findings(batch: list[Unit]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source = batch[0].file
        if len(batch) > 1:
            source = Path(folder, "batch.cpp")
            source.write_text("".join(f'#include "{unit.file}"  // NOLINT\n' for unit in batch))
        lenient = ["-Wno-unknown-warning-option", "-Wno-error", "-ferror-limit=0"]
        entry = {
            "file": str(source),
            "directory": str(batch[0].directory),
            "arguments": [*batch[0].command, *lenient, "-c", str(source)],
        }
        Path(folder, "compile_commands.json").write_text(json.dumps([entry]))
        result = subprocess.run(
            [TIDY, "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "-p", folder, source],
            capture_output=True,
            text=True,
            check=False,
        )
    if result.returncode == 0:
        return ""
    return result.stdout or result.stderr or f"{TIDY} ended with status {result.returncode}"


def failures(batch: list[Unit]) -> int:
    """Print the batch's findings, and count the units that do not pass."""
    report = findings(batch) if batch else ""
    if not report:
        for unit in batch:
            unit.stamp.touch()
        return 0
    blamed = set(re.findall(r"^(.+?):\d+:\d+: error:", report, re.MULTILINE))
    suspects = [unit for unit in batch if str(unit.file) in blamed]
    clashed = "clang-diagnostic-error" in report
    if len(batch) == 1 or not (suspects or clashed):
        print(report, flush=True)
        return len(batch)
    if not suspects:
        return failures(batch[::2]) + failures(batch[1::2])
    others = [unit for unit in batch if unit not in suspects]
    return sum(failures([unit]) for unit in suspects) + failures(others)


def main() -> int:
    units = translation_units(Path(sys.argv[1]).resolve())
    if wanted := [Path(name).resolve() for name in sys.argv[2:]]:
        units = [unit for unit in units if any(map(unit.file.is_relative_to, wanted))]
    CACHE.mkdir(parents=True, exist_ok=True)
    jobs = int(os.environ.get("SUNMESH_JOBS", len(os.sched_getaffinity(0))))
    with ThreadPoolExecutor(jobs) as pool:
        passed = list(pool.map(lambda unit: unit.stamp.exists(), units))
        pending = [unit for unit, known in zip(units, passed, strict=True) if not known]
        size = min(BATCH_SIZE, max(6, len(pending) // jobs))
        failed = sum(pool.map(failures, batches(pending, size)))
    print(f"clang-tidy: {len(units)} translation units, {failed} not passed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
