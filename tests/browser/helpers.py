import contextlib

from benchmarks.gestures import box_of
from benchmarks.harness import settle


@contextlib.contextmanager
def heard(source, event):
    events = []

    def note(one):
        events.append(one)

    source.on(event, note)
    yield events
    source.remove_listener(event, note)


def visit(page, address):
    page.goto(address)
    settle(page)


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def centre(locator):
    box = box_of(locator)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
