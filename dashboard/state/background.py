"""Work done off the server's thread, of which only the latest request counts."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import param

Schedule = Callable[[Callable[[], None]], None]
"""Runs a function soon, on the thread that owns the visitor's state."""

# Shared by all visitors. With a pool for each kind, a study never holds up a file or a fit.
SHORT_JOBS = ThreadPoolExecutor(1, "divrate-short")
FILE_JOBS = ThreadPoolExecutor(2, "divrate-file")
STUDY_JOBS = ThreadPoolExecutor(2, "divrate-study")
_log = logging.getLogger(__name__)


class Worker(param.Parameterized):
    """Runs one job at a time. A new request replaces a waiting one, and voids a running one.

    Without a `schedule` it runs each job at once, as a script or a test wants.
    """

    busy = param.Boolean(False)

    def __init__(self, schedule: Schedule | None, pool: Executor = SHORT_JOBS) -> None:
        super().__init__()
        self._schedule, self._pool = schedule, pool
        self._latest: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self._running = False

    def submit(self, job: Callable[[], Any], done: Callable[[Any], None]) -> None:
        """`done` gets the job's result, or the ValueError that it raised."""
        if self._schedule is None:
            done(_attempt(job))
            return
        self._latest = job, done
        self.busy = True
        if not self._running:
            self._running = True
            self._pool.submit(self._run, self._schedule)

    def cancel(self) -> None:
        self._latest = None
        self.busy = False

    def _run(self, schedule: Schedule) -> None:
        request = self._latest  # read now: it may have been replaced while waiting for a thread
        result = _attempt(request[0]) if request else None
        schedule(lambda: self._finish(schedule, request, result))

    def _finish(self, schedule: Schedule, request: Any, result: Any) -> None:
        if self._latest is not None and self._latest is not request:
            self._pool.submit(self._run, schedule)
            return
        wanted, self._latest, self._running = self._latest, None, False
        try:
            if wanted is not None:
                wanted[1](result)
        finally:
            self.busy = self._latest is not None


def _attempt(job: Callable[[], Any]) -> Any:
    try:
        return job()
    except ValueError as error:
        return error.with_traceback(None)
    except Exception as error:  # the page must say so, and stay alive
        _log.exception("A background job failed")
        return ValueError(f"divrate failed unexpectedly ({error!r}). Please report this.")
