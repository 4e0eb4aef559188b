"""Whole pictures from some of their Fourier coefficients."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.imaging import controls, results

with frame.page(frame.IMAGING):
    recording = controls.show()
    frame.follow_drags(lambda: results.show(controls.chosen(recording)))
