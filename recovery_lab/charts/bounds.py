"""The answers ranked, the k log m law, and a theorem opened up."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from recovery_lab.charts import theme
from recovery_lab.charts.phase_transition.curves import formula_name
from recovery_lab.charts.theme import DECORATION, GREY, THEORY, WRONG
from recovery_lab.studies.bounds import Answer, Question
from recovery_lab.studies.formulas import Point, points_of
from recovery_lab.studies.phase_transition.view import AXES
from solvers.recovery import Floats
from solvers.registry import SOLVERS
from theory import Bound

KINDS = {"measurement": ("circle", GREY), "approximation": ("diamond", GREY), "guarantee": ("square", THEORY)}
FACTORS = {"p1": ("#3FA7A0", "dot"), "p2": ("#C98A1B", "dash"), "p3": (WRONG, "dashdot")}


def ranking(answers: Sequence[Answer]) -> go.Figure:
    known = [answer for answer in answers if not math.isnan(answer.n.value)]
    traces = []
    for kind, (symbol, colour) in KINDS.items():
        if rows := [(i, answer) for i, answer in enumerate(known) if answer.kind == kind]:
            value, low, high = np.array([answer.n for _, answer in rows]).T
            colours = [SOLVERS[answer.solver].colour if answer.solver else colour for _, answer in rows]
            errors = {"array": np.nan_to_num(high - value), "arrayminus": np.nan_to_num(value - low)}
            trace = theme.markers(kind, value, [i for i, _ in rows], {"symbol": symbol, "size": 12, "color": colours})
            traces.append(
                trace
                | {"mode": "markers+text", "text": [f"   {n:,.0f}" for n in value], "textposition": "middle right"}
                | {"error_x": errors | {"color": GREY, "thickness": 1, "width": 0}, "hoverinfo": "x+name"}
                | {"cliponaxis": False}
            )
    ns = [answer.n.value for answer in known] or [1]
    names = [answer.name + (" ★" if answer.papers else "") for answer in known]
    return theme.figure(
        traces,
        height=130 + 26 * len(known),
        margin={"l": 8, "r": 44, "t": 28, "b": 8},
        xaxis=theme.log_axis(
            f"{AXES['n']} (logarithmic)", [min(ns) / 2, 2 * max(ns)], range=np.log10([min(ns) / 1.4, 2.2 * max(ns)])
        ),
        yaxis=theme.axis(
            "answer", tickvals=list(range(len(known))), ticktext=names, range=[len(known) - 0.4, -0.6], showgrid=False
        ),
        showlegend=True,
    )


def law(question: Question, points: Sequence[list[Point]], here: Sequence[list[Point]]) -> go.Figure:
    """The guarantees start hidden, since they would flatten the rest."""
    traces = []
    for key in question.formulas:
        found = points_of(points, key, question.probability)
        hidden = key in ("theorem", "sharper") and "predicted" in question.formulas
        name, x, y = formula_name(key, question.noisy), [float(p.cell.m) for p in found], [p.value for p in found]
        traces.append(theme.line(name, x, y, theme.FORMULA_LINES[key], visible="legendonly" if hidden else True))
    for point in points_of(here, "predicted", question.probability):
        style = {"size": 13, "color": SOLVERS["aols"].colour}
        traces.append(theme.markers(f"your m: n ≈ {point.value:,.0f}", [float(point.cell.m)], [point.value], style))
    return theme.figure(
        traces,
        height=380,
        xaxis=theme.axis(f"{AXES['m']} (logarithmic)", log=True, dtick=1, minexponent=0, range=[1.7, 12.3]),
        yaxis=theme.axis(f"{AXES['n']} needed", rangemode="tozero"),
        showlegend=True,
    )


def factors(ns: Sequence[int], bounds: Sequence[Bound], n: int) -> go.Figure:
    traces = [theme.line("p1·p2·p3", ns, [bound.probability for bound in bounds], theme.FORMULA_LINES["theorem"])]
    for name, (colour, dash) in FACTORS.items():
        traces.append(theme.line(name, ns, [getattr(bound, name) for bound in bounds], {"color": colour, "dash": dash}))
    xaxis = theme.log_axis(f"{AXES['n']} (logarithmic)", ns)
    return theme.figure(
        traces, height=360, labels=True, xaxis=xaxis, yaxis=theme.rate_axis("probability"), shapes=[theme.rule(x=n)]
    )


def surface(epsilons: Floats, deltas: Floats, values: Floats, best: Bound, chosen: Bound) -> go.Figure:
    heat = {
        "type": "heatmap",
        "name": "bound",
        "x": deltas,
        "y": epsilons,
        "z": values.astype(np.float32),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, theme.faded(GREY, 0.12)], [1, THEORY]],
        "colorbar": {"thickness": 8, "tickformat": ".0%", "nticks": 3, "outlinewidth": 0},
        "hovertemplate": "δ = %{x:.3f}, ε = %{y:.3f}: %{z:.1%}<extra></extra>",
    }
    points = [
        theme.markers("yours", [chosen.delta], [chosen.eps], {"symbol": "circle-open", "size": 20, "color": WRONG})
    ]
    if best.probability > 0:
        points.append(
            theme.markers("best", [best.delta], [best.eps], {"symbol": "star", "size": 13, "color": "#E69F00"})
        )
    return theme.figure(
        [heat, *(point | {"meta": DECORATION} for point in points)],
        height=360,
        xaxis=theme.axis("δ", range=[0, 1], showgrid=False),
        yaxis=theme.axis("ε", range=[0, 1], showgrid=False),
        showlegend=True,
    )
