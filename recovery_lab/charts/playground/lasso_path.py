"""The LASSO path."""

import numpy as np
import pandas as pd

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot
from recovery_lab.studies.playground.lasso_path import Path
from solvers.registry import SOLVERS

MOST_LINES = 300  # of each kind


def coefficient_paths(path: Path, lam: float) -> Plot:
    traces, at = [], path.nearest(lam)
    for name, chosen, colour, width in (
        ("false", ~path.is_true, theme.faded(theme.GREY, 0.7), 1),
        ("true", path.is_true, SOLVERS["lasso"].colour, 2.5),
    ):
        values = path.values[:, chosen]
        values = values[:, np.argsort(-np.abs(values).max(axis=0))[:MOST_LINES]]
        # One trace for all, with a gap after each line.
        x = np.tile(np.append(path.lams, np.nan), values.shape[1])
        y = np.vstack([values, np.full(values.shape[1], np.nan)]).T.ravel()
        traces.append(theme.line(f"{name} columns", x, y, {"color": colour, "width": width}, hoverinfo="skip"))
        now = values[at][values[at] != 0]
        traces.append(
            theme.markers(name, [path.lams[at]] * len(now), now, {"color": colour, "size": 8}, showlegend=False)
        )
    xaxis = theme.axis(
        "penalty λ, falling", log=True, dtick=1, range=np.log10([1.3 * path.lams[0], path.lams[-1] / 1.3])
    )
    return theme.figure(
        traces, xaxis=xaxis, yaxis=theme.axis("xⱼ"), shapes=[theme.rule(x=path.lams[at])], showlegend=True
    )


def path_table(path: Path) -> pd.DataFrame:
    rows, places = np.nonzero(path.values)
    columns = {"lam": path.lams[rows], "column": path.columns[places], "true": path.is_true[places]}
    return pd.DataFrame(columns | {"value": path.values[rows, places]})
