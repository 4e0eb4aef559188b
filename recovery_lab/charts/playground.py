"""One problem: each solver's coefficients, and the residuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from recovery_lab.charts import theme
from recovery_lab.charts.theme import GREY, WRONG, Trace, axis, tinted
from recovery_lab.experiments.cases import Outcome
from recovery_lab.experiments.design import Series
from solvers.registry import SOLVERS

PANEL, FRAME = 92, 72  # pixels: each solver's panel, and the key and x axis that they share
RESIDUAL_FLOOR = 1e-6  # of ‖y‖: an exact fit is drawn here, so that 10⁻¹⁶ does not flatten the rest

KEY = f"{tinted('○', GREY)} true   ● found   {tinted('◇', WRONG)} missed   {tinted('✕', WRONG)} false pick"


def coefficients(outcomes: Sequence[Outcome]) -> go.Figure:
    """A panel for each solver, on one scale. They are one figure because each further chart slows a redraw."""
    truth = outcomes[0].truth
    reach = 1.25 * max(np.abs(truth).max(), *(np.abs(outcome.recovery.x).max() for outcome in outcomes))
    tick = float(f"{reach / 1.7:.1g}")
    share = 1 / len(outcomes)
    traces: list[Trace] = []
    layout: dict[str, Any] = {}
    notes = [theme.caption(KEY, 0, 1, yshift=4, font={"size": 12})]
    for i, outcome in enumerate(outcomes):
        suffix, top = str(i + 1) if i else "", 1 - i * share
        traces += _panel(outcome, yaxis=f"y{suffix}")
        domain = [max(0.0, top - share), top - 0.22 * share]
        layout[f"yaxis{suffix}"] = axis(
            "xⱼ", domain=domain, range=[-reach, reach], showgrid=False, tickvals=[-tick, tick]
        )
        layout[f"yaxis{suffix}"] |= {"zeroline": True, "zerolinecolor": theme.faded(GREY, 0.5), "automargin": False}
        title = tinted(f"<b>{outcome.title}</b>", SOLVERS[outcome.solver].colour)
        notes.append(theme.caption(f"{title}  {outcome.hits} of {outcome.k} found", 0, domain[1], yshift=-3))
    bottom = f"y{len(outcomes)}" if len(outcomes) > 1 else "y"
    span = [-0.02 * len(truth) - 0.5, 1.02 * len(truth) - 0.5]
    return theme.figure(
        traces,
        height=FRAME + PANEL * len(outcomes),
        xaxis=axis("index j", anchor=bottom, range=span, showgrid=False, automargin=False),
        margin={"l": 44, "r": 8, "t": 28, "b": 44},
        annotations=notes,
        showlegend=False,
        **layout,
    )


def _panel(outcome: Outcome, yaxis: str) -> list[Trace]:
    truth, estimate, colour = outcome.truth, outcome.recovery.x, SOLVERS[outcome.solver].colour
    true = np.flatnonzero(truth)
    hits = np.intersect1d(true, outcome.found)
    groups = (
        ("below the k largest", np.setdiff1d(outcome.recovery.support, outcome.found), estimate, "circle", colour, 3),
        ("true", hits, truth, "circle-open", GREY, 11),
        ("found", hits, estimate, "circle", colour, 6),
        ("missed", np.setdiff1d(true, hits), truth, "diamond-open", WRONG, 9),
        ("false pick", np.setdiff1d(outcome.found, hits), estimate, "x", WRONG, 7),
    )
    points = [(kind, j, values[j], *look) for kind, places, values, *look in groups for j in places]
    kinds, x, y, symbols, colours, sizes = (list(column) for column in zip(*points, strict=True))
    style = {"symbol": symbols, "color": colours, "size": sizes, "opacity": 1}
    hover = "%{text}<br>x[%{x}] = %{y:.4g}<extra></extra>"
    style["line"] = {"width": [1.5 * symbol.endswith("open") for symbol in symbols]}
    return [
        theme.stems(true, truth[true], theme.faded(GREY, 0.7), yaxis=yaxis),
        theme.markers(outcome.title, x, y, style, yaxis=yaxis, text=kinds, hovertemplate=hover),
    ]


def residuals(outcomes: Sequence[Outcome], height: int) -> go.Figure:
    traces = []
    for outcome in outcomes:
        norms = outcome.recovery.residual_norms
        shares = np.maximum(norms / (norms[0] or 1), RESIDUAL_FLOOR)
        traces.append(theme.solver_line(Series(outcome.solver), np.arange(len(norms)), shares))
    ticks = {"tickvals": [1, 1e-2, 1e-4, RESIDUAL_FLOOR], "ticktext": ["1", "10⁻²", "10⁻⁴", "≤10⁻⁶"]}
    deep = min(trace["y"].min() for trace in traces) < 1e-3
    shown = np.concatenate([trace["y"] for trace in traces])
    return theme.figure(
        traces,
        height=height,
        xaxis=axis("iteration", automargin=False),
        yaxis=(axis("‖r‖ / ‖y‖", log=True, **ticks) if deep else theme.log_axis("‖r‖ / ‖y‖", shown))
        | {"automargin": False},
        margin={"l": 64, "r": 8, "t": 28, "b": 44},
        showlegend=True,
    )
