"""The Playground, and the entry point of `streamlit run app.py`."""

from recovery_lab.scheduling import precedence
from recovery_lab.ui import frame
from recovery_lab.ui.views.playground import controls, geometry, lasso_path, result, steps, why

OTHER_VIEWS = {"steps": steps.show, "geometry": geometry.show, "path": lasso_path.show, "why": why.show}

with precedence.turn(), frame.page(frame.PLAYGROUND, "Recover x from y = Ax + ν"):
    view = controls.show()
    if view == "result":
        frame.follow_drags(lambda: result.show(controls.chosen()))
    else:
        precedence.end_turn()
        OTHER_VIEWS[view](controls.chosen())
