import os
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

version: str

class InputError(ValueError): ...
class Cube: ...

class Call:
    """The work needs a thread of its own; `stop` and `progress` are for other threads."""

    def __init__(
        self,
        file: str | os.PathLike[str] | None,
        values: Mapping[str, str],
        background: Sequence[Cube],
    ) -> None: ...
    def command(self, name: str, options: Mapping[str, Sequence[str]], /) -> bytes:
        """What the command prints."""
    def compute_maps(self) -> tuple[str, NDArray[np.uint64], NDArray[np.float32]]:
        """run.json, each cell's pixel, and the values by band and cell."""
    def write_maps(self, resume: bool, /) -> None: ...
    def stop(self) -> None: ...
    def progress(self) -> tuple[str, float]: ...
    def messages(self) -> list[tuple[bool, str]]:
        """Each with whether it is a warning."""

# A box is the first layer, row and column, and then how many of each.
def make_cube(
    source: str,
    variable: str,
    unit: str,
    attributes: Mapping[str, str],
    shape: Sequence[int],
    times_starts_ends: Sequence[Sequence[int]],
    crs: str,
    geotransform: Sequence[float],
    read_box: Callable[[Sequence[int]], NDArray[np.float32]],
    /,
) -> Cube: ...
def memory_file(name: str, /) -> int: ...
def write_geotiff(
    file: str, layers: NDArray[np.float32], crs: str, geotransform: Sequence[float], unit: str, /
) -> None: ...
def read_map(file: str, box: Sequence[int], /) -> NDArray[np.float32]: ...
def cf_unit(unit: str, /) -> str: ...
