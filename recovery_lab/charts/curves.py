"""A measured quantity against one parameter, with confidence bands and theory."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from recovery_lab.charts import theme
from recovery_lab.charts.theme import THEORY, Trace
from recovery_lab.experiments.overlays import FORMULAS, Point, points_of
from recovery_lab.experiments.phase import AXES, METRICS, NMSE_FLOOR, Phase, by_series
from solvers.registry import SOLVERS

MARGIN = {"l": 68, "r": 12, "t": 28, "b": 58}  # fits the labels: plotly widens a margin by drawing all again


def measured_traces(table: pd.DataFrame, axis: str, metric: str) -> list[Trace]:
    """Bands, then lines. Each point's `customdata` is its row in the table."""
    groups = dict(by_series(table[table["trials"] > 0], axis))
    variants, floor = theme.variants(list(groups)), NMSE_FLOOR if metric == "nmse" else 0
    bands, lines, opacity = [], [], round(min(0.16, 0.6 / max(len(groups), 1)), 3)  # bands overlap, and add up
    for series, rows in groups.items():
        if axis == "L" and rows["L"].isna().all():  # it takes no L: a level line
            Ls = table["L"].dropna().unique()
            rows = pd.concat([rows.assign(L=L) for L in ((Ls.min(), Ls.max()) if len(Ls) else (1,))])
        x, y = rows[axis].to_numpy(float), np.maximum(rows[metric].to_numpy(), floor)
        low, high = (np.maximum(rows[f"{metric}_{end}"].to_numpy(), floor) for end in ("low", "high"))
        shown = ".3g" if metric == "nmse" else ".1%"
        hover = f"{AXES[axis]} = %{{x}}<br>{METRICS[metric]} %{{y:{shown}}}<extra>{series.title}</extra>"
        bands.append(
            theme.band(series.title, x, low, high, SOLVERS[series.solver].colour, opacity, legendgroup=series.title)
        )
        lines.append(
            theme.solver_line(series, x, y, variants[series], customdata=rows.index.tolist(), hovertemplate=hover)
        )
    return bands + lines


def axes(axis: str, metric: str, traces: Sequence[Trace]) -> dict[str, Any]:
    x = np.concatenate([[], *(trace["x"] for trace in traces)])
    wide = axis in ("n", "m") and x.size and x.max() > 8 * x.min()
    xaxis = theme.log_axis(f"{AXES[axis]} (logarithmic)", x) if wide else theme.axis(AXES[axis])
    if wide:
        xaxis["range"] = [math.log10(x.min()) - 0.03, math.log10(x.max()) + 0.03]
    if metric == "nmse":
        return {"xaxis": xaxis, "yaxis": theme.axis(f"{METRICS[metric]} (floor 10⁻¹²)", log=True)}
    return {"xaxis": xaxis, "yaxis": theme.rate_axis(METRICS[metric])}


def formula_name(key: str, noisy: bool) -> str:
    return f"{FORMULAS[key].title(noisy)} ({'guarantee' if FORMULAS[key].guarantee else 'approximation'})"


def phase_curves(
    phase: Phase,
    table: pd.DataFrame,
    theory: Sequence[list[Point]],
    gap: tuple[float, float, float] | None = None,
    height: int = 430,
) -> go.Figure:
    """`gap` is a level, and the n at which a measured curve and the theorem reach it."""
    assert phase.axis
    traces = measured_traces(table, phase.axis, phase.metric)
    for key in phase.shown:
        if points := points_of(theory, key):
            y = [point.value for point in points]
            if phase.axis == "L":
                x, y = [min(phase.spec.L), max(phase.spec.L)], y * 2
            else:
                x = [getattr(point.cell, phase.axis) for point in points]
            hover = f"%{{x}}: %{{y:.1%}}<extra>{FORMULAS[key].title(phase.noisy)}</extra>"
            trace = theme.line(formula_name(key, phase.noisy), x, y, theme.FORMULA_LINES[key], hovertemplate=hover)
            traces.append(trace | {"zorder": -1})
    layout = axes(phase.axis, phase.metric, traces)
    if gap:
        layout["annotations"] = _gap_arrow(*gap, log=layout["xaxis"].get("type") == "log")
    return theme.figure(traces, height=height, showlegend=True, margin=MARGIN, **layout)


def _gap_arrow(level: float, measured: float, promised: float, log: bool) -> list[dict[str, Any]]:
    left, right = (math.log10(n) if log else n for n in (measured, promised))
    arrow = {"arrowside": "end+start", "arrowhead": 2, "startarrowhead": 2, "arrowwidth": 1.5, "arrowcolor": THEORY}
    label = f"<b>× {promised / measured:,.0f}</b>"
    return [
        {"text": "", "x": right, "y": level, "ax": left, "ay": level, "axref": "x", "ayref": "y", **arrow},
        {"text": label, "x": right, "y": level, "xanchor": "right", "yanchor": "top", "showarrow": False}
        | {"font": {"color": THEORY, "size": 22}, "xshift": -30, "yshift": -4, "align": "right"},
    ]
