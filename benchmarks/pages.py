"""From a user's action to a redrawn chart, in Chromium, against a bare page on a server with our configuration.

Times run from the input event to the frame that shows the new data, which in the Playground is a chart's draft. The
bare page has one native slider and one native chart, and takes turns with ours.
"""

import statistics
import sys
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Page, expect

from benchmarks.gestures import drag, plot, watching
from benchmarks.harness import ROOT, chromium, serving, settle
from benchmarks.report import Row, spelled

BARE = (sys.executable, "-m", "streamlit", "run", str(ROOT / "benchmarks/bare_page.py"), "--server.headless=true")
MOVES, DRAGS = 20, 8

# The browser's own clock, from the input event to the frame after the condition first holds.
STOPWATCH = """([event, condition]) => {
    const holds = new Function(`return ${condition}`);
    window.stopwatch = new Promise((done, fail) => addEventListener(event, ({timeStamp}) => {
        setTimeout(() => fail(new Error(`Never true: ${condition}`)), 30000);
        const look = () => holds()
            ? requestAnimationFrame(() => done((performance.now() - timeStamp) / 1000))
            : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""
BARE_CHART = "document.querySelector('.js-plotly-plot')"
CURVES = plot("phase-transition")


def shows(k: int) -> str:
    """Whether the Playground's three quick charts all show this k."""
    residuals = plot("residual-by-iteration")
    drafted = f"{residuals}?.querySelector('.lab-draft [data-line]')?.getAttribute('d').split('L')"
    return (
        f"{plot('the-problem')}?.textContent.includes('k = {k} ')"
        f" && {plot('coefficients')}?.textContent.includes('of {k} found')"
        f" && ({drafted} ?? {residuals}?._fullData?.[0].x)?.length == {k + 1}"
    )


def key_press(page: Page, condition: str) -> float:
    page.get_by_role("slider", name="k, non-zeros").focus()
    page.evaluate(STOPWATCH, ["keydown", condition])
    page.keyboard.press("ArrowRight")
    took = page.evaluate("window.stopwatch")
    page.wait_for_timeout(1200)  # for the slower solvers and for plotly, which must not slow the other page
    return float(took)


def drag_intervals(page: Page, url: str, seed: int) -> list[float]:
    """The seconds between new pictures, while k is dragged from 2 to 30 in a second and a half."""
    page.goto(f"{url}/?k=2&seed={seed}")
    settle(page)
    with watching(page, f"{plot('coefficients')}?.textContent") as pictures:
        drag(page.get_by_role("slider", name="k, non-zeros"), 29, seconds=1.5)
    return np.diff([seen for seen, _ in pictures[1:]]).tolist()


def bare_press(bare: Page, k: int) -> float:
    return key_press(bare, f"{BARE_CHART}?.textContent.includes('of {k} found')")


def drag_row(page: Page, bare: Page, url: str, first_k: int) -> Row:
    """Drags take turns with key presses on the bare page, since the host's speed drifts."""
    intervals, presses = [], []
    for turn in range(DRAGS):
        intervals += drag_intervals(page, url, seed=50 + turn)
        settle(page)
        presses += [bare_press(bare, first_k + 2 * turn + i) for i in range(2)]
    picture, floor = statistics.mean(intervals), statistics.median(presses)
    peer = f"bare page {spelled(floor)}"
    return Row("each new picture during a drag of k", spelled(picture), peer, picture / floor, at_most=1)


def run(page: Page, url: str, seed: int) -> float:
    page.goto(f"{url}/phase_transition?auto=off&seed={seed}")
    settle(page)
    lines = f"{CURVES}?._fullData.filter(trace => trace.customdata?.length > 20)"
    page.evaluate(STOPWATCH, ["click", f"{lines}.map(line => line.name).join().includes('LASSO')"])
    page.get_by_role("button", name="Run", exact=True).click()
    return float(page.evaluate("window.stopwatch"))


def blank_frames(page: Page, url: str) -> Row:
    page.goto(f"{url}/phase_transition?trials=400&seed=99")
    expect(page.locator(".js-plotly-plot .point").first).to_be_visible()
    points = f"[...{CURVES}?.querySelectorAll('.point') ?? []].map(point => point.getAttribute('transform')).join()"
    with watching(page, points) as pictures:
        settle(page)
    blank = sum(not picture for _, picture in pictures)
    return Row("times that a sweep's chart is empty", f"{blank} in {len(pictures)} pictures", "", blank, at_most=0)


def rows() -> Iterator[Row]:
    with serving() as ours, serving((*BARE, "--server.port")) as theirs, chromium() as browser:
        page, bare = (browser.new_page(viewport={"width": 1280, "height": 720}) for _ in range(2))
        page.goto(ours.url)
        settle(page)
        bare.goto(theirs.url)
        expect(bare.locator(".js-plotly-plot")).to_be_visible()
        page.wait_for_timeout(8000)  # the server warms up
        times = [(key_press(page, shows(k)), bare_press(bare, k)) for k in range(11, 11 + MOVES)]
        press, floor = (statistics.median(column) for column in zip(*times, strict=True))
        peer = f"bare page {spelled(floor)}"
        yield drag_row(page, bare, ours.url, first_k=11 + MOVES)
        yield Row("key press to redrawn greedy charts", spelled(press), peer, press / floor, at_most=1.5)
        first = statistics.median(run(page, ours.url, seed) for seed in range(100, 107))
        yield Row("Run to the first complete curves", spelled(first), peer, first / floor, at_most=6)
        yield blank_frames(page, ours.url)
