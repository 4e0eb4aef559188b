"""The Playground, and the entry point of `streamlit run app.py`."""

from recovery_lab.scheduling import precedence
from recovery_lab.ui import frame
from recovery_lab.ui.views.playground import controls as scene
from recovery_lab.ui.views.playground import result as playground
from recovery_lab.ui.views.playground import steps as watching

VIEWS = {
    "steps": watching.iterations,
    "geometry": watching.three_dimensions,
    "path": watching.lasso_path,
}

with precedence.turn(), frame.page(frame.PLAYGROUND, "Recover x from y = Ax + ν"):
    view = scene.controls()
    if view == "result":
        frame.follow_drags(lambda: playground.results(scene.chosen()))
    else:
        precedence.end_turn()
        VIEWS[view](scene.chosen())
