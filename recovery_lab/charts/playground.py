"""One problem: each solver's coefficients, and the residuals.

These follow a slider, so they avoid what plotly is slow to lay out: subplots, annotations and legends.
"""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from recovery_lab.charts import theme
from recovery_lab.charts.theme import DECORATION, GREY, WRONG, Trace, axis, tinted
from recovery_lab.experiments.cases import Outcome
from recovery_lab.experiments.design import Series
from solvers.registry import SOLVERS

PANEL, FRAME = 96, 72  # pixels: each solver's panel, and the key and x axis that they share
REACH = 0.3  # of a panel's height: the largest coefficient
RESIDUAL_FLOOR = 1e-6  # of ‖y‖: an exact fit is drawn here, so that 10⁻¹⁶ does not flatten the rest

FIXED: Trace = {"automargin": False, "ticklabeloverflow": "allow"}  # or plotly measures every label
KEY = f"{tinted('○', GREY)} true   ● found   {tinted('◇', WRONG)} missed   {tinted('✕', WRONG)} false pick"
MARKS = {  # symbol, colour (None: the solver's) and size
    "below the k largest": ("circle", None, 3),
    "true": ("circle-open", GREY, 11),
    "found": ("circle", None, 6),
    "missed": ("diamond-open", WRONG, 9),
    "false pick": ("x", WRONG, 7),
}


def _colour(outcome: Outcome) -> str:
    return SOLVERS[outcome.solver].colour if outcome.solver else theme.THEORY


def _labels(x: float, y: Sequence[float], text: Sequence[str], position: str = "middle right") -> Trace:
    quiet: Trace = {"hoverinfo": "skip", "cliponaxis": False, "textfont": theme.INK, "meta": DECORATION}
    return theme.line("", [x] * len(y), y, {}, mode="text", text=list(text), textposition=position, **quiet)


def coefficients(outcomes: Sequence[Outcome]) -> go.Figure:
    """A panel for each solver, all on one scale: panel i is centred on the height −i."""
    truth, levels = outcomes[0].truth, [-i for i in range(len(outcomes))]
    true, m = np.flatnonzero(truth).tolist(), len(truth)
    largest = max(np.abs(truth).max(), *(np.abs(outcome.recovery.x).max() for outcome in outcomes))
    scale, tick = REACH / largest, float(f"{0.75 * largest:.1g}")
    span = [-0.02 * m - 0.5, 1.02 * m - 0.5]

    # Each stroke is a start, an end and a gap.
    strokes = [[(span[0], level), (span[1], level)] for level in levels]
    strokes += [[(j, level), (j, level + scale * truth[j])] for level in levels for j in true]
    path = np.array([[*stroke, (np.nan, np.nan)] for stroke in strokes]).reshape(-1, 2)

    points = [
        (
            j,
            level + scale * value,
            f"{kind}: x[{j}] = {value:.4g}",
            symbol,
            colour or _colour(outcome),
            size,
        )
        for level, outcome in zip(levels, outcomes, strict=True)
        for kind, j, value in outcome.marks()
        for symbol, colour, size in [MARKS[kind]]
    ]
    x, y, words, symbols, colours, sizes = map(list, zip(*points, strict=True))
    outlines = {"width": [1.5 * symbol.endswith("open") for symbol in symbols]}
    style = {"symbol": symbols, "color": colours, "size": sizes, "opacity": 1, "line": outlines}
    titles = [f"{tinted(f'<b>{o.title}</b>', _colour(o))}  {o.hits} of {o.k} found" for o in outcomes]
    ticks: Trace = {
        "tickvals": [level + sign * scale * tick for level in levels for sign in (-1, 1)],
        "ticktext": [f"−{tick:g}", f"{tick:g}"] * len(levels),
    }
    return theme.quick_figure(
        [
            theme.line("", path[:, 0], path[:, 1], {"color": theme.faded(GREY, 0.6), "width": 1}, hoverinfo="skip"),
            theme.markers("", x, y, style, text=words, hovertemplate="%{text}<extra></extra>"),
            _labels(span[0], [0.7, *(level + 0.46 for level in levels)], [KEY, *titles]),
        ],
        height=FRAME + PANEL * len(outcomes),
        xaxis=axis("index j", range=span, **FIXED),
        yaxis=axis("xⱼ", range=[levels[-1] - 0.42, 0.82], showgrid=False, fixedrange=True, **FIXED, **ticks),
        margin={"l": 48, "r": 8, "t": 2, "b": 44},
    )


def residuals(outcomes: Sequence[Outcome], height: int) -> go.Figure:
    traces = []
    for outcome in outcomes:
        norms = outcome.recovery.residual_norms
        shares = np.maximum(norms / (norms[0] or 1), RESIDUAL_FLOOR)
        traces.append(theme.solver_line(Series(outcome.solver), np.arange(len(norms)), shares, mode="lines"))
    shown = np.concatenate([trace["y"] for trace in traces])
    if shown.min() < 1e-3:
        ticks: Trace = {"tickvals": [1, 1e-2, 1e-4, RESIDUAL_FLOOR], "ticktext": ["1", "10⁻²", "10⁻⁴", "≤10⁻⁶"]}
        yaxis = axis("‖r‖ / ‖y‖", log=True, **FIXED, **ticks)
    else:
        yaxis = theme.log_axis("‖r‖ / ‖y‖", shown, **FIXED)
    key = "<br>".join(theme.key_entry(outcome.solver) for outcome in outcomes)
    return theme.quick_figure(
        [*traces, _labels(0, [shown.min()], [key], "top right")],
        height=height,
        xaxis=axis("iteration", **FIXED),
        yaxis=yaxis,
        margin={"l": 64, "r": 8, "t": 8, "b": 44},
    )
