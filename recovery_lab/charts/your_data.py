"""A fit to a user's data. Names pass through `theme.plain`, so that they stay text."""

import numpy as np
import pandas as pd

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot
from recovery_lab.charts.theme import DECORATION, GREY, plain
from recovery_lab.problems.dataset import Dataset
from recovery_lab.studies.your_data.fitting import Fit

MOST_POINTS = 3000
MOST_BARS = 40


def _short(name: str) -> str:
    return plain(name if len(name) <= 24 else name[:23] + "…")


def contributions(data: Dataset, fit: Fit, colour: str, centred: bool) -> Plot:
    """Coefficients have different units, so the bars show what each column adds to the fit, in y's."""
    chosen = list(fit.support[:MOST_BARS])
    terms = data.A[:, chosen] * fit.x[chosen]
    if centred:
        terms -= terms.mean(axis=0)
    scale = np.abs(terms).max(initial=0) or 1
    sizes = scale * np.sqrt(np.mean((terms / scale) ** 2, axis=0)) * np.sign(fit.x[chosen])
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
    return data.y[rows], fit.predict(data.A)[rows]


def fitted(data: Dataset, fit: Fit, colour: str) -> Plot:
    y, estimate = _sample(data, fit)
    ends, name = [y.min(), y.max()], _short(data.target)
    traces = [
        theme.line("", ends, ends, {"color": GREY, "width": 1}, hoverinfo="skip", meta=DECORATION),
        theme.markers("rows", estimate, y, {"color": colour, "size": 6, "opacity": 0.7}),
    ]
    return theme.figure(
        traces, height=320, xaxis=theme.axis(f"fitted {name}"), yaxis=theme.axis(name), showlegend=False
    )


def residuals(data: Dataset, fit: Fit, colour: str) -> Plot:
    y, estimate = _sample(data, fit)
    traces = [theme.markers("rows", estimate, y - estimate, {"color": colour, "size": 6, "opacity": 0.7})]
    xaxis = theme.axis(f"fitted {_short(data.target)}")
    return theme.figure(traces, height=300, xaxis=xaxis, yaxis=theme.axis("residual"), shapes=[theme.rule(y=0)])


def validation(curve: pd.DataFrame, chosen: int, colour: str) -> Plot:
    errors = {"array": curve["standard_error"].to_numpy(), "color": colour, "thickness": 1, "width": 2}
    trace = theme.line(
        "held-out error", curve["k"], curve["error"], {"color": colour}, mode="lines+markers", error_y=errors
    )
    yaxis = theme.axis("error on held-out rows (RMS)", rangemode="tozero")
    return theme.figure([trace], height=300, xaxis=theme.axis("columns k"), yaxis=yaxis, shapes=[theme.rule(x=chosen)])
