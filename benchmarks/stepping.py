"""Step through in Chromium: key press to paint, and how soon a trace of 250,000 calls opens.

    python benchmarks/stepping.py

Key presses are set beside a page that does nothing, and the opening beside the whole trace's.
Set SLL_TEST_BROWSER to a Chromium or Chrome that is not on the PATH.
"""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from sll_engine.analysis.experiments import named_network

ADDRESS, PRESSES, HELD_PRESSES = "http://127.0.0.1:8597", 300, 2500
LONG_TRACE = "target=HR_1&target=HR_2"
# A message posted from an animation frame arrives once that frame has been painted.
TIMER = """() => {
    window.delays = [];
    window.addEventListener("keydown", ({timeStamp}) => requestAnimationFrame(() => {
        const channel = new MessageChannel();
        channel.port1.onmessage = () => window.delays.push(performance.now() - timeStamp);
        channel.port2.postMessage(0);
    }), true);
}"""


def measure(page: Page, label: str, floor: float | None = None) -> float:
    page.evaluate(TIMER)
    for press in range(PRESSES):
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(25 + press % 17)  # out of step with the screen's refresh
    delays = page.evaluate("window.delays")
    median, slow = statistics.median(delays), statistics.quantiles(delays, n=20)[-1]
    ratio = "" if floor is None else f", {median / floor:.1f} times the empty page"
    print(f"{label}: median {median:.1f} ms, 95th percentile {slow:.1f} ms{ratio}")
    return float(median)


def whole_trace(page: Page) -> str:
    counter = page.get_by_test_id("step-counter")
    expect(counter).not_to_contain_text("…")
    return f"{int(counter.inner_text().split()[-1]):,} calls"


def open_long_trace(page: Page, address: str) -> str:
    """From the Data screen, with the table read. A key is held from the first step on."""
    page.goto(f"{address}&{LONG_TRACE}")
    go = page.get_by_role("button", name="Step through SLL")
    expect(go).to_be_enabled()
    page.wait_for_timeout(3000)
    start = time.perf_counter()
    go.click()
    page.locator(".player[aria-busy=false]").wait_for()
    first = time.perf_counter() - start
    page.get_by_label("Every call").check()
    page.evaluate(
        """(count) => {
            for (let k = 0; k < count; k++)
                document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
        }""",
        HELD_PRESSES,
    )
    size, whole = whole_trace(page), time.perf_counter() - start
    steps = page.locator(".player").evaluate("({player}) => player.index")
    print(f"{size}: the first step in {first:.1f} s, and all of them in {whole:.1f} s")
    print(
        f"{HELD_PRESSES:,} presses before the rest had come led to step {steps:,}, reuses included"
    )
    return size


def main() -> None:
    expect.set_options(timeout=120_000)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        table = Path(folder, "alarm20.csv")
        named_network("alarm20").sample(5000).to_frame().to_csv(table, index=False)
        command = ["app", str(table), "--port", ADDRESS.rpartition(":")[2], "--no-browser"]
        server = subprocess.Popen(
            [sys.executable, "-m", "sll_engine", *command], stdout=subprocess.PIPE, text=True
        )
        try:
            address = next(line for line in server.stdout or () if ADDRESS in line).strip()
            path = os.environ.get("SLL_TEST_BROWSER") or shutil.which("chromium")
            page = playwright.chromium.launch(executable_path=path).new_page(
                viewport={"width": 1366, "height": 768}
            )
            floor = measure(page, "an empty page")
            page.goto(f"{ADDRESS}/step?sample=alarm&target=HR&every=1")
            measure(page, f"ALARM, {whole_trace(page)}", floor)
            measure(page, f"20 tiles of ALARM, {open_long_trace(page, address)}", floor)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
