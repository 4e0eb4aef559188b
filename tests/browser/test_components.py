"""The slider and the chart, under a real mouse, finger and keyboard."""

import re

import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.gestures import box_of, drag, plot, point_on, watching
from benchmarks.harness import settle
from recovery_lab.ui.components import BROWSER
from tests.browser.helpers import centre, downloaded, visit

CURVES = plot("phase-transition")
# These solvers' lines are far apart. Those of AOLS and OMP would join and part again as the trials come in.
LONG_SWEEP = "/phase_transition?solvers=gols,omp,sp&n_values=20:70:10&overlays=theorem&trials=100000&auto=off"
# Long timers are stopped, so however slow the machine is, the hand never rests and no report is sent again.
TWO_MOVES = """input => {
    const setTimer = window.setTimeout;
    window.setTimeout = (action, delay, ...others) => delay >= 250 ? 0 : setTimer(action, delay, ...others);
    input.dispatchEvent(new Event('pointerdown'));
    for (const _ of [1, 2]) {
        input.stepUp();
        input.dispatchEvent(new Event('input'));
    }
}"""
K_IN_CHART = "document.querySelector('.st-key-chart_{}').textContent.match(/of (\\d+) found/)[1]"
SLOW_RESULTS = (
    f"{K_IN_CHART.format('coefficients')} == {K_IN_CHART.format('coefficients-of-the-slower-solvers')} ? 'current'"
    " : getComputedStyle(document.querySelector('.st-key-stage_playground').lastElementChild).opacity < 0.5"
    " ? 'marked' : 'unmarked'"
)


def k_slider(page):
    return page.get_by_role("slider", name="k, non-zeros")


def start_sweep(page, seed):
    page.goto(f"{LONG_SWEEP}&seed={seed}")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text(re.compile(r"[1-9][\d,]{2,} of 100,000 trials"))).to_be_visible()
    expect(page.get_by_role("button", name="OMP", exact=True).last).to_be_visible()


def await_redraws(page, count):
    for _ in range(count):
        points = f"JSON.stringify({CURVES}.data.at(-1).y)"
        page.wait_for_function(f"before => {points} != before", arg=page.evaluate(points))


def test_the_picture_follows_a_drag_which_is_one_entry_in_the_history(page):
    visit(page, "/?k=2")
    entries = page.evaluate("navigation.entries().length")
    drag(k_slider(page), 9, release=False)
    expect(page.locator(".st-key-chart_coefficients")).to_contain_text("of 10 found")
    expect(page.get_by_role("figure", name="slower solvers")).to_contain_text("of 10 found")  # the hand rests
    assert page.url.endswith("k=2")
    page.mouse.move(*point_on(k_slider(page), 19), steps=5)
    page.mouse.up()
    expect(page).to_have_url(re.compile("k=20"))
    settle(page)
    assert page.evaluate("navigation.entries().length") == entries + 1
    page.go_back()
    expect(k_slider(page)).to_have_attribute("aria-valuetext", "2")
    expect(page.locator(".st-key-chart_coefficients")).to_contain_text("of 2 found")


def test_slow_results_are_marked_whenever_they_lag_behind(page):
    visit(page, "/?k=2&seed=3")
    with watching(page, SLOW_RESULTS) as states:
        drag(k_slider(page), 24, seconds=2)
        expect(page.get_by_role("figure", name="slower solvers")).to_contain_text("of 25 found")
    assert {state for _, state in states} == {"current", "marked"}, states


def test_slow_results_that_arrive_while_a_report_is_in_flight_stay_marked_until_they_are_drawn(page, server):
    """The hand rests and lets go. The server solves for the resting hand, but never hears of the release."""
    hands, held = [], []

    def connect(socket):
        def pass_on(message):
            hands.extend(re.findall(rb'"hand":"(\w+)"', message))
            if holding and b"off" in hands:
                held.append((upstream, message))
            else:
                upstream.send(message)

        upstream = socket.connect_to_server()
        socket.on_message(pass_on)

    holding = True
    tab = page.context.browser.new_page(viewport={"width": 1280, "height": 720})
    tab.route_web_socket(re.compile("stream"), connect)
    visit(tab, f"{server.url}/?k=2&n=128&m=512&solvers=aols,bp")
    with watching(tab, SLOW_RESULTS) as states:
        drag(k_slider(tab), 9, seconds=0.01, release=False)
        while b"resting" not in hands:
            tab.wait_for_timeout(10)
        tab.mouse.up()
        expect(tab.locator(".lab-stale")).to_have_count(0)
        tab.wait_for_timeout(600)
        holding = False
        for upstream, message in held:
            upstream.send(message)
        settle(tab)
    assert "unmarked" not in [state for _, state in states], states
    expect(tab.get_by_role("figure", name="slower solvers")).to_contain_text("of 10 found")
    expect(tab.locator(".st-key-stage_playground > :last-child")).to_have_css("opacity", "1")
    tab.close()


