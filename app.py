"""The Playground, and the entry point of `streamlit run app.py`."""

from recovery_lab.ui import frame, settings
from recovery_lab.ui.views import playground, scene, watching

VIEWS = {"steps": watching.iterations, "geometry": watching.three_dimensions, "path": watching.lasso_path}

with frame.page(frame.PLAYGROUND, controls=scene.controls) as furnish:
    if settings.show.value == "result":
        playground.results(scene.chosen(), furnish)
    else:
        furnish()
        VIEWS[settings.show.value](scene.chosen())
