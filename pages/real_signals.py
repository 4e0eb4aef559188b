"""Measure a real signal or picture at random, and rebuild it."""

from recovery_lab.ui import frame
from recovery_lab.ui.views import real_signals

with frame.page(frame.REAL):
    real_signals.results(*real_signals.controls())
