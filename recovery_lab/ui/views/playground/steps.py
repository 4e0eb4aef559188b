"""The Playground's other views: the iterations, the geometry and the LASSO path."""

import streamlit as st

from recovery_lab.charts.playground import geometry
from recovery_lab.charts.playground import lasso_path as lasso
from recovery_lab.charts.playground import steps as charts
from recovery_lab.errors import InputError
from recovery_lab.problems.synthetic import why_impossible
from recovery_lab.scheduling.jobs import Task, apart
from recovery_lab.studies.playground import steps as watching
from recovery_lab.ui import exhibits, live, settings, text
from recovery_lab.ui.views.playground.controls import LIVE, Scene
from solvers.registry import SOLVERS

MOST_SCORES = 150_000  # frames × columns that go to the browser for each solver
MOST_TRACED = 2_000_000  # k × m that a solver may record


def iterations(scene: Scene) -> None:
    case, names = scene.case, (settings.left.value, settings.right.value)
    takes_L = any("L" in SOLVERS[name].options for name in names)
    if reason := why_impossible(*case.size, case.matrix, scene.options.L if takes_L else None):
        raise InputError(reason)
    if case.k * case.m > MOST_TRACED:
        raise InputError(f"There are too many scores to watch: k × m may be {MOST_TRACED:,} at most. Lower k or m.")
    tasks = [
        Task(watching.story, (case, name, scene.options.used_by(name)), case.seconds(name, "path")) for name in names
    ]
    run = live.attach("playground", apart(*tasks), automatic=LIVE, preview=0)

    def draw() -> None:
        if len(stories := run.results()) < len(names):
            return
        sentence, most = " ".join(story.sentence() for story in stories), min(100, MOST_SCORES // case.m)
        st.markdown(text.literal(sentence))
        figure = charts.animation(stories, settings.step.value - 1, most)
        exhibits.chart("Iterations", figure, sentence, say=False, data=lambda: charts.scores_table(stories))
        skipped = f" It plays the first {most} steps and the end; Step, under More settings, reaches any." * (
            charts.frame_count(stories) > most + 1
        )
        st.caption(
            "Each dot is a column of A, and its score says how well it matches r, the part of y that is still"
            " unexplained. A solver picks the highest, and goes wrong when a plain dot rises above every ring. OLS and"
            " GOLS score only the part of a column that earlier picks do not cover; the others score all of"
            f" it.{skipped}"
        )

    live.show(run, draw)


def three_dimensions(scene: Scene) -> None:
    example = watching.geometry(settings.angle.value)
    st.markdown(text.literal(example.sentence()))
    exhibits.chart("OLS and OMP in three dimensions", geometry.vectors(example), example.sentence(), say=False)
    st.caption(
        "Drag to rotate. After a₁, what is left of y is r, which lies in the floor. The new part of a₂ lies exactly"
        " along r's line, but it is short. OMP holds that against a₂; OLS stretches it to full length first."
    )


def lasso_path(scene: Scene) -> None:
    case = scene.case
    seconds = SOLVERS["lasso"].estimate(case.n, case.m, case.n, "path") + 3e-8 * case.n * case.m
    run = live.attach("playground", apart(Task(watching.path, (case,), seconds)), automatic=LIVE, preview=0)

    def draw() -> None:
        for path in run.results():
            _path(path, path.automatic if scene.options.lam is None else scene.options.lam)

    live.show(run, draw)


def _path(path: watching.Path, lam: float) -> None:
    st.markdown(text.literal(path.sentence(lam)))
    figure = lasso.coefficient_paths(path, lam)
    exhibits.chart("LASSO path", figure, path.sentence(lam), say=False, data=lambda: lasso.path_table(path))
    st.caption(
        "Each line is one entry of x. A large λ keeps them all at 0; as it falls, columns join one by one, and without"
        " noise the path ends at ℓ1's answer. Move λ in the sidebar."
    )
