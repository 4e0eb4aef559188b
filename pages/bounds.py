"""How many measurements do I need? Every answer, ranked; then the theorem from inside."""

from recovery_lab.ui import frame
from recovery_lab.ui.views.bounds import ranking, theorem

with frame.page(frame.BOUNDS, "How many measurements do I need?"):
    question, design = ranking.controls()
    ranking.ranking_and_law(question, design)
    ranking.best_L(question)
    theorem.explore(question)
