"""A chart can leave the page at any moment: while plotly draws it, under a pressed button, or before it is drawn."""

import pytest
from playwright.sync_api import expect

from benchmarks.gestures import box_of
from benchmarks.harness import settle
from tests.browser.helpers import visit

# Plotly waits for the problem's pictures to load in the middle of drawing. This holds it there until `window.goOn()`.
HOLD_PICTURES = """() => {
    const gate = new Promise(open => window.goOn = open);
    HTMLImageElement.prototype.setAttribute = function (name, value) {
        const set = () => Element.prototype.setAttribute.call(this, name, value);
        if (name !== 'src' || !value.startsWith('data:image/png')) return set();
        window.isHeld = true;
        gate.then(set);
    };
}"""
WAYS_OUT = {
    "another page": lambda page: page.get_by_role("link", name="Cost").click(),
    "another view": lambda page: page.get_by_role("radio", name="LASSO path").click(),
    "the Back button": lambda page: page.go_back(),
}


@pytest.mark.parametrize("way", WAYS_OUT)
def test_a_chart_that_closes_while_plotly_draws_it_raises_no_error(page, way):
    visit(page, "/cost?solvers=aols")
    page.evaluate(HOLD_PICTURES)
    page.get_by_role("link", name="Playground").click()
    page.wait_for_function("window.isHeld")
    chart = page.locator(".st-key-chart_the-problem .js-plotly-plot").element_handle()
    WAYS_OUT[way](page)
    page.wait_for_function("chart => !chart.isConnected", arg=chart)
    settle(page)
    page.evaluate("window.goOn()")
    settle(page)


def test_a_closed_3d_chart_gives_back_its_webgl_context(page):
    visit(page, "/?show=geometry")
    chart = page.locator(".js-plotly-plot").element_handle()
    assert chart.evaluate("chart => Boolean(chart._fullLayout.scene._scene)")
    WAYS_OUT["another view"](page)
    page.wait_for_function("chart => !chart._fullLayout", arg=chart)


def test_a_chart_that_closes_in_the_middle_of_a_zoom_raises_no_error(page):
    visit(page, "/?solvers=aols")
    page.get_by_role("link", name="Cost").click()
    expect(page.get_by_role("heading", name="Cost")).to_be_visible()
    settle(page)
    area = box_of(page.locator(".nsewdrag").first)
    page.mouse.move(area["x"] + 20, area["y"] + 20)
    page.mouse.down()
    page.mouse.move(area["x"] + 200, area["y"] + 150, steps=4)
    page.evaluate("history.back()")
    expect(page.get_by_role("heading", name="Recover x")).to_be_visible()
    settle(page)
    page.mouse.move(area["x"] + 220, area["y"] + 160)
    page.mouse.up()
    settle(page)


def test_closed_charts_are_freed(page):
    visit(page, "/?solvers=aols")
    page.evaluate("window.closedCharts = []")
    for title, heading in [("Cost", "Cost"), ("Playground", "Recover x")] * 3:
        page.evaluate(
            "closedCharts.push(...[...document.querySelectorAll('.js-plotly-plot')].map(c => new WeakRef(c)))"
        )
        page.get_by_role("link", name=title, exact=True).click()
        expect(page.get_by_role("heading", name=heading)).to_be_visible()
        settle(page)
    page.request_gc()
    alive = page.evaluate("closedCharts.map(chart => Boolean(chart.deref()))")
    assert len(alive) >= 12
    assert not any(alive[:-4])  # React still holds the page before the present one
