"""One server process: a student's replies beside a busy visitor, and memory over many visits."""

import asyncio
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from playwright.sync_api import sync_playwright

from solvers.inverse.methods import PAPER_METHODS
from tests.benchmarks.classroom import faults, percentile
from tests.benchmarks.files import write_cells
from tests.benchmarks.reporting import ms, table
from tests.benchmarks.student import Student
from tests.browser import harness

_VISITS, _VISITS_A_READING, _AT_ONCE = 300, 50, 10


def _beside(server, name, busy):
    """A student's reply times while `busy` runs in another visitor's browser."""
    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(asyncio.run, Student(1, PAPER_METHODS).attend(server, 0.3, 40))
        busy()
        student = done.result()
    return name, ms(percentile(student.reply_times("mixed"))), faults([student], PAPER_METHODS)


def _busy_neighbour():
    with (
        harness.serving("dashboard", "serve") as server,
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
    ):
        path = write_cells(Path(folder) / "large.csv", 7_000_000, ("condition", "volume"))
        url = f"{server.url()}?page=convergence&compared=tikhonov"
        other = harness.Visitor(harness.launch(playwright), url)
        rows = [
            _beside(server, "nothing", lambda: None),
            _beside(server, "a Tikhonov study", lambda: other.click("Run")),
        ]
        other.page.goto(f"{server.url()}?page=data")
        other.page.locator("input[type=file]").filter(visible=True).first.wait_for()
        upload = f"a {path.stat().st_size / 1e6:.0f} MB upload"
        rows.append(_beside(server, upload, lambda: other.upload(path)))
        other.text("What are these cells?").wait_for(timeout=120_000)
    table(("In the same process, another visitor runs", "95th percentile reply", "Faults"), rows)


async def _memory(server):
    """The resident size of the server, as visitors come and go."""
    sizes = []
    for _ in range(_VISITS // _VISITS_A_READING):
        for _ in range(_VISITS_A_READING // _AT_ONCE):
            students = [Student(seed, PAPER_METHODS) for seed in range(_AT_ONCE)]
            await asyncio.gather(*(student.attend(server, 0.1, 2) for student in students))
        await asyncio.sleep(8)  # until the server has let them go
        sizes.append(f"{server.family()[-1].memory_info().rss / 1e6:.0f} MB")
    return sizes


def run():
    _busy_neighbour()
    prompt = ("--unused-session-lifetime", "3000", "--check-unused-sessions", "2000")
    with harness.serving("dashboard", "serve", *prompt) as server:
        visits = range(_VISITS_A_READING, _VISITS + 1, _VISITS_A_READING)
        table(("Visits", *visits), [("Memory", *asyncio.run(_memory(server)))])
