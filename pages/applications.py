"""Problems in which sparse recovery wins, and one in which it does not."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.applications import cases

with frame.page(frame.APPLICATIONS):
    cases.show(default="equations")