def test_slow_results_stay_marked_if_a_report_leaves_between_their_note_and_their_figure(page, server):
    """Streamlit removes the note, and hands the chart its figure, in separate tasks. Here the figure waits."""

    def delay_slow_figures(route):
        delayed = """const show = componentOf(Chart);
            export default async (component) => {
                if (component.data.alt.includes('slower')) await window.gate;
                return show(component);
            };"""
        source = (BROWSER / "chart.js").read_text("utf-8").replace("export default componentOf(Chart);", delayed)
        route.fulfill(body=source, content_type="text/javascript")

    tab = page.context.browser.new_page(viewport={"width": 1280, "height": 720})
    tab.route("**/chart.js", delay_slow_figures)
    visit(tab, f"{server.url}/?k=2&seed=4")
    tab.evaluate("() => { window.gate = new Promise(open => window.openGate = open) }")
    drag(k_slider(tab), 9, seconds=0.01, release=False)
    expect(tab.get_by_text(re.compile("^10 non-zeros among 256.*LASSO"))).to_be_visible()
    settle(tab)
    tab.evaluate("() => { window.send = WebSocket.prototype.send; WebSocket.prototype.send = () => {} }")
    tab.mouse.up()
    tab.evaluate("setTimeout(window.openGate)")  # after the report's own timer, which draws any figure that is waiting
    tab.wait_for_timeout(600)
    assert tab.evaluate(SLOW_RESULTS) == "marked"
    tab.evaluate("() => { WebSocket.prototype.send = window.send }")
    expect(tab.get_by_role("figure", name="slower solvers")).to_contain_text("of 10 found")
    expect(tab.locator(".st-key-stage_playground > :last-child")).to_have_css("opacity", "1")
    tab.close()


def test_one_value_is_in_flight_and_the_last_is_never_lost(page, server):
    """The server's answers are held back for the whole drag."""
    sent, held = [], []

    def connect(socket):
        upstream = socket.connect_to_server()
        socket.on_message(lambda message: (sent.append(message), upstream.send(message)))
        upstream.on_message(lambda message: held.append((socket, message)) if holding else socket.send(message))

    holding = False
    tab = page.context.browser.new_page()
    tab.route_web_socket(re.compile("stream"), connect)
    visit(tab, f"{server.url}/?k=2&solvers=aols")
    holding = True
    drag(k_slider(tab), 29, seconds=0.5)
    tab.wait_for_timeout(200)
    assert len({re.search(rb'"value":"(\d+)"', message)[1] for message in sent if b'"report"' in message}) <= 2
    while held:
        socket, message = held.pop(0)
        socket.send(message)
    holding = False
    expect(tab.get_by_text("30 non-zeros among 256").first).to_be_visible()
    expect(tab).to_have_url(re.compile("k=30"))
    tab.close()


def test_a_drag_interrupts_a_run_of_the_whole_page_and_then_reruns_only_its_fragment(page, server):
    """The ends of runs are kept from the browser, so to it the page is always still running."""
    requests = []

    def connect(socket):
        def pass_on(message):
            parsed = ForwardMsg.FromString(message)
            if not parsed.HasField("session_status_changed") or parsed.session_status_changed.script_is_running:
                socket.send(message)

        upstream = socket.connect_to_server()
        socket.on_message(lambda message: (requests.append(BackMsg.FromString(message)), upstream.send(message)))
        upstream.on_message(pass_on)

    tab = page.context.browser.new_page(viewport={"width": 1280, "height": 720})
    tab.route_web_socket(re.compile("stream"), connect)
    tab.goto(f"{server.url}/?k=2&solvers=aols")
    expect(tab.locator(".st-key-slider_receipt .stBidiComponent")).to_be_attached()
    expect(tab.get_by_text("2 non-zeros among 256").first).to_be_visible()
    requests.clear()
    k_slider(tab).evaluate(TWO_MOVES)
    expect(tab.get_by_text("4 non-zeros among 256").first).to_be_visible()
    reruns = [request.rerun_script for request in requests if request.HasField("rerun_script")]
    assert [bool(rerun.fragment_id) for rerun in reruns] == [False, True], reruns
    tab.close()


