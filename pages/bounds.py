"""How many measurements do I need? Every answer, ranked; then the theorem from inside."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.bounds import ranking as bounds
from recovery_lab.ui.views.bounds import theorem

with frame.page(frame.BOUNDS, "How many measurements do I need?"):
    question, design = bounds.controls()
    bounds.ranking_and_law(question, design)
    theorem.explore(question)
