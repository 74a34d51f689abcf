"""Headless Chromium, driven through its DevTools pipe with the standard library alone."""

import base64
import json
import os
import select
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

PATIENCE_S = 180
SKIPPED = 77  # The exit status that ctest is told means "skipped".

FLAGS = (
    "--headless",
    "--remote-debugging-pipe",
    "--no-first-run",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--hide-scrollbars",
    "--lang=en-US",
    # Nothing can leave this machine, the browser's own calls home included.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
)

SETTLED = """document.querySelector('#map[data-drawn=true]') &&
    document.querySelector('#selection[aria-busy=false]')"""


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    """One page. `requests` and `faults` collect what it asks for and what goes wrong in it."""

    def __init__(self) -> None:
        self.requests: list[str] = []
        self.faults: list[str] = []
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._downloads = Path(self._folder.name, "downloads")
        self._unread = b""
        self._calls = 0
        self._session: dict[str, str] = {}
        commands, self._commands = os.pipe()
        self._answers, answers = os.pipe()
        # Chromium refuses to start as root with its sandbox on, and CI is root.
        flags = [*FLAGS, *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        self._process = subprocess.Popen(
            [
                *("bash", "-c", f'exec "$@" 13<&{commands} 14>&{answers} 3<&13 4>&14', "-"),
                *(str(find_chromium()), f"--user-data-dir={self._folder.name}", *flags),
            ],
            pass_fds=(commands, answers),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        os.close(commands)
        os.close(answers)
        self.call(
            "Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self._downloads)
        )
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")
        self.resize(1280, 800)

    def close(self) -> None:
        os.close(self._commands)  # Chromium ends when its pipe does.
        self._process.wait(PATIENCE_S)
        os.close(self._answers)
        self._folder.cleanup()

    def call(self, method: str, **parameters: Any) -> Any:
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": parameters, **self._session}
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._calls:
            self._note(answer.get("method", ""), answer.get("params"))
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']}")
        return answer["result"]

    def _receive(self) -> Any:
        while b"\0" not in self._unread:
            ready, _, _ = select.select([self._answers], [], [], PATIENCE_S)
            if not ready or not (more := os.read(self._answers, 1 << 20)):
                raise RuntimeError("Chromium does not answer")
            self._unread += more
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)

    def _note(self, event: str, details: Any) -> None:
        if event == "Network.requestWillBeSent":
            self.requests.append(details["request"]["url"])
        elif event == "Runtime.exceptionThrown":
            self.faults.append(json.dumps(details["exceptionDetails"]))
        elif event == "Log.entryAdded" and details["entry"]["level"] == "error":
            self.faults.append(details["entry"]["text"])

    def evaluate(self, script: str) -> Any:
        answer = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        if "exceptionDetails" in answer:
            raise RuntimeError(json.dumps(answer["exceptionDetails"]))
        return answer["result"].get("value")

    def wait_for(self, condition: str) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not self.evaluate(f"Boolean({condition})"):
            if self.faults or time.monotonic() > deadline:
                raise RuntimeError(f"waited in vain for {condition}: {self.faults}")
            time.sleep(0.02)

    def settle(self) -> None:
        """Waits until the map and the panel are drawn."""
        self.wait_for(SETTLED)

    def resize(self, width: int, height: int, phone: bool = False) -> None:
        self.call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=2 if phone else 1,
            mobile=phone,
        )

    def open(self, url: str) -> None:
        self.call("Page.navigate", url="about:blank")
        self.call("Page.navigate", url=url)
        self.settle()

    def click_at(self, x: float, y: float) -> None:
        for kind in ("mouseMoved", "mousePressed", "mouseReleased"):
            button = "none" if kind == "mouseMoved" else "left"
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button=button, clickCount=1)
        self.settle()

    def click(self, selector: str) -> None:
        self.evaluate(f"document.querySelector({json.dumps(selector)}).click()")
        self.settle()

    def choose(self, selector: str, value: object) -> None:
        """Sets a menu or a slider."""
        self.evaluate(f"""{{
            const control = document.querySelector({json.dumps(selector)});
            control.value = {json.dumps(str(value))};
            for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind));
        }}""")
        self.settle()

    def search(self, text: str) -> None:
        self.choose("#query", text)
        self.evaluate("document.querySelector('#search').requestSubmit()")
        self.settle()

    def text(self, selector: str) -> str:
        return str(self.evaluate(f"document.querySelector({json.dumps(selector)}).textContent"))

    def download(self, selector: str) -> str:
        self.click(selector)
        deadline = time.monotonic() + PATIENCE_S
        while not (files := [f for f in self._downloads.glob("*.csv") if f.stat().st_size]):
            if time.monotonic() > deadline:
                raise RuntimeError(f"{selector} downloaded nothing")
            time.sleep(0.02)
        text = files[0].read_text("utf-8-sig")
        files[0].unlink()
        return text

    def screenshot(self, file: Path) -> None:
        picture = self.call("Page.captureScreenshot", captureBeyondViewport=True)
        file.write_bytes(base64.b64decode(picture["data"]))

    def printed(self) -> bytes:
        return base64.b64decode(self.call("Page.printToPDF", preferCSSPageSize=True)["data"])
