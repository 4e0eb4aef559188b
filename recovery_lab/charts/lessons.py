"""The charts that only a lesson needs."""

from collections.abc import Sequence

import numpy as np

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot, Trace
from solvers.recovery import Floats
from solvers.registry import SOLVERS


def sizes_against_noise(sizes: Floats, found: np.ndarray, level: float) -> Plot:
    ranks = np.arange(1, len(sizes) + 1)
    traces = [
        theme.line("noise level", [0.5, len(sizes) + 0.5], [level] * 2, {"color": theme.GREY, "dash": "dash"}),
        theme.markers("found", ranks[found], sizes[found], {"color": SOLVERS["ols"].colour, "size": 11}),
        theme.markers(
            "missed", ranks[~found], sizes[~found], {"color": theme.WRONG, "size": 11, "symbol": "diamond-open"}
        ),
    ]
    yaxis = theme.log_axis("size |xⱼ|", [level / 2, sizes[-1] / 2, 2 * sizes[0]])
    return theme.figure(traces, height=320, xaxis=theme.axis("non-zeros, largest first"), yaxis=yaxis, showlegend=True)


def ball_and_line(a: Floats, answer: Floats, order: int, slider: str, tilts: Sequence[float]) -> Plot:
    """The solutions of aᵀx = a₁, and the smallest ball of the ℓ1 or the ℓ2 norm that touches them.

    The line turns about the true x, and follows the pointer: `meta.handle` gives its direction at each of the slider's
    stops, whose tilts are in degrees.
    """
    colour, angles = SOLVERS["bp" if order == 1 else "aols"].colour, np.linspace(0, 2 * np.pi, 5 if order == 1 else 121)
    radius, reach = np.linalg.norm(answer, order), np.array([-9, 9])
    ring = {"symbol": "circle-open", "size": 18, "color": theme.GREY, "line": {"width": 2.5}}
    filled = {"fill": "toself", "fillcolor": theme.faded(colour, 0.2), "hoverinfo": "skip"}
    traces = [
        theme.line(f"ℓ{order} ball", radius * np.cos(angles), radius * np.sin(angles), {"color": colour}, **filled),
        theme.line("solutions", 1 - reach * a[1], reach * a[0], {"color": theme.THEORY, "width": 4}, hoverinfo="skip"),
        theme.markers("true x", [1], [0], ring),
        theme.markers("answer", answer[:1], answer[1:], {"color": colour, "size": 11}),
    ]
    fixed: Trace = {"zeroline": True, "fixedrange": True, "showgrid": False, "dtick": 1}
    return theme.figure(
        traces,
        height=340,
        margin={"l": 48, "r": 8, "t": 30, "b": 44},
        xaxis=theme.axis("x₁", range=[-1.3, 1.9], **fixed),
        yaxis=theme.axis("x₂", range=[-1.2, 1.2], scaleanchor="x", **fixed),
        dragmode=False,
        meta={"handle": {"slider": slider, "pivot": [1, 0], "degrees": [90 + tilt for tilt in tilts]}},
    )
