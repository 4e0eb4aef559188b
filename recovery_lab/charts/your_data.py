"""A fit to a user's data. Names pass through `theme.plain`, so that they stay text."""

import numpy as np
import pandas as pd

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot
from recovery_lab.charts.theme import DECORATION, GREY, plain
from recovery_lab.problems.dataset import Dataset
from recovery_lab.regression.model import Fit

MOST_POINTS = 3000
MOST_BARS = 40


def _short(name: str) -> str:
    return plain(name if len(name) <= 24 else name[:23] + "…")


def _drawn(values: np.ndarray) -> np.ndarray:
    return np.abs(values) if np.iscomplexobj(values) else values


def _target(data: Dataset) -> str:
    return f"|{_short(data.target)}|" if data.is_complex else _short(data.target)


def directions(data: Dataset, fit: Fit, colour: str) -> Plot:
    """The strength that is found in each direction, over what steering the antennas there would receive."""
    assert data.angles is not None and data.truth is not None
    beam, true, found = np.abs(data.y.conj() @ data.A) / len(data.y), data.truth != 0, list(fit.support)
    ring = {"symbol": "circle-open", "size": 14, "color": GREY, "line": {"width": 2}}
    traces = [
        theme.line("steering the antennas", data.angles, beam, {"color": GREY, "width": 1.5}),
        theme.markers("true waves", data.angles[true], np.abs(data.truth[true]), ring),
        theme.markers("found", data.angles[found], np.abs(fit.x[found]), {"color": colour, "size": 8}),
    ]
    return theme.figure(traces, height=320, xaxis=theme.axis("direction (degrees)"), yaxis=theme.axis("strength |xⱼ|"))


def contributions(data: Dataset, fit: Fit, colour: str, centred: bool) -> Plot:
    """Coefficients have different units, so the bars show what each column adds to the fit, in y's."""
    chosen = list(fit.support[:MOST_BARS])
    terms = data.A[:, chosen] * fit.x[chosen]
    if centred:
        terms -= terms.mean(axis=0)
    scale = np.abs(terms).max(initial=0) or 1
    sizes = scale * np.sqrt(np.mean(np.abs(terms / scale) ** 2, axis=0))
    sizes *= 1 if data.is_complex else np.sign(fit.x[chosen])
    places = list(range(1, len(chosen) + 1))
    bars = {"type": "bar", "orientation": "h", "name": "effect", "x": sizes, "y": places, "marker": {"color": colour}}
    bars |= {"text": [plain(data.names[j]) for j in chosen], "textposition": "none", "hoverinfo": "text+x"}
    labels = [f"{place}. {_short(data.names[j])}" for place, j in zip(places, chosen, strict=True)]
    return theme.figure(
        [bars],
        height=max(320, 90 + 20 * len(chosen)),
        xaxis=theme.axis(f"typical effect on {_short(data.target)}", zeroline=True),
        yaxis=theme.axis("chosen column", tickvals=places, ticktext=labels, autorange="reversed"),
    )


def _sample(data: Dataset, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    rows = np.unique(np.linspace(0, len(data.y) - 1, MOST_POINTS).astype(int))
    return data.y[rows].astype(np.result_type(data.A, data.y)), fit.predict(data.A)[rows]


def fitted(data: Dataset, fit: Fit, colour: str) -> Plot:
    y, estimate = map(_drawn, _sample(data, fit))
    ends, name = [y.min(), y.max()], _target(data)
    traces = [
        theme.line("", ends, ends, {"color": GREY, "width": 1}, hoverinfo="skip", meta=DECORATION),
        theme.markers("rows", estimate, y, {"color": colour, "size": 6, "opacity": 0.7}),
    ]
    return theme.figure(
        traces, height=320, xaxis=theme.axis(f"fitted {name}"), yaxis=theme.axis(name), showlegend=False
    )


def residuals(data: Dataset, fit: Fit, colour: str) -> Plot:
    y, estimate = _sample(data, fit)
    traces = [
        theme.markers("rows", _drawn(estimate), _drawn(y - estimate), {"color": colour, "size": 6, "opacity": 0.7})
    ]
    xaxis = theme.axis(f"fitted {_target(data)}")
    yaxis = theme.axis("|residual|" if data.is_complex else "residual")
    return theme.figure(traces, height=300, xaxis=xaxis, yaxis=yaxis, shapes=[theme.rule(y=0)])


def validation(curve: pd.DataFrame, chosen: int, colour: str) -> Plot:
    errors = {"array": curve["standard_error"].to_numpy(), "color": colour, "thickness": 1, "width": 2}
    trace = theme.line(
        "held-out error", curve["k"], curve["error"], {"color": colour}, mode="lines+markers", error_y=errors
    )
    yaxis = theme.axis("error on held-out rows (RMS)", rangemode="tozero")
    return theme.figure([trace], height=300, xaxis=theme.axis("columns k"), yaxis=yaxis, shapes=[theme.rule(x=chosen)])
