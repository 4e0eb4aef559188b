"""The Lessons page."""

from urllib.parse import parse_qsl

import pytest

from recovery_lab.ui.controls import SETTINGS
from recovery_lab.ui.frame import PAGES
from recovery_lab.ui.lessons import LESSONS
from tests.helpers import finished, open_page, press, said, under_way, words


@pytest.mark.parametrize(
    ("query", "takeaway"),
    [
        ({}, "finds x exactly"),
        ({"lesson_n": 12, "lesson_k": 8}, "Raise n"),
        ({"lesson": "coherence"}, "nearly agree"),
        ({"lesson": "coherence", "lesson_matrix": "coherent"}, "only OLS allows"),
        ({"lesson": "picks"}, "forgive early mistakes"),
        ({"lesson": "picks", "lesson_L": 32}, "too few chances"),
        ({"lesson": "flat"}, "ℓ1 does not mind"),
        ({"lesson": "flat", "lesson_signal": "pam4"}, "too close to call"),
        ({"lesson": "flat", "lesson_signal": "decaying"}, "peel off"),
        ({"lesson": "noise"}, "the smallest non-zero that decides"),
        ({"lesson": "noise", "lesson_snr_db": 44}, "Add noise"),
        ({"lesson": "ball"}, "that is x itself. Corners are sparse"),
        ({"lesson": "ball", "lesson_tilt": -61}, "other corner"),
        ({"lesson": "ball", "lesson_tilt": 45}, "tie"),
        ({"lesson": "sampling"}, "stand out. OLS finds 97 and 777 Hz"),
        ({"lesson": "sampling", "spacing": "even"}, "32 different tones match best"),
        ({"lesson": "sampling", "kept": 8}, "Keep more"),
        ({"lesson": "matrix"}, "nearly perpendicular"),
        ({"lesson": "matrix", "lesson_kind": "coherent"}, "stand in for one another"),
        ({"lesson": "equations"}, "OMP gets 0 of the 3 equations right, and OLS with swaps gets 3"),
        ({"lesson": "guarantee"}, "only at n = 806"),
        (
            {"lesson": "guarantee"},
            "says nothing below n = 315. Ours asks only about the residual's direction, and needs n = 71",
        ),
    ],
)
@pytest.mark.slow
def test_a_takeaway_follows_the_screen_and_its_link_opens(query, takeaway):
    app = finished(open_page("pages/lessons.py", **query))
    assert takeaway in words(app.info)
    assert "orthogonal* least squares, not ordinary" in said(app)
    link = app.get("page_link")[-1].proto
    full = open_page(
        next(page.script for page in PAGES if page.title in link.label), **dict(parse_qsl(link.query_string))
    )
    assert not words(under_way(full).error, full.warning)
    assert link.query_string


def test_lessons_follow_one_another():
    assert list(LESSONS) == list(SETTINGS["lesson"].options)
    assert press(open_page("pages/lessons.py"), "Next lesson").header[0].value == LESSONS["coherence"].question
