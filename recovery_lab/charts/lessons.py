"""The one chart that only a lesson needs."""

import numpy as np

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot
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
