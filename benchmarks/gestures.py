"""What a user does with a mouse, and what the screen shows meanwhile: for the benchmarks and the browser tests."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import FloatRect, Locator, Page

# Notes the time and the value of an expression in each frame in which it has changed.
WATCH = """expression => {
    const read = new Function(`return ${expression}`);
    const watch = window.watch = {changes: []};
    const look = () => {
        const value = read();
        if (value !== watch.changes.at(-1)?.[1]) watch.changes.push([performance.now() / 1000, value]);
        if (window.watch === watch) requestAnimationFrame(look);
    };
    look();
}"""


def plot(name: str) -> str:
    """A JavaScript expression for the element that holds a chart."""
    return f"document.querySelector('.st-key-chart_{name} .js-plotly-plot')"


@contextmanager
def watching(page: Page, expression: str) -> Iterator[list[tuple[float, object]]]:
    """When the block ends, the list holds each value that a JavaScript expression had in a frame, and its time."""
    changes: list[tuple[float, object]] = []
    page.evaluate(WATCH, expression)
    yield changes
    changes += page.evaluate("() => { const {changes} = window.watch; window.watch = null; return changes }")


def box_of(element: Locator) -> FloatRect:
    """Playwright finds an element and then measures it. If a redraw replaces it in between, it is found again."""
    while (box := element.bounding_box()) is None:
        element.wait_for(state="visible")
    return box


def point_on(slider: Locator, stop: float) -> tuple[float, float]:
    """Where the thumb is at this stop, counted from 0."""
    box = box_of(slider)
    thumb = slider.evaluate("() => 1.05 * parseFloat(getComputedStyle(document.documentElement).fontSize)")
    share = stop / float(slider.get_attribute("max") or 1)
    return box["x"] + thumb / 2 + share * (box["width"] - thumb), box["y"] + box["height"] / 2


def drag(slider: Locator, stop: int, seconds: float = 1.0, release: bool = True) -> None:
    """Take hold of the thumb, and move it to this stop, counted from 0. Like a hand, it does not wait for the page."""
    page, share = slider.page, 0.0
    (start, y), (end, _) = point_on(slider, float(slider.input_value())), point_on(slider, stop)
    page.mouse.move(start, y)
    page.mouse.down()
    began = time.monotonic()
    while share < 1:
        time.sleep(0.015)
        share = min(1, (time.monotonic() - began) / seconds)
        page.mouse.move(start + share * (end - start), y)
    if release:
        page.mouse.up()
