"""Measure a real signal, a picture or a sound at random, and rebuild it."""

from recovery_lab.ui import frame, settings
from recovery_lab.ui.views.real_signals import blocks, sound

with frame.page(frame.REAL):
    with frame.header():
        source = settings.source.control(buttons=True, label_visibility="collapsed")
    if source == "sound":
        sound.results(*sound.controls())
    else:
        blocks.results(*blocks.controls(source))
