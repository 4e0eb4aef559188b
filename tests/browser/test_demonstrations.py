"""Imaging, sound, the lesson with a line to drag, and a plugin, in real Chromium."""

import re

from playwright.sync_api import expect

from benchmarks.gestures import box_of, drag, watching
from benchmarks.harness import DASHBOARD, ROOT, serving, settle
from tests.browser.helpers import visit


def stroke(page, box, *places):
    points = [(box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in places]
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=6)
    page.mouse.up()


def test_quick_strokes_all_reach_the_link_which_opens_the_same_pattern(page):
    visit(page, "/imaging?brush=paint")
    box = box_of(page.locator(".st-key-picture_pattern canvas"))
    pattern = page.locator(".st-key-picture_pattern img")
    stroke(page, box, (0.1, 0.1), (0.4, 0.2))
    stroke(page, box, (0.75, 0.25))
    stroke(page, box, (0.2, 0.4), (0.3, 0.4))
    expect(page).to_have_url(re.compile(r"strokes=p08\w{8,}\.p08(bf|c0)(3f|40)\.p08\w+$"))
    settle(page)
    painted = pattern.get_attribute("src")
    page.reload()
    expect(pattern).to_have_attribute("src", painted)
    page.get_by_role("button", name="Clear strokes").click()
    expect(page.get_by_text("From 8.4 % of the numbers").first).to_be_visible()


def test_the_picture_follows_a_drag_and_then_sharpens(page):
    visit(page, "/imaging?lines=8")
    with watching(page, "document.querySelector('.st-key-picture_result img')?.src.length") as seen:
        drag(page.get_by_role("slider", name="Radial lines"), 21, seconds=2)
        expect(page.get_by_text(re.compile(r"8.4\s% .* gives [67]\d\.\d\sdB\. Simply"))).to_be_visible()
    assert len(seen) > 3
    assert all(length for _, length in seen)


def test_the_browser_can_play_each_sound(page):
    visit(page, "/real_signals?source=sound&solvers=aols")
    expect(page.locator("audio")).to_have_count(3)
    page.wait_for_function("[...document.querySelectorAll('audio')].every(sound => sound.duration == 1)")


def test_the_line_of_solutions_follows_the_pointer(page):
    visit(page, "/lessons?lesson=ball")
    stroke(page, box_of(page.locator(".nsewdrag").first), (0.6, 0.1), (0.05, 0.3))
    expect(page.get_by_text("other corner")).to_be_visible()
    expect(page).to_have_url(re.compile(r"lesson_tilt=[78]\d"))


def test_a_plugin_runs_in_the_playground_and_in_a_sweep(page):
    with serving((*DASHBOARD[:3], "--plugin", str(ROOT / "examples/mine.py"), *DASHBOARD[3:])) as server:
        tab = page.context.browser.new_page()
        visit(tab, f"{server.url}/?k=1")
        expect(tab.get_by_text("LASSO and Mine recover x").first).to_be_visible()
        visit(tab, f"{server.url}/phase_transition?axis=k&solvers=omp,mine&trials=5")
        expect(tab.locator(".lab-labels").get_by_role("button", name="Mine")).to_be_visible()
        tab.close()


def test_the_brush_takes_the_keyboard(page):
    visit(page, "/imaging?pattern=lowest&fourier_share=0.01&method=zero&brush=paint")
    brush = page.get_by_role("application", name="Brush")
    for key in ("ArrowRight", "ArrowRight", "Space", "Shift+ArrowDown"):
        brush.press(key)
    expect(page).to_have_url(re.compile(r"strokes=p089080\.p0890809088"))
    expect(brush).to_be_focused()


def test_equations_follow_a_drag_and_are_typeset(page):
    visit(page, "/applications?degree=2")
    drag(page.get_by_role("slider", name="Degree"), 3, release=False)
    expect(page.get_by_text("Among 56 possible terms").first).to_be_visible()
    page.mouse.up()
    settle(page)
    expect(page.get_by_role("figure", name="Motion by")).to_have_count(5)
    expect(page.locator(".katex")).to_have_count(18)
    expect(page.locator(".katex-error")).to_have_count(0)
