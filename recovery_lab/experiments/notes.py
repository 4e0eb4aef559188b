"""The small print under a sweep: why an overlay is zero or missing, and what the convex engine did."""

import math

import numpy as np
import pandas as pd

from recovery_lab.experiments.design import Cell
from recovery_lab.experiments.findings import Theory
from recovery_lab.experiments.overlays import FORMULAS, points_of
from recovery_lab.experiments.phase import LEVELS, Phase
from recovery_lab.wording import counted, percent
from solvers.convex.solve import ENGINES
from theory.bounds import bound

CULPRITS = {
    "p1": "p1, the chance that columns keep their lengths under projection,",
    "p2": "p2, the chance that the k true columns are well conditioned,",
    "p3": "p3, the chance that no wrong column wins a step,",
}


def theory_notes(phase: Phase, theory: Theory) -> list[str]:
    """Why an overlay is missing or zero, and how to read those that are there."""
    notes = [reason for key in phase.overlays if (reason := phase.why_silent(key))]
    if "theorem" in phase.shown:
        notes += _theorem_notes(phase, theory)
    if "remark" in phase.shown:
        needed = points_of(theory, "remark", LEVELS[-1]) if phase.axis else []
        notes.append(
            "Remark 1, n = 2k ln(m/β) for success 1 − β², is an approximation for large k"
            + (" that ignores noise" if phase.noisy else "")
            + (f": it asks for n = {needed[0].value:,.0f} for 95\u00a0% at {_where(phase.at)}." if needed else ".")
        )
    if needed := [point for point in points_of(theory, "sharper", LEVELS[-1]) if point.cell == phase.at]:
        notes.append(f"The sharper bound is not in the paper. It guarantees 95\u00a0% from n = {needed[0].value:,.0f}.")
    if "predicted" in phase.shown:
        notes.append("The prediction for OLS is not in the paper. It simulates the k true columns alone.")
    if phase.spec.k_over_n:
        notes.append(
            "The Donoho–Tanner curve is ℓ1's threshold for large Gaussian matrices without noise"
            + (
                ". Guarantees that need n > m lie beyond the right edge."
                if phase.has_donoho_tanner
                else ", and is not drawn here."
            )
        )
    if phase.shown and phase.metric == "prr":
        notes.append("The overlays are for exact recovery, and the partial rate is never below the exact one.")
    return notes


def _where(cell: Cell) -> str:
    return f"m = {cell.m:,}, k = {cell.k}" + ("" if cell.snr_db is None else f", {cell.snr_db:g} dB")


def _theorem_notes(phase: Phase, theory: Theory) -> list[str]:
    at, title = phase.at, FORMULAS["theorem"].title(phase.noisy)
    notes: list[str] = []
    if at.k > at.m:
        return notes
    ratios = phase.model.ratios(at.k, at.snr_db)
    if ratios is not None:
        notes.append(
            f"{title} needs min|xⱼ| > (1 + δ)‖ν‖. At {_where(at)}, {percent(float(np.mean(ratios > 1)))} of the trials"
            " meet that for some δ. It is averaged over the trials' own signals, and so cannot rise above that share."
        )
    if ratios is not None and ratios.max() <= 1:
        return notes
    curve = points_of(theory, "theorem")
    zeros = [point.cell for point in curve if point.value == 0]
    if phase.axis == "n" and zeros:
        inside = min(zeros, key=lambda cell: abs(cell.n - at.n))
        notes.append(f"{title} is exactly 0 up to n ≈ {zeros[-1].n:,}. {_blame(inside, ratios)}")
    elif zeros or phase.axis is None:
        cell = at if phase.axis is None else min(zeros, key=lambda cell: cell != at)
        reach = "all" if len(zeros) == len(curve) else "part"
        lead = "" if phase.axis is None else f"{title} is exactly 0 over {reach} of this range. "
        needed = [p for p in points_of(theory, "theorem", LEVELS[-1]) if p.cell == at and not math.isnan(p.value)]
        tail = f" For 95\u00a0% at {_where(at)} it needs n = {needed[0].value:,.0f}." if needed else ""
        if blame := _blame(cell, phase.model.ratios(cell.k, cell.snr_db)):
            notes.append(lead + blame + tail)
    return notes


def _blame(cell: Cell, ratios: np.ndarray | None) -> str:
    best = bound(cell.n, cell.m, cell.k, None if ratios is None else float(ratios.max()))
    if best.probability > 0:
        return ""
    return f"At n = {cell.n:,}, {_where(cell)}, the theorem's factor {CULPRITS[best.weakest]} is 0."


def engine_note(table: pd.DataFrame) -> str:
    """Which engine ran the convex solvers, and how often it gave up."""
    convex = table[table["engine"].isin(ENGINES)] if "engine" in table else table.iloc[:0]
    if not (solves := int(convex["trials"].sum())):
        return ""
    if convex["engine"].iloc[0] == "path":
        handed = int(convex["fallbacks"].sum())
        text = f"The certified path engine ran {counted(solves, 'convex solve')}, and handed {handed:,} to cvxpy."
    else:
        text = f"cvxpy (Clarabel) ran {counted(solves, 'convex solve')}."
    failures = int(convex["solver_failures"].sum())
    return text + (f" cvxpy failed on {failures:,}, which count as not recovered." if failures else "")
