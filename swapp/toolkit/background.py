"""Slow work that runs beside a page, for as long as that page is open in its tab."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar
from weakref import WeakSet

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

T = TypeVar("T")


@dataclass
class _Tab:
    """What a job's thread, which cannot see the session, must know of its tab."""

    is_open: Callable[[], bool]
    page: str = ""
    jobs: dict[str, "Job[Any]"] = field(default_factory=dict)


class Job(Generic[T]):
    """One piece of work in a thread. The work gives `keep` what it has so far, and asks `cancelled` often."""

    def __init__(self, inputs: Any, work: Callable[["Job[T]"], T], is_wanted: Callable[[], bool]) -> None:
        self.inputs = inputs
        self.latest: T | None = None
        self.error: Exception | None = None
        self.started = time.monotonic()
        self.finished = threading.Event()
        self.is_stopped = False
        self.is_abandoned = False
        self._is_wanted = is_wanted
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        with _LOCK:
            _JOBS.add(self)
            self._thread.start()

    def _run(self, work: Callable[["Job[T]"], T]) -> None:
        try:
            self.keep(work(self))
        except Exception as error:  # Raised again by `result`, where the page can show it.
            self.error = error
        self.finished.set()

    def keep(self, so_far: T) -> None:
        """Record the result so far, or the progress."""
        self.latest = so_far

    def cancelled(self) -> bool:
        """Whether to end now: the planner said so, or has left the page."""
        if not self.is_stopped and not self._is_wanted():
            self.is_abandoned = True
        return self.is_stopped or self.is_abandoned

    def result(self) -> T | None:
        """The latest result, or the work's error raised here."""
        if self.error:
            raise self.error.with_traceback(None)
        return self.latest


_JOBS: WeakSet[Job[Any]] = WeakSet()
_LOCK = threading.Lock()


def enter(page: str) -> None:
    """Note which page the tab shows. Work that another page began ends."""
    _tab().page = page


def job(name: str, inputs: Any, work: Callable[[Job[T]], T]) -> Job[T]:
    """The tab's job of this name. It starts afresh for new inputs, or if leaving the page cut it short."""
    tab = _tab()
    page, known = tab.page, tab.jobs.get(name)
    if known is None or known.inputs != inputs or known.is_abandoned:
        forget(name)
        known = tab.jobs[name] = Job(inputs, work, lambda: tab.page == page and tab.is_open())
    return known


def existing(name: str) -> Job[Any] | None:
    """The tab's job of this name, if it has one that is running or ran as long as the planner wished."""
    known = _tab().jobs.get(name)
    return None if known is None or known.is_abandoned else known


def stop(name: str) -> None:
    """End a job, keeping what it has so far."""
    if known := _tab().jobs.get(name):
        known.is_stopped = True


def forget(name: str) -> None:
    """End a job and drop its result."""
    stop(name)
    _tab().jobs.pop(name, None)


def end_all(seconds: float) -> None:
    """End every tab's jobs, and wait this long for them. A solver still running when Python exits aborts it."""
    deadline = time.monotonic() + seconds
    with _LOCK:
        jobs = list(_JOBS)
    for each in jobs:
        each.is_abandoned = True
    for each in jobs:
        each._thread.join(max(deadline - time.monotonic(), 0))


def _tab() -> _Tab:
    if "background" not in st.session_state:
        context, server = get_script_run_ctx(), runtime.get_instance()
        assert context is not None
        session = context.session_id
        st.session_state.background = _Tab(lambda: server.is_active_session(session))
    tab: _Tab = st.session_state.background
    return tab
