"""From starting the server to its first chart, with nothing compiled and with everything compiled."""

import statistics
import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import Browser, expect

from benchmarks.harness import chromium, serving
from benchmarks.report import Row, spelled

ROUNDS = 3


def first_chart(browser: Browser, cache: str = "") -> float:
    """With no `cache` folder, the kernels come from the usual one."""
    page, start = browser.new_page(viewport={"width": 1280, "height": 720}), time.perf_counter()
    with serving(NUMBA_CACHE_DIR=cache) as server:
        page.goto(server.url)
        expect(page.locator(".st-key-chart_coefficients")).to_contain_text("of 10 found")
        seconds = time.perf_counter() - start
        page.close()
    return seconds


def rows() -> Iterator[Row]:
    times = []
    with chromium() as browser:
        for _ in range(ROUNDS):
            with tempfile.TemporaryDirectory() as empty:
                times.append((first_chart(browser, empty), first_chart(browser)))
    cold, warm = (statistics.median(column) for column in zip(*times, strict=True))
    yield Row(
        "first chart, with nothing compiled", spelled(cold), f"compiled {spelled(warm)}", cold / warm, at_most=2.5
    )
