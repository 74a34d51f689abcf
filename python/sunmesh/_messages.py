"""Errors, warnings and progress, as Python has them."""

import inspect
import os
import sys
import time
import warnings


class InputError(ValueError):
    """Bad input or settings. The message is the one that the command prints."""


class SunmeshWarning(UserWarning):
    """Something doubtful in the input or the result, which the command prints as a warning."""


def warn(message: str) -> None:
    """Blames the line that called sunmesh."""
    package = os.path.dirname(__file__) + os.sep
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, SunmeshWarning, stacklevel=level)


class ProgressLine:
    """One line that is rewritten in a terminal or a notebook; in a log, a line now and then."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._start = time.monotonic()
        self._next_s = 1.0 if self._live else 5.0
        self._width = 0

    def show(self, activity: str, fraction: float) -> None:
        seconds = time.monotonic() - self._start
        if seconds < self._next_s:
            return
        self._next_s = seconds + (0.2 if self._live else min(max(seconds / 5, 5), 600))
        state = f"{activity} {fraction:.0%}" if 0 < fraction < 1 else "working"
        text = f"sunmesh: {state} after {seconds:.0f} s"
        if self._live:
            self._width = max(self._width, len(text))
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
        else:
            print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width > 0:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
