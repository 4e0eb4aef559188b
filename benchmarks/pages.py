"""From a user's action to a redrawn chart, in Chromium, against a bare page on a server with our configuration."""

import statistics
import sys
from collections.abc import Iterator

from playwright.sync_api import Page, expect

from benchmarks.harness import ROOT, chromium, serving, settle
from benchmarks.report import Row, spelled

BARE = (sys.executable, "-m", "streamlit", "run", str(ROOT / "benchmarks/bare_page.py"), "--server.headless=true")
MOVES = 20

# The browser's own clock, from the input event to the frame after the condition first holds.
STOPWATCH = """([event, condition]) => {
    const holds = new Function(`return ${condition}`);
    window.stopwatch = new Promise(done => addEventListener(event, ({timeStamp}) => {
        const look = () => holds()
            ? requestAnimationFrame(() => done((performance.now() - timeStamp) / 1000))
            : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""
CHART = "document.querySelector('.js-plotly-plot')"


def slide(page: Page, k: int, also: str = "true") -> float:
    slider = page.get_by_role("slider", name="k, non-zeros")
    slider.focus()
    page.evaluate(STOPWATCH, ["keydown", f"{CHART}?.textContent.includes('of {k} found') && {also}"])
    page.keyboard.press("ArrowRight")
    took = page.evaluate("window.stopwatch")
    page.wait_for_timeout(700)
    return float(took)


def run(page: Page, url: str, seed: int) -> float:
    page.goto(f"{url}/phase_transition?auto=off&seed={seed}")
    settle(page)
    expect(page.locator(".js-plotly-plot")).to_be_visible()
    lines = f"[...{CHART}?.querySelectorAll('.trace') ?? []].filter(t => t.querySelectorAll('.point').length > 20)"
    page.evaluate(STOPWATCH, ["click", f"{lines}.length == 6"])
    page.get_by_role("button", name="Run", exact=True).click()
    return float(page.evaluate("window.stopwatch"))


def rows() -> Iterator[Row]:
    with serving() as ours, serving((*BARE, "--server.port")) as theirs, chromium() as browser:
        page, bare = (browser.new_page(viewport={"width": 1280, "height": 720}) for _ in range(2))
        page.goto(ours.url)
        settle(page)
        bare.goto(theirs.url)
        expect(bare.locator(".js-plotly-plot")).to_be_visible()
        residuals = "document.querySelector('.st-key-chart_residual-by-iteration .js-plotly-plot')"
        times = [
            (
                slide(page, k, f"{residuals}?._fullData?.[0].x.length == {k + 1}"),
                slide(bare, k),
            )
            for k in range(11, 11 + MOVES)
        ]
        move, floor = (statistics.median(column) for column in zip(*times, strict=True))
        peer = f"bare page {spelled(floor)}"
        yield Row("slider to redrawn greedy charts", spelled(move), peer, move / floor, at_most=2)
        first = statistics.median(run(page, ours.url, seed) for seed in range(100, 111))
        yield Row("Run to the first complete curves", spelled(first), peer, first / floor, at_most=6)
