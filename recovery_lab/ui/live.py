"""Long work on a page: it starts by itself if it is quick, fills in, shows its progress, and can be stopped."""

import time
import uuid
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from dataclasses import dataclass, field

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from recovery_lab.errors import InputError
from recovery_lab.experiments.jobs import Bundle, Need, SweepJob
from recovery_lab.experiments.pool import server_pool
from recovery_lab.experiments.precedence import give_way, urgent
from recovery_lab.ui.frame import guarded
from recovery_lab.ui.text import literal
from recovery_lab.wording import counted, duration

AUTOMATIC = 30.0  # estimated seconds of one core that may start unasked
PREVIEW = 8.0  # of longer work, this much is done unasked
FIRST_PAINT = 0.3  # seconds that a page waits for something to draw


@dataclass
class Run(Bundle):
    """One session's hold on the jobs behind one part of a page."""

    slot: str = ""
    owner: Hashable = field(default_factory=uuid.uuid4)
    mode: str = "automatic"  # or "running" after Run, or "stopped" after Stop

    def set_mode(self, mode: str) -> None:
        self.mode = mode

    @property
    def active(self) -> bool:
        return not self.settled

    @property
    def refused(self) -> bool:
        """The settings are at fault, so running again would not help."""
        return any(isinstance(job.error, InputError) for job in self.jobs)

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        deadline = time.monotonic() + seconds
        while self.active and not until() and time.monotonic() < deadline:
            pause(0.02)

    def status(self) -> tuple[float, str]:
        amounts = self.asked if self.active else [need.amount for need in self.needs]
        pairs = list(zip(self.jobs, amounts, strict=True))
        share = self.progress(amounts)
        left = duration(max(1, sum(server_pool().seconds_left(job, amount) for job, amount in pairs)))
        done = f"{share:.0%} done"
        if isinstance(self.jobs[0], SweepJob):
            trials = self.needs[0].amount
            finished = int(self.records().finished(trials).min())
            share = min(share, self.jobs[0].progress(trials))  # finished theory must not put the bar ahead of its words
            done = counted(trials, "trial") if self.complete else f"{finished:,} of {counted(trials, 'trial')}"
        if self.complete:
            return 1.0, done
        return share, f"{done} · about {left} {'left' if self.active else 'more to run'}"


def pause(seconds: float) -> None:
    time.sleep(seconds)
    give_way()
    st.session_state.get("address")  # touching the session lets Streamlit end a script that is superseded


def attach(slot: str, *needs: Need, automatic: float = AUTOMATIC, preview: float = PREVIEW) -> Run:
    """Ask the pool for this work, in place of whatever the slot asked for before."""
    pool, run = server_pool(), st.session_state.setdefault(f"run_{slot}", Run(slot=slot))
    held = {need.work: job for need, job in zip(run.needs, run.jobs, strict=True)}
    if run.needs and run.needs[0].work != needs[0].work:
        run.mode = "automatic"
    jobs = [held.get(need.work) or pool.job(need.work) for need in needs]
    for job in run.jobs:
        if job not in jobs:
            job.release(run.owner)
    asked = []
    for job, (_, amount) in zip(jobs, needs, strict=True):
        if run.mode == "stopped":
            amount = 0
        elif run.mode == "automatic" and job.seconds(amount) > automatic:
            amount = job.affordable(preview, amount)
        asked.append(amount)
        pool.request(job, run.owner, amount, _while_tab_is_open())
    run.needs, run.jobs, run.asked = needs, jobs, asked
    return run


def _while_tab_is_open() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session))


def buttons(run: Run, label: str = "Run") -> None:
    if run.active:
        st.button("Stop", key=f"stop_{run.slot}", icon=":material/stop:", on_click=run.set_mode, args=("stopped",),
                  help="Finished work is kept.")  # fmt: skip
    elif not run.complete and not run.refused:
        st.button(label, key=f"start_{run.slot}", icon=":material/play_arrow:", type="primary", on_click=_start,
                  args=(run,), help="Do the rest of the work. It can be stopped.")  # fmt: skip


def _start(run: Run) -> None:
    run.mode = "running"
    for job in run.jobs:
        job.error = None


def show(
    run: Run,
    draw: Callable[[], None],
    *,
    every: float = 0.7,
    more: Callable[[], None] | None = None,
    label: str = "Run",
    ready: Callable[[], bool] | None = None,
    below: bool = False,
    hurry: bool = False,
) -> None:
    """`draw` now, and `every` so many seconds until the run ends: no oftener, since a redraw resets a chart's zoom.
    `more` adds the page's own buttons to the toolbar. The first drawing waits a moment, until `ready`.
    `below` puts the toolbar under the drawing. `hurry` gives a quick first drawing precedence."""
    first_units = [(job, min(amount, 1)) for job, amount in zip(run.jobs, run.asked, strict=True)]
    run.wait(FIRST_PAINT, ready or (lambda: all(job.done(amount) for job, amount in first_units)))
    polling = run.active
    first, second = st.container(), st.container()
    stage, toolbar = (first, second) if below else (second, first)
    with toolbar, st.container(horizontal=True, vertical_alignment="center"):
        buttons(run, label)
        if more:
            more()
        gauge = st.container(width="stretch")

    # A long run changes slowly, and each redraw takes the server from its other users.
    every *= min(max(1, sum(job.seconds(amount) for job, amount in zip(run.jobs, run.asked, strict=True)) / 100), 3)

    @st.fragment(run_every=every if polling else None)
    def refresh() -> None:
        if polling and not run.active:
            st.rerun()  # the whole page, to end the timer and change the buttons
        with guarded():
            share, words = run.status()
            if not run.complete and not run.refused:
                gauge.progress(share, words)
            elif more:
                gauge.caption(words)
            else:
                gauge.empty()
            for error in filter(None, (job.error for job in run.jobs)):
                reason = error if isinstance(error, InputError) else f"The work stopped: {error} Its results are kept."
                st.error(literal(reason), icon=":material/block:")
            draw()

    with stage, urgent() if hurry and polling else nullcontext():
        refresh()
