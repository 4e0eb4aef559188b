"""The Imaging page's pictures, and its chart of their quality."""

from collections.abc import Sequence

import numpy as np
import scipy.ndimage

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot
from recovery_lab.imaging.methods import METHODS
from recovery_lab.studies.imaging import Scan, Stage
from solvers.recovery import Floats

ERROR_GAIN = 4


def for_the_eye(picture: Floats, is_sparse: bool) -> Floats:
    """A single pixel cannot be seen from the back of a room, so those of a sparse picture are drawn larger. A
    complex picture is shown as its magnitude."""
    picture = np.abs(picture) if np.iscomplexobj(picture) else picture
    return scipy.ndimage.maximum_filter(picture, 3) if is_sparse else picture


def progress(scan: Scan, stages: Sequence[Stage]) -> Plot:
    iterations, scores = [stage.iterations for stage in stages], [stage.psnr for stage in stages]
    level = {"color": theme.GREY, "width": 2, "dash": "dash"}
    traces = [
        theme.line(METHODS[scan.method], iterations, scores, {"color": theme.THEORY, "width": 3}, mode="lines+markers"),
        theme.line("shrinking", [0, max(1, iterations[-1])], [scan.plain.psnr] * 2, level),
    ]
    return theme.figure(traces, height=300, labels=True, xaxis=theme.axis("iteration"), yaxis=theme.axis("PSNR (dB)"))
