"""One look for every plot: a column of a two-column paper, and lines that differ without their colours."""

import io
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from recovery_lab.experiments.design import Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, HEIGHT = 3.4, 3.1  # inches
FONT, SMALL_FONT = 8, 6.5  # points
LINE = 0.45  # points for each pixel of a line's width on the pages
MARKERS = "osD^vP*X<>hp"
DASHES: dict[str, Any] = {
    "solid": "-",
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.2)),
    "dashdot": (0, (4, 1.5, 1, 1.5)),
    "longdash": (0, (7, 2)),
    "longdashdot": (0, (7, 1.5, 1, 1.5)),
}

Painter = Callable[["Axes"], object]


def axes_or_new(ax: "Axes | None", height: float = HEIGHT) -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    from recovery_lab.plots.sheet import Sheet

    return pyplot.figure(FigureClass=Sheet, figsize=(WIDTH, height), dpi=150, layout="constrained").add_subplot()


def as_file(painters: Sequence[Painter], kind: str = "pdf") -> bytes:
    """A panel for each painter, two to a row. It leaves pyplot alone, and so suits a server."""
    from recovery_lab.plots.sheet import Sheet

    columns, rows = min(2, len(painters)), (len(painters) + 1) // 2
    sheet, file = Sheet(figsize=(WIDTH * columns, HEIGHT * rows), layout="constrained"), io.BytesIO()
    for place, paint in enumerate(painters, 1):
        paint(sheet.add_subplot(rows, columns, place))
    sheet.savefig(file, format=kind)
    return file.getvalue()


def pen(style: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a line that has this colour, dash and width on the pages."""
    return {
        "color": style["color"],
        "linestyle": DASHES[style.get("dash", "solid")],
        "linewidth": LINE * style["width"],
    }


def solver_pen(series: Series, place: int) -> dict[str, Any]:
    """Each line gets a marker of its own, since some solvers share a dash."""
    marks = {
        "marker": MARKERS[place % len(MARKERS)],
        "markersize": 3,
        "markerfacecolor": "white",
        "markeredgewidth": 0.7,
    }
    return pen({"color": series.entry.colour, "dash": series.entry.dash, "width": 2.5}) | marks


def finish(ax: "Axes", across: str, up: str) -> None:
    """Titles, ticks and a legend. On our own figure that goes below the axes, where it covers nothing."""
    from recovery_lab.plots.sheet import Sheet

    ax.set_xlabel(across, fontsize=FONT)
    ax.set_ylabel(up, fontsize=FONT)
    ax.tick_params(which="both", labelsize=FONT - 1)
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_xscale() == "log":
        ax.xaxis.set_major_formatter("{x:,.10g}")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
        low, high = ax.get_xlim()
        if high < 300 * low:
            ax.set_xticks(
                [tick for power in range(10) for digit in (1, 2, 5) if low <= (tick := digit * 10**power) <= high]
            )
    drawn: list[Any] = [*ax.lines, *ax.containers]
    lines = [line for line in drawn if not str(line.get_label()).startswith("_")]
    if lines:
        below: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.42, 0),
            "borderaxespad": 4.5,
            "ncols": 2,
            "frameon": False,
        }
        options = below if isinstance(ax.figure, Sheet) else {}
        ax.legend(handles=lines, fontsize=SMALL_FONT, handlelength=2.6, columnspacing=1, labelspacing=0.3, **options)
