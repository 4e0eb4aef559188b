"""The Playground's view of two solvers, step by step."""

import streamlit as st

from recovery_lab.charts.playground import steps as charts
from recovery_lab.errors import InputError
from recovery_lab.problems.synthetic import why_impossible
from recovery_lab.scheduling.jobs import Task, need_for
from recovery_lab.studies.playground.steps import source_of, story
from recovery_lab.ui import exhibits, live, settings, text
from recovery_lab.ui.views.playground.controls import LIVE, Scene
from solvers.iteration import MOST_RECORDED
from solvers.registry import SOLVERS, Family, Solver

MOST_SCORES = 150_000  # frames × columns that go to the browser for each solver
MOST_TRACED = 2_000_000  # steps × m that a solver may record


def show(scene: Scene) -> None:
    case, names = scene.case, (settings.left.value, settings.right.value)
    takes_L = any("L" in SOLVERS[name].options for name in names)
    if reason := why_impossible(*case.size, case.matrix, scene.options.L if takes_L else None):
        raise InputError(reason)
    takes_many = any(SOLVERS[name].family in (Family.THRESHOLDING, Family.MESSAGE_PASSING) for name in names)
    if max(case.k, MOST_RECORDED if takes_many else 0) * case.m > MOST_TRACED:
        raise InputError(f"There are too many scores to watch: steps × m may be {MOST_TRACED:,} at most. Lower k or m.")
    tasks = [Task(story, (case, name, scene.options.used_by(name)), case.seconds(name, "path")) for name in names]
    run = live.attach("playground", need_for(*tasks), automatic=LIVE, preview=0)

    def draw() -> None:
        if len(stories := run.results()) < len(names):
            return
        sentence, most = " ".join(one.sentence() for one in stories), min(100, MOST_SCORES // case.m)
        st.markdown(text.literal(sentence))
        figure = charts.animation(stories, settings.step.value - 1, most)
        exhibits.chart("Iterations", figure, sentence, say=False, data=lambda: charts.scores_table(stories))
        skipped = (
            f" It plays the first {most} steps and the end; Step, under More settings, reaches later ones."
            if charts.frame_count(stories) > most + 1
            else ""
        )
        st.caption(
            "Each dot is a column of A, and its score says how well it matches r, the part of y that is still"
            " unexplained. A solver picks the highest, and goes wrong when a plain dot rises above every ring. OLS and"
            " GOLS score only the part of a column that earlier picks do not cover; the others score all of"
            f" it. FISTA, IHT and VAMP move all entries at once: their picks are those that become non-zero.{skipped}"
        )

    live.show(run, draw)
    for name in dict.fromkeys(names):
        _method(SOLVERS[name])


def _method(solver: Solver) -> None:
    """The solver's equation beside its own lines of source."""
    if not solver.source:
        return
    file, code = source_of(solver)
    st.subheader(f"How {solver.label} works", anchor=False)
    equation, listing = st.columns([1, 2], vertical_alignment="center")
    equation.latex(rf"\begin{{gathered}} {solver.equation} \end{{gathered}}")
    scaled = " Every column aⱼ has first been scaled to length 1." if "tol" in solver.options else ""
    equation.caption(f"These lines of {file} made the steps above.{scaled}")
    listing.code(code, "python")
