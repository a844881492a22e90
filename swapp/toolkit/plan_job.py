"""A search that runs beside the page, so that the page shows its best design so far and stays usable."""

import threading
import time
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from swcore import Scenario
from swcore.basics import maxima, require
from swcore.planning.planner import Plan, watched_plan
from swcore.reporting import statements

_FIRST_WAIT = 0.25
_BETWEEN_REDRAWS = 1.5


class Job:
    """One search. `best` is its best plan so far."""

    def __init__(self, scenario: Scenario, seconds: float) -> None:
        self.scenario, self.seconds = scenario, seconds
        self.best: Plan | None = None
        self.error: Exception | None = None
        self.started = time.monotonic()
        self.cancelled, self.finished = threading.Event(), threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        try:
            self._keep(watched_plan(self.scenario, self.seconds, self._keep, self.cancelled.is_set))
        except Exception as error:  # Raised again by `best_so_far`, where the page can show it.
            self.error = error
        self.finished.set()

    def _keep(self, plan: Plan) -> None:
        self.best = plan

    def show_progress(self, slot: DeltaGenerator) -> None:
        """Update a progress bar. This is also where Streamlit interrupts a run whose inputs have changed."""
        used = min((time.monotonic() - self.started) / max(self.seconds, 0.1), 1.0)
        found = f" Best so far: {statements.answer(self.best)}" if self.best else ""
        slot.progress(used, f"Searching for up to {self.seconds:g} s.{found}")


def best_so_far(scenario: Scenario, seconds: float, slot: DeltaGenerator) -> tuple[Plan, bool]:
    """The best plan for these inputs, and whether the search has ended. New inputs replace the search."""
    seconds = require.number("The search time", seconds, at_least=0, at_most=maxima.PLAN_SECONDS_IN_APP)
    untitled = Scenario.from_dict(scenario.to_dict() | {"title": ""})
    job: Job | None = st.session_state.get("job")
    if job is None or (job.scenario, job.seconds) != (untitled, seconds):
        cancel()
        job = st.session_state.job = Job(untitled, seconds)
        job.finished.wait(_FIRST_WAIT)
    while job.best is None and not job.finished.wait(0.05):
        job.show_progress(slot)
    slot.empty()
    is_final = job.finished.is_set()
    if job.error:
        raise job.error.with_traceback(None)
    assert job.best is not None
    return replace(job.best, scenario=scenario), is_final


def follow(shown: Plan, slot: DeltaGenerator) -> None:
    """Show progress until the search ends or finds a better design than `shown`, then redraw the page."""
    job: Job = st.session_state.job
    drawn = time.monotonic()
    while not job.finished.wait(0.1):
        job.show_progress(slot)
        if job.best and job.best.design != shown.design and time.monotonic() - drawn > _BETWEEN_REDRAWS:
            break
    st.rerun()


def stop() -> None:
    """End the search, keeping the best design so far."""
    if job := st.session_state.get("job"):
        job.cancelled.set()


def cancel() -> None:
    """End the search and forget it."""
    stop()
    st.session_state.pop("job", None)
