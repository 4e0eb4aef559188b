"""Applications, at an address that links still use. There it opens on the electrocardiogram."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.applications import cases

with frame.page(frame.REAL):
    cases.show(default="ecg")
