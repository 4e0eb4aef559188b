"""The drafts that stand in for plotly during a drag, against plotly's own drawing of the same figures."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.ndimage import maximum_filter, minimum_filter

from benchmarks.gestures import drag, plot, watching
from benchmarks.harness import settle
from tests.browser.helpers import centre, visit

CHARTS = ("the-problem", "coefficients", "residual-by-iteration")
EVERY_DASH = "aols,gols,omp,sp,iht"


def screenshot(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"), int)


def unlike(first, second):
    """How many pixels of either picture are far from all that the other has within one pixel of them."""
    count = 0
    for one, other in ((first, second), (second, first)):
        darkest, lightest = minimum_filter(other, (3, 3, 1)), maximum_filter(other, (3, 3, 1))
        count += ((one < darkest - 60) | (one > lightest + 60)).any(axis=2).sum()
    return count


def assert_next_drafts_look_like_plotly(page):
    """A draft lasts only a moment, so a copy of it is put back for the screenshot."""
    drafts = ", ".join(f"{plot(name)}.querySelector('.lab-draft')?.outerHTML" for name in CHARTS)
    with watching(page, f"[{drafts}].join('\\n')") as seen:
        with page.expect_navigation():
            page.get_by_role("slider", name="k, non-zeros").press("ArrowRight")
        settle(page)
    copies = next(parts for _, state in seen if all(parts := state.split("\n")))
    for name, copy in zip(CHARTS, copies, strict=True):
        chart = page.locator(f".st-key-chart_{name} .js-plotly-plot")
        by_plotly = screenshot(chart)
        chart.evaluate("(plot, copy) => plot.insertAdjacentHTML('afterbegin', copy)", copy)
        assert unlike(by_plotly, screenshot(chart)) == 0, name


@pytest.mark.parametrize(
    ("query", "size", "scheme"),
    [
        ("k=24&seed=6&solvers=ols,aols,gols,omp", (1280, 720), "light"),
        (f"k=16&snr_db=15&matrix=coherent&solvers={EVERY_DASH}", (1920, 1080), "dark"),
        ("k=1&n=60&m=64&matrix=fourier&solvers=aols", (390, 844), "light"),
    ],
)
def test_a_draft_looks_like_plotlys_drawing(page, query, size, scheme):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.emulate_media(color_scheme=scheme)
    visit(page, f"/?{query}")
    assert_next_drafts_look_like_plotly(page)


def test_a_draft_keeps_the_zoom_and_the_hidden_lines(page):
    visit(page, "/?k=20&solvers=aols,gols,omp")
    page.locator(".lab-labels").get_by_role("button", name="OMP").press("Enter")
    x, y = centre(page.locator(".st-key-chart_coefficients .nsewdrag"))
    page.mouse.move(x - 60, y)
    page.mouse.down()
    page.mouse.move(x + 60, y, steps=5)
    page.mouse.up()
    page.wait_for_function(f"{plot('coefficients')}.layout.xaxis.range[0] > 50")
    page.mouse.move(0, 0)
    expect(page.locator(".st-key-chart_coefficients").get_by_text("of 20 found")).to_have_count(3)
    assert_next_drafts_look_like_plotly(page)


def test_plotly_takes_over_with_the_last_figure_of_a_drag(page):
    visit(page, "/?k=2&solvers=aols")
    drag(page.get_by_role("slider", name="k, non-zeros"), 29, release=False)
    page.wait_for_function(f"{plot('residual-by-iteration')}.data[0].x.length == 31")
    expect(page.locator(".lab-draft")).to_have_count(0)
    page.mouse.up()
