"""Take the README's pictures from a real server."""

from benchmarks.harness import ROOT, chromium, serving, settle

PICTURES = {
    "playground": "",
    "phase-transition": "phase_transition",
    "steps": "?show=steps&step=4",
    "real-signals": "real_signals?source=photo&basis=dct&share=0.5&picture_k=24&solvers=aols,gols,bp",
}

with serving() as server, chromium() as browser:
    for name, address in PICTURES.items():
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(f"{server.url}/{address}")
        settle(page)
        page.wait_for_timeout(1000)
        page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
