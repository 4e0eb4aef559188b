"""A real signal rebuilt, and how sparse it is."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot
from recovery_lab.charts.theme import DECORATION, GREY, WRONG, tinted
from solvers.recovery import Floats

MOST_SAMPLES = 4096  # drawn of a long signal
ERROR_GAIN = 4


class Rebuilt(NamedTuple):
    title: str
    colour: str
    values: Floats
    quality: float  # dB


def signals(original: Floats, estimates: Sequence[Rebuilt]) -> Plot:
    """A panel for each estimate, over the original, with its error around zero."""
    original, share = original[:MOST_SAMPLES], 1 / len(estimates)
    t, traces, notes = np.arange(len(original)), [], []
    layout: dict[str, Any] = {}
    for i, estimate in enumerate(estimates):
        suffix, values = str(i + 1) if i else "", estimate.values[:MOST_SAMPLES]
        panel: dict[str, Any] = {"yaxis": f"y{suffix}", "hoverinfo": "x+y+name"}
        behind = theme.line("original", t, original, {"color": theme.faded(GREY, 0.45), "width": 4}, **panel)
        error = theme.line(f"{estimate.title}, error", t, values - original, {"color": WRONG, "width": 1}, **panel)
        traces += [
            behind | {"legendgroup": "original", "showlegend": i == 0} | ({"meta": DECORATION} if i else {}),
            error | {"legendgroup": "error", "showlegend": False},
            theme.line(estimate.title, t, values, {"color": estimate.colour, "width": 1.5}, showlegend=False, **panel),
        ]
        domain = [max(0.0, 1 - (i + 1) * share), 1 - (i + 0.18) * share]
        layout[f"yaxis{suffix}"] = theme.axis(
            "value", domain=domain, nticks=3, showgrid=False, matches="y" if i else None
        )
        notes.append(
            theme.caption(
                f"{tinted(f'<b>{estimate.title}</b>', estimate.colour)}  {estimate.quality:.1f} dB", 0, domain[1]
            )
        )
    traces.append(theme.legend_entry("error", mode="lines", line={"color": WRONG, "width": 1}))
    xaxis = theme.axis("sample", anchor=f"y{len(estimates)}" if len(estimates) > 1 else "y", showgrid=False)
    legend = theme.LEGEND | {"x": 1, "xanchor": "right", "y": 1}
    return theme.figure(
        traces, height=80 + 115 * len(estimates), xaxis=xaxis, annotations=notes, legend=legend, **layout
    )


def beside(left: Floats, right: Floats) -> Floats:
    return np.hstack([left, np.ones((len(left), 3)), right])


def with_error(original: Floats, estimate: Floats) -> Floats:
    """The picture, and next to it its error: black for none."""
    return beside(estimate, ERROR_GAIN * np.abs(estimate - original))


def picture(png: bytes) -> Plot:
    """For a stand-alone page, where it can be zoomed."""
    trace = {"type": "image", "source": f"data:image/png;base64,{base64.b64encode(png).decode()}", "hoverinfo": "x+y"}
    return theme.figure([trace], xaxis=theme.axis("column"), yaxis=theme.axis("row"))


def sorted_coefficients(coefficients: Floats, k: int) -> Plot:
    sizes = -np.sort(-np.abs(coefficients / np.abs(coefficients).max()), axis=1)
    mean = np.sqrt(np.mean(sizes**2, axis=0))
    trace = theme.line(
        "coefficients", np.arange(1, len(mean) + 1), np.maximum(mean / mean[0], 1e-7), {"color": "#1F77D0"}
    )
    return theme.figure(
        [trace],
        height=320,
        xaxis=theme.axis("rank within a block"),
        yaxis=theme.axis("size, over the largest (RMS of blocks)", log=True, dtick=1),
        shapes=[theme.rule(x=k)],
        annotations=[theme.caption(f" k = {k}", k, 0.9, xref="x")],
    )
