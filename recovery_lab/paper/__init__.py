"""The paper's eight figures: for each, the work to do, and a report on whether the paper's claims hold in it."""

from recovery_lab.paper import comparisons, operations, sampling
from recovery_lab.paper.report import Figure

FIGURES: dict[int, Figure] = {
    figure.number: figure
    for figure in sorted((*operations.FIGURES, *sampling.FIGURES, *comparisons.FIGURES), key=lambda f: f.number)
}
