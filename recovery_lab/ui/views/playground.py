"""The Playground's main view: every solver's answer to one problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from recovery_lab.charts import playground as charts
from recovery_lab.experiments.cases import Outcome, marks_table, solve_case
from recovery_lab.experiments.jobs import Task, Tasks, all_of, apart
from recovery_lab.experiments.precedence import urgent
from recovery_lab.files.spreadsheet import to_csv
from recovery_lab.ui import exhibits, live, sidebar, text
from recovery_lab.ui.cache import cached
from recovery_lab.ui.frame import Furnish
from recovery_lab.ui.views.scene import LIVE, Scene
from recovery_lab.wording import counted, duration, listing, percent
from solvers.recovery import SolverFailure
from solvers.registry import SOLVERS

INSTANT = 0.15  # estimated seconds: a greedy solve this quick runs in the page's own thread
HEAD_START = 0.08  # seconds for the browser to draw one part before it gets the next
PATIENCE = 2.0  # seconds that the page waits for the background before it shows a progress bar


def results(scene: Scene, furnish: Furnish) -> None:
    """Quick greedy solves are drawn first; the rest arrive from the pool, and never hold those up."""
    sidebar.require_solvers(scene.solvers)
    case, options = scene.case, scene.options
    tasks = {
        name: Task(solve_case, (case, name, options.used_by(name)), case.seconds(name, options.engine))
        for name in scene.solvers
    }
    quick = [name for name, task in tasks.items() if not SOLVERS[name].convex and task.seconds <= INSTANT]
    slow = [name for name in tasks if name not in quick]
    answers: dict[str, Outcome | SolverFailure] = {}

    def outcomes(names: Sequence[str]) -> list[Outcome]:
        return [answer for name in names if isinstance(answer := answers.get(name), Outcome)]

    headline = st.container()
    left, right = st.columns(2) if quick and slow else (st.container(), st.container())
    late, residual = right.container(), right.container()
    board = st.container()
    slots: list[Any] = []

    def summarise() -> None:
        if not slots:  # an empty slot wipes what the last run left there, so it is made only now
            slots.extend((headline.empty(), board.empty()))
        slots[0].markdown(text.literal(_verdict(outcomes(scene.solvers), scene)))
        with slots[1].container():
            _scoreboard(outcomes(scene.solvers), [name for name in slow if name not in answers], scene)

    with urgent():
        answers.update({name: cached(solve_case, *tasks[name].arguments) for name in quick})
        with left:
            _coefficients("Coefficients", outcomes(quick), scene)
        with residual:
            _residuals(outcomes(quick), 230 if slow else 300)
    live.pause(HEAD_START)
    furnish()
    summarise()
    live.pause(HEAD_START if slow else 0)
    # One job for each solver, so that moving λ does not solve ℓ1 again. The first names the problem.
    needs = [all_of(Tasks((tasks[name],), True)) if SOLVERS[name].convex else apart(tasks[name]) for name in slow]
    run = live.attach("playground", *(needs or [apart()]), automatic=LIVE, preview=0)
    if not slow:
        return

    def draw_late() -> None:
        answers.update({name: result for i, name in enumerate(slow) for result in run.results(i)})
        _coefficients("Coefficients of the slower solvers", outcomes(slow), scene)
        for name in slow:
            if isinstance(failure := answers.get(name), SolverFailure):
                st.warning(text.literal(f"{SOLVERS[name].label}: {failure}"))

    greedy = [i for i, name in enumerate(slow) if not SOLVERS[name].convex and run.asked[i]]
    run.wait(PATIENCE, lambda: bool(greedy) and all(run.results(i) for i in greedy))
    with late:
        if run.complete:
            draw_late()
        else:
            waiting = [SOLVERS[name].label for i, name in enumerate(slow) if not run.results(i)]
            live.show(run, draw_late, label=f"Solve {listing(waiting or ['the rest'])}")
    summarise()
    if any(not SOLVERS[outcome.solver].convex for outcome in outcomes(slow)):
        _residuals(outcomes(scene.solvers), 300, "Residuals of all greedy solvers")


def _verdict(outcomes: Sequence[Outcome], scene: Scene) -> str:
    case = scene.case
    won = [outcome.title for outcome in outcomes if outcome.recovered(scene.success)]
    lost = [outcome.title for outcome in outcomes if not outcome.recovered(scene.success)]
    parts = [f"{listing(won)} recover{'s' * (len(won) == 1)} x"] if won else []
    if lost:
        parts.append(f"{listing(lost)} do{'es' * (len(lost) == 1)} not{'' if won else ' recover x'}")
    problem = f"{counted(case.k, 'non-zero')} among {case.m:,} entries, from {counted(case.n, 'measurement')}"
    return f"{problem}{f' (trial {case.trial})' if case.trial else ''}: {'; '.join(parts) or 'not solved yet'}."


def _coefficients(name: str, outcomes: Sequence[Outcome], scene: Scene) -> None:
    if outcomes:
        exhibits.chart(
            name,
            charts.coefficients(outcomes),
            _verdict(outcomes, scene),
            say=False,
            data=lambda: marks_table(outcomes),
        )


def _residuals(outcomes: Sequence[Outcome], height: int, name: str = "Residual by iteration") -> None:
    if greedy := [outcome for outcome in outcomes if outcome.recovery.residual_norms.size]:
        ends = {o.title: o.recovery.residual_norms[-1] / (o.recovery.residual_norms[0] or 1) for o in greedy}
        best = min(greedy, key=lambda o: (max(round(ends[o.title], 9), 0), o.recovery.iterations))
        left = "nothing" if ends[best.title] < 1e-9 else f"{100 * ends[best.title]:.2g}\u00a0%"
        sentence = f"{best.title} leaves {left} of y after {counted(best.recovery.iterations, 'iteration')}."
        exhibits.chart(name, charts.residuals(greedy, height), sentence)


def _scoreboard(outcomes: Sequence[Outcome], waiting: Sequence[str], scene: Scene) -> None:
    rows = [
        {
            "Solver": outcome.title,
            "Recovered": "✓ yes" if outcome.recovered(scene.success) else "✕ no",
            "Support found": percent(outcome.hits / outcome.k),
            "Relative error": f"{np.sqrt(outcome.nmse):.2g}",
            "Iterations": str(outcome.recovery.iterations),
            "Time": duration(outcome.seconds),
            "Ended": outcome.recovery.stop_reason + _engine(outcome),
        }
        for outcome in outcomes
    ]
    rows += [{"Solver": SOLVERS[name].label, "Recovered": "…"} for name in waiting]
    table = pd.DataFrame(rows, dtype=object).fillna("")
    text.table(table, alt="Scoreboard")
    exhibits.offer("Scoreboard", "scoreboard.csv", lambda: to_csv(table))
    convex = [SOLVERS[name].label for name in scene.solvers if SOLVERS[name].convex]
    st.caption(
        "OLS here is *orthogonal* least squares, or forward selection. The support found is each estimate's k largest"
        " entries. " + (f"The greedy solvers are told k, unlike {listing(convex)}." if convex else "")
    )


def _engine(outcome: Outcome) -> str:
    recovery = outcome.recovery
    engine = f", by {recovery.engine}" if recovery.engine else ""
    lam = "" if outcome.lam is None else f", λ = {outcome.lam:.2g}"
    return engine + (" after the path failed its check" if recovery.fell_back else "") + lam
