"""Measured phase transitions, with the paper's bounds on them."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.phase_transition import controls, results

with frame.page(frame.PHASE):
    chosen, opened_table = controls.show()
    if opened_table is None:
        results.run_and_show(chosen)
    else:
        results.show_finished(chosen, opened_table)
