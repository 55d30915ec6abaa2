"""The threads on which all visitors' background jobs run, and the order in which they do."""

import itertools
import mmap
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import PriorityQueue
from typing import NamedTuple

_PATIENCE = 10.0  # seconds for which a patient job leaves the cores to others
_LOOK_AGAIN = 0.1
_CORES = os.cpu_count() or 1
# A byte for each thread, 1 while it runs an urgent job. Forked workers of a server share it.
_at_work = mmap.mmap(-1, 1024)


class _Turn(NamedTuple):
    """They sort into the order of their jobs."""

    patient: bool
    number: int
    since: float
    job: Callable[[], None]


class Pool(ThreadPoolExecutor):
    """Takes jobs in turn, but a patient one only when no other waits, and a core is free."""

    def __init__(self, threads: int, name: str) -> None:
        super().__init__(threads, name)
        self._waiting: PriorityQueue[_Turn] = PriorityQueue()
        self._numbers = itertools.count()

    def enqueue(self, job: Callable[[], None], patient: bool) -> None:
        self._add(_Turn(patient, next(self._numbers), time.monotonic(), job))

    def _add(self, turn: _Turn) -> None:
        self._waiting.put(turn)
        self.submit(self._run_next)

    def _run_next(self) -> None:
        turn = self._waiting.get()
        if not turn.patient:
            _run_urgent(turn.job)
        elif _cores_are_taken() and time.monotonic() - turn.since < _PATIENCE:
            later = threading.Timer(_LOOK_AGAIN, self._add, [turn])
            later.daemon = True
            later.start()
        else:
            turn.job()


def _run_urgent(job: Callable[[], None]) -> None:
    place = threading.get_native_id() % len(_at_work)
    _at_work[place] = 1
    try:
        job()
    finally:
        _at_work[place] = 0


def _cores_are_taken() -> bool:
    return _at_work[:].count(1) >= _CORES


# With a pool for each kind, a study never holds up a file or a fit. Fits have one thread: more
# would only take turns, and visitors may share an `Inversion`.
SHORT_JOBS = Pool(1, "divrate-short")
FILE_JOBS = Pool(2, "divrate-file")
STUDY_JOBS = Pool(2, "divrate-study")
