"""A sparse fit to the user's own table or matrix."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.your_data import controls as data_input
from recovery_lab.ui.views.your_data import results as data

with frame.page(frame.DATA):
    dataset, intercept = data_input.dataset()
    data.results(dataset, *data.controls(dataset, intercept))
    data_input.preview(dataset)
