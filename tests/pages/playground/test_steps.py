"""Watching a solver, the lessons, and what can be taken away."""

import io
import math
import re
from urllib.parse import parse_qsl

import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import lasso_path

from recovery_lab import cli
from recovery_lab.commands import serve
from recovery_lab.files.datasets import from_arrays
from recovery_lab.files.problem import as_mat, as_npz, snippet
from recovery_lab.files.reading import Source
from recovery_lab.studies.playground import steps as watching
from recovery_lab.studies.playground.outcomes import Case, Options, solve_case
from recovery_lab.ui.controls import SETTINGS
from recovery_lab.ui.views.lessons import LESSONS
from solvers import aols
from solvers.registry import SOLVERS
from tests.helpers import ROOT, charts, finished, open_page, press, said, under_way, words

CASE = Case(40, 256, 10, seed=1)


def test_a_story_marks_the_first_wrong_pick_and_the_pruning():
    p = CASE.problem()
    picks = aols(p.A, p.y, 10).support.tolist()
    wrong = next(j for j in picks if j not in p.support)
    assert watching.story(CASE, "aols", Options()).first_wrong == (picks.index(wrong) + 1, wrong)
    *steps, end = watching.story(CASE, "gols", Options(L=2)).frames
    assert {len(frame.picks) for frame in steps} == {2}
    assert set(end.held) == set(p.support)
    assert set(end.dropped) == {j for frame in steps for j in frame.picks} - set(p.support)


@pytest.mark.parametrize("right", [name for name, solver in SOLVERS.items() if not solver.convex])
def test_every_greedy_solver_can_be_watched(right):
    app = finished(open_page(show="steps", right=right))
    assert len(charts(app)[0]["frames"]) >= 11


@pytest.mark.parametrize("degrees", [1, 25, 45, 50, 89])
def test_omp_is_fooled_just_when_little_of_the_true_column_is_new(degrees):
    example = watching.geometry(degrees)
    fooled = math.sin(math.radians(degrees)) < math.cos(math.radians(42))
    assert (example.ols.support.tolist(), example.omp.support.tolist()) == ([0, 1], [0, 2 if fooled else 1])


def test_the_path_is_scikit_learns():
    case = Case(30, 50, 4, snr_db=20)
    path, p = watching.path(case), case.problem()
    peer = lasso_path(p.A, p.y, alphas=path.lams[:70] / 30, tol=1e-13, max_iter=10**6)[1]
    assert len(path.lams) == 151
    assert_allclose(path.values[:70], peer[path.columns].T, atol=1e-7)
    assert "10 of the 10 true ones" in said(finished(open_page(show="path")))


@pytest.mark.parametrize("case", [CASE, Case(30, 50, 4, 25.5, "dct", "pam4", 7, 3)])
def test_the_snippet_reproduces_the_result(case, capsys):
    options, scope = Options(L=3), {}
    exec(snippet(case, tuple(SOLVERS), options), scope)
    printed = capsys.readouterr().out
    for name in SOLVERS:
        outcome = solve_case(case, name, options)
        assert_array_equal(scope["results"][name].x, outcome.recovery.x)
        assert f"{name} {outcome.hits} of {case.k} found" in printed


@pytest.mark.parametrize("save", [as_npz, as_mat])
def test_the_problem_downloads_and_reads_back(save):
    data, p = from_arrays(Source("problem", save(CASE))), CASE.problem()
    for ours, theirs in ((data.A, p.A), (data.y, p.y), (data.truth, p.x)):
        assert_array_equal(ours, theirs)
    assert scipy.io.loadmat(io.BytesIO(as_mat(CASE)))["x"].shape == (256, 1)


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
        ({"lesson": "flat", "lesson_signal": "decaying"}, "peel off"),
        ({"lesson": "noise"}, "the smallest non-zero that decides"),
        ({"lesson": "noise", "lesson_snr_db": 44}, "Add noise"),
        ({"lesson": "guarantee"}, "only at n = 806"),
    ],
)
def test_a_takeaway_follows_the_screen_and_its_link_opens(query, takeaway):
    app = finished(open_page("pages/lessons.py", **query))
    assert takeaway in words(app.info)
    assert "orthogonal* least squares, not ordinary" in said(app)
    link = app.get("page_link")[-1].proto
    full = open_page(
        "app.py" if "Playground" in link.label else "pages/phase_transition.py", **dict(parse_qsl(link.query_string))
    )
    assert not words(under_way(full).error, full.warning)
    assert link.query_string


def test_lessons_follow_one_another():
    assert list(LESSONS) == list(SETTINGS["lesson"].options)
    assert press(open_page("pages/lessons.py"), "Next lesson").header[0].value == LESSONS["coherence"].question


def test_serving_the_room_names_a_local_address(monkeypatch, capsys):
    calls = []
    monkeypatch.setattr(serve, "streamlit", lambda arguments, **_: calls.append(arguments[2:]))
    monkeypatch.setattr(serve.net_util, "get_internal_ip", lambda: "classroom")
    assert cli.main([]) == cli.main(["--host", "0.0.0.0"]) == 0
    assert calls == [[], ["--server.address=0.0.0.0", "--browser.serverAddress=classroom"]]
    assert "no login" in capsys.readouterr().out


@pytest.mark.parametrize(
    "page", sorted(path.name for path in (ROOT / "docs").glob("*.md") if "```python" in path.read_text("utf-8"))
)
def test_the_examples_in_the_docs_run(page):
    scope = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL):
        exec(code, scope)
    assert len(scope) > 1
