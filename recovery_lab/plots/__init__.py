"""Figures for notebooks and papers, with matplotlib. They draw the pages' numbers, in the pages' colours and words.

matplotlib is imported only when something is drawn, so that the dashboard starts without it.
"""

from recovery_lab.plots.curves import plot_curves
from recovery_lab.plots.maps import plot_map
from recovery_lab.plots.recovery import plot_recovery

__all__ = ["plot_curves", "plot_map", "plot_recovery"]
