"""The Your data page's fit."""

import numpy as np
import pandas as pd
import streamlit as st

from recovery_lab.charts import your_data as charts
from recovery_lab.files.spreadsheet import to_csv
from recovery_lab.problems.dataset import Dataset
from recovery_lab.scheduling.jobs import Task, need_for
from recovery_lab.studies.your_data import fitting
from recovery_lab.studies.your_data.coherence import coherence_sentence, compared_columns
from recovery_lab.studies.your_data.fitting import Fit, FitSettings
from recovery_lab.ui import exhibits, live, settings, sidebar, text
from recovery_lab.wording import counted, excerpt, some
from solvers.registry import SOLVERS

MOST_TABLE_ROWS = 100


def _fit_given_k(data: Dataset, method: FitSettings, k: int) -> tuple[Fit, None]:
    return fitting.fit_k(data, method, k), None


def _fit_to_tolerance(data: Dataset, method: FitSettings, tolerance: float, most_k: int) -> tuple[Fit, None]:
    return fitting.fit_to_tolerance(data, method, tolerance, most_k), None


def fit_controls(data: Dataset, intercept: bool) -> tuple[FitSettings, Task]:
    with st.sidebar:
        solver = SOLVERS[settings.solver.control()]
        rule = settings.rule.control()
        k = (settings.data_k if rule == "given" else settings.most_k).control()
        tolerance = settings.tolerance.control() if rule == "tolerance" else None
        L = sidebar.option((solver.name,), settings.L)
        engine = settings.sweep_engine.control() if solver.convex and not data.is_complex else "path"
    method, (n, m) = FitSettings(solver.name, intercept, L, engine), data.A.shape
    once = 2e-8 * n * m + method.runs_as(n).estimate(
        n, m, min(k, n, m) * (3 if solver.convex else 1), engine, data.is_complex
    )
    if solver.penalised and data.is_complex:  # FISTA looks for the penalty
        once += 12 * SOLVERS["fista"].estimate(n, m, 1, engine, True)
    if rule == "given":
        return method, Task(_fit_given_k, (data, method, k), once)
    if rule == "tolerance":
        return method, Task(_fit_to_tolerance, (data, method, tolerance, k), min(k, n, m) * once / 2)
    return method, Task(fitting.fit_by_validation, (data, method, k), fitting.FOLDS * min(k, m, 60) * once / 2)


def show(data: Dataset, method: FitSettings, task: Task) -> None:
    alike = Task(coherence_sentence, (data, method.intercept), 1e-3 + 4e-11 * len(data.y) * compared_columns(data) ** 2)
    run = live.attach("data", need_for(task, private=True), need_for(alike, private=True), automatic=15, preview=0)

    def draw() -> None:
        for fit, curve in run.results(0):
            _fit(data, method, fit, curve)
        for sentence in run.results(1):
            st.markdown(text.literal(sentence))

    live.show(run, draw, label="Fit")


def _fit(data: Dataset, method: FitSettings, fit: Fit, curve: pd.DataFrame | None) -> None:
    solver, left = SOLVERS[method.solver], fitting.unexplained(data, fit, method.intercept)
    names = some(excerpt(data.names[j], 24) for j in fit.support) if fit.support else "no column"
    explained = f"{100 * (1 - left**2):.1f}\u00a0% of the {'variance' if method.intercept else 'energy'}"
    sentence = f"{solver.title(method.L)} chose {names}, explaining {explained} of {excerpt(data.target, 24)}."
    if data.truth is not None:
        true = np.flatnonzero(data.truth)
        sentence += f" It found {len(np.intersect1d(true, fit.support))} of {counted(len(true), 'true non-zero')}."
    st.markdown(text.literal(sentence))

    residual = data.y - fit.predict(data.A)
    rows = pd.DataFrame({"observed": data.y, "fitted": data.y - residual, "residual": residual})
    table = fit.table(data)
    if method.intercept:
        table = pd.concat([pd.DataFrame([{"order": 0, "column": "(intercept)", "coefficient": fit.intercept}]), table])
    first, second = st.columns(2)
    with first:
        if data.angles is None:
            order = "largest first" if solver.penalised else "in the order chosen"
            words = f"The columns, {order}. Each bar is a coefficient times its column's spread."
            figure = charts.contributions(data, fit, solver.colour, method.intercept)
        else:
            words = "Steering the antennas shows a wide peak for each wave, and false ones. A sparse fit shows points."
            figure = charts.directions(data, fit, solver.colour)
        exhibits.chart("Chosen columns", figure, words, data=lambda: table)
    with second:
        centred = ", once both are centred" if method.intercept else ""
        words = f"The residual is {100 * left:.3g}\u00a0% of the target{centred}."
        exhibits.chart("Fit", charts.fitted(data, fit, solver.colour), words, data=lambda: rows)
    shown = table.head(MOST_TABLE_ROWS).map(lambda cell: f"{cell:.6g}" if isinstance(cell, float | complex) else cell)
    text.table(
        shown.replace(["nan", "nan+0j"], "").rename(columns=str.capitalize), alt="Coefficients, in the data's own units"
    )
    with st.container(horizontal=True):
        exhibits.download("Coefficients", "coefficients.csv", lambda: to_csv(table))
        exhibits.download("Fit and residuals", "fit-and-residuals.csv", lambda: to_csv(rows))
    text.notes(
        [*fit.remarks, (f"The download has all {len(table)} coefficients." if len(table) > MOST_TABLE_ROWS else "")]
    )
    if curve is not None:
        words = (
            f"{fitting.FOLDS}-fold cross-validation chose k = {fit.k}, the least whose error is within one standard"
            f" error of the lowest, at k = {curve['k'][curve['error'].idxmin()]}."
        )
        exhibits.chart("Cross-validation", charts.validation(curve, fit.k, solver.colour), words, data=lambda: curve)
    words = f"The largest residual is {np.abs(residual).max():.3g}. A pattern means that the fit misses something."
    exhibits.chart("Residuals", charts.residuals(data, fit, solver.colour), words, data=lambda: rows)
