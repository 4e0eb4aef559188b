"""Success over the (n, k) plane, or over (n/m, k/n), and its contours."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from recovery_lab.charts import theme
from recovery_lab.charts.curves import formula_name
from recovery_lab.charts.theme import DECORATION, GREY, Trace
from recovery_lab.experiments.design import Series
from recovery_lab.experiments.overlays import Point, points_of
from recovery_lab.experiments.phase import AXES, LEVELS, Phase, by_series
from solvers.registry import SOLVERS
from theory.donoho_tanner import donoho_tanner


def _place(phase: Phase, n: Any, k: Any) -> tuple[np.ndarray, np.ndarray]:
    n, k = np.asarray(n, float), np.asarray(k, float)
    return (n / phase.at.m, k / n) if phase.spec.k_over_n else (n, k)


def _titles(phase: Phase) -> tuple[str, str]:
    return ("undersampling n/m", "sparsity k/n") if phase.spec.k_over_n else (AXES["n"], AXES["k"])


def _theory_lines(phase: Phase, theory: Sequence[list[Point]], **options: Any) -> list[Trace]:
    traces = []
    for key in phase.shown:
        if points := [point for point in points_of(theory, key, LEVELS[-1]) if not math.isnan(point.value)]:
            x, y = _place(phase, [point.value for point in points], [point.cell.k for point in points])
            traces.append(theme.line(formula_name(key, phase.noisy), x, y, theme.FORMULA_LINES[key], **options))
    if phase.has_donoho_tanner:
        x = np.linspace(0.005, 1, 120)
        name, style = "Donoho–Tanner (ℓ1, 50 %)", theme.FORMULA_LINES["donoho_tanner"]
        traces.append(theme.line(name, x, [donoho_tanner(share) for share in x], style, **options))
    return traces


def together(phase: Phase, lines: pd.DataFrame, theory: Sequence[list[Point]], level: float) -> go.Figure:
    """Every solver's contour at one level, on an axis long enough to reach the theorem's."""
    groups = dict(by_series(lines[lines["level"] == level].dropna(subset=["n", "k"])))
    variants = theme.variants(list(groups))
    traces = [theme.solver_line(s, *_place(phase, rows["n"], rows["k"]), variants[s]) for s, rows in groups.items()]
    traces += _theory_lines(phase, theory)
    across, up = _titles(phase)
    if phase.spec.k_over_n:
        xaxis, yaxis = (
            theme.axis(across, range=[0, max(1, max(phase.spec.n) / phase.at.m)]),
            theme.axis(up, range=[0, 1]),
        )
    else:
        xaxis = theme.log_axis(f"{across} (logarithmic)", np.concatenate([[], *(trace["x"] for trace in traces)]))
        yaxis = theme.axis(up, rangemode="tozero")
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=True, height=440)


def solver_map(
    phase: Phase, series: Series, rows: pd.DataFrame, lines: pd.DataFrame, theory: Sequence[list[Point]]
) -> go.Figure:
    """One solver's success rates with its contours. Each cell's `customdata` is its row in the table."""
    colour, (across, up) = SOLVERS[series.solver].colour, _titles(phase)
    ns = np.unique(rows["n"])
    heights = np.array(sorted(phase.spec.k_over_n)) if phase.spec.k_over_n else np.unique(rows["k"])
    ks = np.maximum(1, np.outer(heights, ns).round()) if phase.spec.k_over_n else np.tile(heights[:, None], len(ns))
    rates = dict(zip(zip(rows["n"], rows["k"], strict=True), rows["err"], strict=True))
    x = _place(phase, ns, 0)[0]
    traces: list[Trace] = [
        {
            "type": "heatmap",
            "name": "success rate",
            "x": x,
            "y": heights,
            "z": [[rates.get(cell, np.nan) for cell in zip(ns, line, strict=True)] for line in ks],
            "zmin": 0,
            "zmax": 1,
            "colorscale": [[0, theme.faded(GREY, 0.12)], [1, theme.faded(colour, 0.9)]],
            "colorbar": {"thickness": 8, "tickformat": ".0%", "nticks": 3, "xpad": 2, "outlinewidth": 0},
            "hoverinfo": "skip",
        }
    ]
    quiet: Trace = {"hoverinfo": "skip", "showlegend": False}
    for level, dash in zip(LEVELS, ("dash", "solid"), strict=True):
        contour = lines[lines["level"] == level].dropna(subset=["n", "k"])
        place = _place(phase, contour["n"], contour["k"])
        traces.append(theme.line("", *place, {"color": "rgba(255,255,255,0.8)", "width": 4}, meta=DECORATION, **quiet))
        traces.append(
            theme.line(f"{level:.0%} contour", *place, {"color": "#222", "width": 1.5, "dash": dash}, **quiet)
        )
    traces += _theory_lines(phase, theory, **quiet)

    # A heatmap reports no clicks, so invisible markers lie over its cells.
    measured = rows[rows["trials"] > 0]
    traces.append(
        theme.markers(
            "",
            *_place(phase, measured["n"], measured["k"]),
            {"symbol": "square", "size": 16, "color": "rgba(0,0,0,0)"},
            customdata=measured.index.tolist(),
            text=[f"n = {r.n}, k = {r.k}: {r.successes:.0f} of {r.trials:.0f}" for r in measured.itertuples()],
            hovertemplate="%{text}<extra></extra>",
            showlegend=False,
            meta=DECORATION,
        )
    )
    return theme.figure(
        traces,
        height=290,
        xaxis=theme.axis(across, range=_extent(x), showgrid=False),
        yaxis=theme.axis(up, range=_extent(heights), showgrid=False),
        annotations=[theme.caption(theme.tinted(f"<b>{series.title}</b>", colour), 0, 1)],
    )


def _extent(centres: np.ndarray) -> list[float]:
    first, last = np.diff(centres)[[0, -1]] if len(centres) > 1 else (1, 1)
    return [centres[0] - first / 2, centres[-1] + last / 2]
