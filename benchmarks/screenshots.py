"""Take the README's pictures, and its animation of a drag, from a real server."""

import base64
import io
from itertools import pairwise
from typing import Any

from PIL import Image
from playwright.sync_api import Page

from benchmarks.gestures import drag
from benchmarks.harness import ROOT, chromium, serving, settle

IMAGES = ROOT / "docs" / "images"
PICTURES = {
    "phase-transition": "phase_transition",
    "map": "phase_transition?view=map",
    "steps": "?show=steps&step=4",
    "imaging": "imaging",
    "equations": "applications",
}
FRAME_SECONDS = 0.1
MOST_BYTES = 2_000_000


def record_drag(page: Page) -> None:
    """The browser's own recording, played at the speed at which it happened."""
    frames: list[tuple[float, str]] = []
    session = page.context.new_cdp_session(page)

    def keep(frame: dict[str, Any]) -> None:
        frames.append((frame["metadata"]["timestamp"], frame["data"]))
        session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    session.on("Page.screencastFrame", keep)
    session.send("Page.startScreencast", {"format": "png"})
    drag(page.get_by_role("slider", name="k, non-zeros"), 21, seconds=3.5)
    settle(page)
    session.send("Page.stopScreencast")

    last_in_each_tick = sorted({int(time / FRAME_SECONDS): (time, data) for time, data in frames}.values())
    durations = [round(1000 * (later[0] - earlier[0])) for earlier, later in pairwise(last_in_each_tick)]
    pictures = [Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB") for _, data in last_in_each_tick]
    palette = pictures[-1].quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(IMAGES / "drag.gif", save_all=True, append_images=rest, duration=[*durations, 2000], loop=0)
    assert (IMAGES / "drag.gif").stat().st_size < MOST_BYTES


with serving() as server, chromium() as browser:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    for name, address in PICTURES.items():
        page.goto(f"{server.url}/{address}")
        settle(page)
        page.wait_for_timeout(1000)
        page.screenshot(path=IMAGES / f"{name}.png")
    page.goto(f"{server.url}/?k=3")
    settle(page)
    record_drag(page)
