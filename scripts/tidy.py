"""Run clang-tidy on a build's translation units, skipping those that passed as they are.

Usage: tidy.py BUILD [FILE...]
"""

import hashlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "sunmesh-tidy"
TIDY = shutil.which("clang-tidy-19") or "clang-tidy"

Unit = dict[str, str]


def translation_units(build: Path) -> list[Unit]:
    """Each source once; nvcc's are linted through their host-executed compile."""
    units: dict[str, Unit] = {}
    for unit in json.loads((build / "compile_commands.json").read_text()):
        compiler = Path(shlex.split(unit["command"])[0]).name
        if compiler != "nvcc" and not Path(unit["file"]).is_relative_to(build):
            units.setdefault(unit["file"], unit)
    return list(units.values())


def fingerprint(unit: Unit) -> str:
    """A hash of the checks, the command, and every file of the project that the unit includes."""
    command = shlex.split(unit["command"])
    output = command.index("-o")
    listing = subprocess.run(
        [*command[:output], *command[output + 2 :], "-MM"],
        cwd=unit["directory"],
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    digest = hashlib.sha256(unit["command"].replace(str(ROOT), "").encode())
    for name in [str(ROOT / ".clang-tidy"), *listing.replace("\\\n", " ").split()[1:]]:
        digest.update((Path(unit["directory"]) / name).read_bytes())
    return digest.hexdigest()


def passes(unit: Unit) -> bool:
    stamp = CACHE / fingerprint(unit)
    if stamp.exists():
        return True
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "compile_commands.json").write_text(json.dumps([unit]))
        lenient = ["--extra-arg=-Wno-unknown-warning-option", "--extra-arg=-Wno-error"]
        result = subprocess.run(
            [TIDY, "--quiet", "-p", folder, *lenient, unit["file"]],
            capture_output=True,
            text=True,
            check=False,
        )
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    units = translation_units(Path(sys.argv[1]).resolve())
    if wanted := [Path(name).resolve() for name in sys.argv[2:]]:
        units = [unit for unit in units if any(map(Path(unit["file"]).is_relative_to, wanted))]
    CACHE.mkdir(parents=True, exist_ok=True)
    jobs = int(os.environ.get("SUNMESH_JOBS", len(os.sched_getaffinity(0))))
    with ThreadPoolExecutor(jobs) as pool:
        failed = list(pool.map(passes, units)).count(False)
    print(f"clang-tidy: {len(units)} translation units, {failed} with findings")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
