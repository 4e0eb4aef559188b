"""The four charts of Why it works."""

import numpy as np

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot, Trace
from recovery_lab.charts.theme import GREY, THEORY, WRONG
from recovery_lab.studies.correlations import BINS, Correlations
from recovery_lab.studies.playground.why import Certificate, Why

HEIGHT, MARGIN = 188, {"l": 60, "r": 12, "t": 24, "b": 44}
BLUE, ORANGE = "#1F77D0", "#E69F00"


def _bars(name: str, edges: np.ndarray, counts: np.ndarray, colour: str) -> Trace:
    places = {"x": (edges[1:] + edges[:-1]) / 2, "y": counts, "width": edges[1] - edges[0]}
    return {"type": "bar", "name": name, "marker": {"color": colour, "line": {"width": 0}}, **places}


def cosines(found: Correlations, height: int = HEIGHT) -> Plot:
    marks = (("Welch", found.welch, GREY, "right"), (f"μ = {found.coherence:.2f}", found.coherence, WRONG, "left"))
    return theme.figure(
        [_bars("pairs", np.linspace(0, 1, BINS + 1), found.counts, THEORY)],
        height=height,
        margin=MARGIN,
        xaxis=theme.axis("|cosine| between two columns", range=[-0.05, 1.17], tickvals=[0, 0.25, 0.5, 0.75, 1]),
        yaxis=theme.axis("pairs", nticks=4),
        shapes=[theme.rule(x=place, colour=colour) for _, place, colour, _ in marks],
        annotations=[
            theme.caption(words, place, 1, xref="x", xanchor=anchor, font={"color": colour})
            for words, place, colour, anchor in marks
        ],
    )


def singular_values(why: Why) -> Plot:
    edges = np.linspace(0, max(2, 1.05 * why.largest.max()), 61)
    kinds = (("smallest", why.smallest, BLUE), ("largest", why.largest, ORANGE))
    return theme.figure(
        [_bars(name, edges, np.histogram(values, edges)[0], colour) for name, values, colour in kinds],
        height=HEIGHT,
        margin=MARGIN,
        barmode="overlay",
        xaxis=theme.axis(f"singular value of {why.k} columns (1 keeps lengths)", range=[0, edges[-1]]),
        yaxis=theme.axis("sets", nticks=4),
        shapes=[theme.rule(x=1)],
        legend=theme.LEGEND | {"y": 1},
    )


def certificate(found: Certificate, formula: str) -> Plot:
    """The columns outside the support, from the largest value down, against the limit of 1."""
    values = np.sort(found.values[np.isfinite(found.values)])[::-1]
    ranks, is_over = np.arange(1, len(values) + 1), values >= 1
    traces = [
        theme.markers(name, ranks[chosen], values[chosen], {"color": colour, "size": 5, "symbol": symbol})
        for name, chosen, colour, symbol in (("below 1", ~is_over, BLUE, "circle"), ("1 or more", is_over, WRONG, "x"))
    ]
    return theme.figure(
        traces,
        height=HEIGHT - 18,
        margin=MARGIN | {"t": 6},
        showlegend=False,
        xaxis=theme.axis("wrong columns, largest first"),
        yaxis=theme.axis(formula, range=[0, 1.1 * values.max(initial=1.1)], nticks=4),
        shapes=[theme.rule(y=1, colour=WRONG)],
    )
