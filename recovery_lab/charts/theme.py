"""One look for every chart. Colours read on light and dark alike; text and grids take the page's own."""

import html
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.io.json import to_json_plotly

from recovery_lab.experiments.design import Series
from solvers.registry import SOLVERS

Trace = dict[str, Any]

GREY, WRONG, THEORY = "#8A8F98", "#E5484D", "#8E6FE0"
INK = {"color": "#7F8592"}  # for text with tinted parts: the page's own colour is translucent, and would fade them
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down", "x")
DECORATION = "decoration"  # the `meta` of a trace that is not data, and is left out of a chart's CSV
FORMULA_LINES = {
    "theorem": {"color": THEORY, "width": 3.5, "dash": "solid"},
    "sharper": {"color": THEORY, "width": 2, "dash": "dash"},
    "predicted": {"color": "rgba(138,143,152,0.45)", "width": 8},
    "donoho_tanner": {"color": GREY, "width": 3},
    "remark": {"color": GREY, "width": 2, "dash": "dot"},
}


def figure(traces: Sequence[Trace], *, height: int = 430, frames: Sequence[Trace] = (), **layout: Any) -> go.Figure:
    """Plotly's validation costs more than solving does, so it is skipped here and done in the tests."""
    base = {
        "template": {"layout": {}},
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 28, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"size": 13}},
        "hovermode": "closest",
        "font": {"size": 13},
    }
    return go.Figure({"data": list(traces), "layout": base | layout, "frames": list(frames)}, _validate=False)


def quick_figure(traces: Sequence[Trace], **layout: Any) -> go.Figure:
    """For a small chart that follows a slider. Streamlit hands plotly each figure twice, and plotly draws it again
    unless it has lists for arrays, a `datarevision` and no template. So this one carries its own neutral colours."""
    listed = [{key: v.tolist() if isinstance(v, np.ndarray) else v for key, v in trace.items()} for trace in traces]
    look: Trace = {
        "datarevision": zlib.crc32(to_json_plotly(listed).encode()),
        "font": {"size": 12, "family": '"Source Sans", sans-serif', **INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": faded(GREY, 0.6), "activecolor": GREY},
        "xaxis": {"showgrid": False, **layout.pop("xaxis")},
        "yaxis": {"gridcolor": faded(GREY, 0.25), **layout.pop("yaxis")},
    }
    quick = figure(listed, showlegend=False, **look, **layout)
    quick.layout.template = None
    return quick


def axis(title: str, *, log: bool = False, **options: Any) -> dict[str, Any]:
    scale = {"type": "log", "exponentformat": "power", "minexponent": 5} if log else {}
    return {"title": {"text": title, "standoff": 12}, "automargin": True, "zeroline": False, **scale, **options}


def log_axis(title: str, values: ArrayLike, **options: Any) -> dict[str, Any]:
    """A logarithmic axis that labels 1, 2 and 5 times each power of ten in full, or just the powers if it is long."""
    known = np.asarray(values, float)
    known = known[known > 0]
    if known.size == 0 or known.max() > 3000 * known.min():
        return axis(title, log=True, **options)
    powers = 10.0 ** np.arange(np.floor(np.log10(known.min())), np.log10(known.max()) + 1)
    ticks = np.outer(powers, (1, 2, 5)).ravel()
    return axis(title, log=True, tickvals=ticks, ticktext=[f"{tick:,.12g}" for tick in ticks], **options)


def rate_axis(title: str) -> dict[str, Any]:
    return axis(title, range=[-0.03, 1.04], tickformat=".0%")


def line(name: str, x: ArrayLike, y: ArrayLike, style: dict[str, Any], **options: Any) -> Trace:
    x, y = np.asarray(x, float), np.asarray(y, float)
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": style, **options}


def markers(name: str, x: ArrayLike, y: ArrayLike, style: dict[str, Any], **options: Any) -> Trace:
    return line(name, x, y, {}, mode="markers", marker=style, **options)


def band(
    name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float, **options: Any
) -> Trace:
    places, lows, highs = (np.asarray(values, float) for values in (x, low, high))
    known = ~np.isnan(lows + highs)
    outline = np.r_[places[known], places[known][::-1]], np.r_[lows[known], highs[known][::-1]]
    fill: Trace = {"fill": "toself", "fillcolor": faded(colour, opacity), "hoverinfo": "skip", "showlegend": False}
    return line(f"{name}, 95 % band", outline[0], outline[1], {"width": 0}, **fill, **options)


def solver_line(series: Series, x: ArrayLike, y: ArrayLike, variant: int = 0, **options: Any) -> Trace:
    """A solver has one colour and one dash everywhere; its values of L differ in their markers."""
    solver = SOLVERS[series.solver]
    # OLS and AOLS coincide, so OLS is the wide line underneath.
    style = {"color": solver.colour, "dash": solver.dash, "width": 4.5 if series.solver == "ols" else 2}
    marker = {"symbol": SYMBOLS[variant % len(SYMBOLS)], "size": 8 if variant else 6, "color": solver.colour}
    # Plotly packs a legend of groups. Otherwise it gives every entry the widest one's room: a row each, on a phone.
    defaults = {"mode": "lines+markers", "marker": marker, "legendgroup": series.title}
    return line(series.title, x, y, style, **defaults | options)


def variants(series: Sequence[Series]) -> dict[Series, int]:
    """Each series' place among those of its solver."""
    return {one: [other for other in series if other.solver == one.solver].index(one) for one in series}


def rule(*, x: float | None = None, y: float | None = None, colour: str = GREY) -> dict[str, Any]:
    """A dotted line across the plot."""
    if x is None:
        ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    else:
        ends = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    return {"type": "line", "line": {"color": colour, "width": 1, "dash": "dot"}, **ends}


def caption(text: str, x: float, y: float, **options: Any) -> dict[str, Any]:
    """Text placed in shares of the plot area."""
    placing = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
    return {"text": text, "x": x, "y": y, "showarrow": False, "font": INK, **placing, **options}


def tinted(text: str, colour: str) -> str:
    return f'<span style="color:{colour}">{text}</span>'


def key_entry(name: str) -> str:
    """A solver's dash, colour and label as text, for charts that cannot afford a legend."""
    solver = SOLVERS[name]
    stroke = {"solid": "——", "dot": "····", "dash": "– –", "longdash": "— —"}.get(solver.dash, "–·–")
    return tinted(f"<b>{stroke} {solver.label}</b>", solver.colour)


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: object) -> str:
    """Users' text for a label: plotly would read tags in it, and maths between dollar signs."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")
