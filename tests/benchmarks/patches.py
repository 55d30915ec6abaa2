"""The wait that each patch of Bokeh is there to shorten, with the patch and without."""

import asyncio
import shutil
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.reporting import RATIO_HEADER, beside, in_turns, table
from tests.benchmarks.socket_visitor import SocketVisitor
from tests.benchmarks.turning import tour
from tests.browser import harness

_REPEATS, _CLASS = 3, 10  # ten is one process's share of a full room


@contextmanager
def _with_and_without(patch, stand_in):
    """Two servers. The second runs a copy of the code, in which `stand_in` replaces the patch."""
    with tempfile.TemporaryDirectory() as folder:
        for package in ("dashboard", "solvers"):
            shutil.copytree(harness.ROOT / package, Path(folder, package))
        Path(folder, "dashboard/views/patches", patch).write_text(stand_in)
        with (
            harness.serving("dashboard", "serve") as patched,
            harness.serving("dashboard", "serve", root=folder) as plain,
        ):
            yield patched, plain


async def _join(server):
    """The median wait when all ask for the page at once, and the processor time of a visit."""

    async def wait(seed):
        visitor = await SocketVisitor().join(server, f"seed={seed}")
        visitor.leave()
        return time.perf_counter() - start

    def used():
        return sum(sum(process.cpu_times()[:2]) for process in server.family())

    start, before = time.perf_counter(), used()
    waits = await asyncio.gather(*map(wait, range(_CLASS)))
    return np.median(waits), (used() - before) / _CLASS


def run():
    with _with_and_without("bokeh_defaults.py", "def remember(): pass") as servers:
        joining, work = in_turns(lambda server: asyncio.run(_join(server)), servers, _REPEATS).T
    with (
        _with_and_without("layout.js", "export default () => {}") as servers,
        sync_playwright() as playwright,
    ):
        browser = harness.launch(playwright)
        opening = in_turns(
            lambda one: tour(browser, one.url(), ["Your data"])[0], servers, _REPEATS
        )
    rows = [
        beside(f"{_CLASS} visitors join one process at once", "No `bokeh_defaults.py`", joining),
        beside("Processor time for each", "No `bokeh_defaults.py`", work),
        beside('Opening "Your data"', "No `layout.js`", opening),
    ]
    table(RATIO_HEADER, rows)
