#!/usr/bin/env python3
"""Times an atlas's first draw in headless Chromium, and prints the seconds as JSON.

Each try is a new browser with an empty cache and a 1280 x 800 window. The time runs from the start
of navigation until a frame has followed the last visible tile.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

from browser import Browser, find_chromium

AFTER_A_FRAME = """new Promise((done) =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000))))"""


def first_draw(page: Path) -> float:
    browser = Browser()
    try:
        browser.open(page.resolve().as_uri())
        return float(browser.evaluate(AFTER_A_FRAME))
    finally:
        browser.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a run's output, after `sunmesh atlas`")
    parser.add_argument("--tries", type=int, default=5)
    arguments = parser.parse_args()
    if find_chromium() is None:
        sys.exit("Chromium is not installed")
    page = arguments.folder / "atlas" / "index.html"
    seconds = [round(first_draw(page), 3) for _ in range(arguments.tries)]
    print(json.dumps({"first_draw_s": statistics.median(seconds), "tries": seconds}))


if __name__ == "__main__":
    main()