def test_a_finger_drags_too(page):
    visit(page, "/?k=2&solvers=aols")
    touch = page.context.new_cdp_session(page)
    for kind, stop in (("touchStart", 1), ("touchMove", 12), ("touchMove", 20), ("touchMove", 29)):
        x, y = point_on(k_slider(page), stop)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    expect(page.locator(".st-key-chart_coefficients")).to_contain_text("of 30 found")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(page).to_have_url(re.compile("k=30"))


def test_a_screen_reader_hears_the_value_and_the_help(page):
    visit(page, "/?snr_db=33.5&solvers=aols")
    noise = page.get_by_role("slider", name="Noise")
    expect(noise).to_have_attribute("aria-valuetext", "33.5 dB")
    expect(noise).to_have_accessible_description(re.compile("Noise grows to the right"))
    noise.press("Home")
    expect(page).to_have_url(re.compile("snr_db=off"))


def test_a_running_sweep_never_blanks_and_keeps_its_zoom_and_hidden_lines(page):
    start_sweep(page, seed=11)
    page.locator(".lab-labels").get_by_role("button", name="OMP").press("Enter")
    area = box_of(page.locator(".nsewdrag"))
    page.mouse.move(area["x"] + 0.02 * area["width"], area["y"] + 0.02 * area["height"])
    page.mouse.down()
    page.mouse.move(area["x"] + 0.3 * area["width"], area["y"] + 0.9 * area["height"], steps=5)
    page.mouse.up()
    right_end = f"10 ** {CURVES}.layout.xaxis.range[1]"
    page.wait_for_function(f"{right_end} < 100")
    zoomed = page.evaluate(right_end)
    with watching(page, f"[{CURVES}?.querySelectorAll('.point').length > 0, {right_end}].join()") as seen:
        await_redraws(page, 3)
    assert [state for _, state in seen] == [f"true,{zoomed}"]
    assert page.evaluate(f"{CURVES}.data.find(line => line.name == 'OMP').visible") == "legendonly"
    page.get_by_role("button", name="Reset axes").click()
    page.wait_for_function(f"{right_end} > 1438")
    page.get_by_role("radio", name="Measured only").click()  # the axes change their meaning
    page.wait_for_function(f"{CURVES}.layout.xaxis.type == 'linear'")
    assert page.evaluate(f"{CURVES}._fullData.find(line => line.name == 'OMP').visible") is True


def test_a_click_that_spans_a_redraw_opens_its_trial(page):
    start_sweep(page, seed=12)
    # Nearly every trial fails at n = 20, so no redraw moves this point away from the pointer.
    page.mouse.move(*centre(page.locator(".st-key-chart_phase-transition .point").first))
    page.mouse.down()
    progress = page.get_by_text(re.compile("of 100,000 trials"))
    for _ in range(2):
        expect(progress).not_to_have_text(progress.inner_text())
    page.mouse.up()
    expect(page).to_have_url(re.compile("n=20.*trial=|trial=.*n=20"))


def test_the_camera_outlasts_a_slider(page):
    visit(page, "/?show=geometry")
    eye = f"JSON.stringify({plot('ols-and-omp-in-three-dimensions')}._fullLayout.scene._scene.getCamera().eye)"
    start, (x, y) = page.evaluate(eye), centre(page.get_by_role("figure"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 120, y, steps=6)
    page.wait_for_timeout(500)
    page.mouse.up()
    page.wait_for_timeout(500)
    turned = page.evaluate(f"JSON.parse({eye})")
    page.get_by_role("slider", name="Angle").press("End")
    expect(page.get_by_text(re.compile("OMP scores .* picks a₂")).first).to_be_visible()
    settle(page)
    assert page.evaluate(eye) != start
    assert page.evaluate(f"JSON.parse({eye})") == pytest.approx(turned, abs=0.05)


def test_a_chart_follows_the_theme_and_the_window_and_saves_its_labels(page):
    visit(page, "/phase_transition?trials=20&solvers=ols,aols")
    assert b"OLS = AOLS" in downloaded(page, page.get_by_role("button", name="Download plot").first)
    height = page.evaluate(f"{CURVES}.layout.height")
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.wait_for_function(f"{CURVES}.layout.height == {1.5 * height} && {CURVES}.layout.font.size >= 18")
    page.emulate_media(color_scheme="dark")
    page.wait_for_function(f"{CURVES}.layout.paper_bgcolor.toUpperCase() == '#11131A'")
