"""Measured phase transitions, with the paper's bounds on them."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.phase_transition import controls as phase_controls
from recovery_lab.ui.views.phase_transition import results as phase

with frame.page(frame.PHASE):
    chosen, opened_table = phase_controls.controls()
    if opened_table is None:
        phase.run_and_show(chosen)
    else:
        phase.show_finished(chosen, opened_table)
