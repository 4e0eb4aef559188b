"""The dashboard in real Chromium. Screenshots land in screenshots/."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.harness import chromium, chromium_path, serving, settle
from recovery_lab.experiments import Spec, run_sweep
from tests.helpers import ROOT, needed


@pytest.fixture(scope="module")
def server():
    needed(chromium_path(), "Chromium")
    with serving() as running:
        yield running


@pytest.fixture(scope="module")
def browser(server):
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server, request):
    """Fails the test on a script error, or on a request to anywhere but the server."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, base_url=server.url)
    page, trouble = context.new_page(), []
    context.route(
        re.compile(r"^https?://(?!localhost)"), lambda route: (trouble.append(route.request.url), route.abort())
    )
    page.on("pageerror", lambda error: trouble.append(error))
    yield page
    page.screenshot(path=ROOT / "screenshots" / f"{re.sub(r'[^a-z0-9]+', '-', request.node.name)}.png")
    context.close()
    assert not trouble


def visit(page, address):
    page.goto(address)
    settle(page)


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def test_a_deep_link_on_a_fresh_server_runs_a_sweep(page):
    visit(page, "/phase_transition?auto=off&trials=20&solvers=aols,bp")
    expect(page.get_by_text("No trial has finished yet")).to_be_visible()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text(re.compile("only at n = 1,438"))).to_be_visible()
    settle(page)
    table = pd.read_csv(io.BytesIO(downloaded(page, page.get_by_role("button", name="Table").first)))
    spec = Spec.from_toml(downloaded(page, page.get_by_role("button", name="Spec", exact=True).first).decode())
    assert table["successes"].tolist() == run_sweep(spec)["successes"].tolist()


def test_a_long_sweep_fills_in_and_keeps_its_trials_when_stopped(page):
    page.goto("/phase_transition?auto=off&trials=20000&seed=5")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text(re.compile(r"[1-9]\d+ of 20,000 trials · about .* left"))).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").first.click()
    expect(page.get_by_text(re.compile(r"[1-9]\d+ of 20,000 trials · about .* more to run"))).to_be_visible()


def test_a_slider_redraws_and_its_value_travels(page):
    visit(page, "/")
    expect(page.get_by_role("cell", name="LASSO")).to_be_visible()
    page.get_by_role("slider", name="k, non-zeros").press("ArrowLeft")
    expect(page.locator(".js-plotly-plot").first).to_contain_text("of 9 found")
    expect(page).to_have_url(re.compile("k=9"))
    settle(page)
    page.get_by_role("link", name="Phase transition").click()
    expect(page).to_have_url(re.compile(r"phase_transition\?k=9"))
    expect(page.get_by_text(re.compile("m = 256, k = 9")).first).to_be_visible()
    page.go_back()
    expect(page.get_by_text("9 non-zeros among 256").first).to_be_visible()


def test_quick_changes_to_several_sliders_all_count(page):
    visit(page, "/?solvers=aols")
    for name in ("k, non-zeros", "n, measurements", "k, non-zeros", "n, measurements"):
        page.get_by_role("slider", name=name).press("ArrowRight")
    expect(page.get_by_text("12 non-zeros among 256 entries, from 42 measurements")).to_be_visible()
    settle(page)
    page.reload()
    expect(page.get_by_text("12 non-zeros among 256 entries, from 42 measurements")).to_be_visible()
