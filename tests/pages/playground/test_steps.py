"""The Playground's view of two solvers, step by step."""

import inspect
from pathlib import Path

import pytest

from recovery_lab.studies.playground import steps
from recovery_lab.studies.playground.outcomes import ProblemSettings, SolverSettings
from solvers import aols
from solvers.registry import SOLVERS
from tests.helpers import charts, finished, open_page

CASE = ProblemSettings(40, 256, 10, seed=1)


def test_a_story_marks_the_first_wrong_pick_and_the_pruning():
    p = CASE.problem()
    picks = aols(p.A, p.y, 10).support.tolist()
    wrong = next(j for j in picks if j not in p.support)
    assert steps.story(CASE, "aols", SolverSettings()).first_wrong == (picks.index(wrong) + 1, wrong)
    *frames, end = steps.story(CASE, "gols", SolverSettings(L=2)).frames
    assert {len(frame.picks) for frame in frames} == {2}
    assert set(end.held) == set(p.support)
    assert set(end.dropped) == {j for frame in frames for j in frame.picks} - set(p.support)


@pytest.mark.parametrize("right", [name for name, solver in SOLVERS.items() if not solver.convex])
@pytest.mark.slow
def test_every_greedy_solver_can_be_watched(right):
    app = finished(open_page(show="steps", right=right))
    assert len(charts(app)[0]["frames"]) >= 11
    assert len(app.latex) == len(app.code) == len({"aols", right})
    source = Path(inspect.getfile(SOLVERS[right].function)).read_text("utf-8")
    method = app.code[-1].value.partition("\ndef prune")[0].splitlines()
    assert len(method) > 5
    assert set(method) <= set(source.splitlines())
