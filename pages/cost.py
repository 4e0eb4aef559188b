"""What the solvers cost: by formula, by count and by the clock."""

from recovery_lab.ui import frame, settings
from recovery_lab.ui.views import cost

with frame.page(frame.COST):
    with frame.header():
        view = settings.cost.control(buttons=True, label_visibility="collapsed")
    cost.VIEWS[view]()
