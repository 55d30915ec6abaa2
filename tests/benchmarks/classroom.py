"""A class on loopback: reply times under load, a busy neighbour, and memory over many visits."""

import asyncio
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import solvers
from solvers.inverse.methods import PAPER_METHODS
from solvers.profiles import bump
from tests.benchmarks.files import write_cells
from tests.benchmarks.reporting import ms, table
from tests.benchmarks.socket_visitor import SocketVisitor
from tests.browser import harness

_VISITORS, _JOINING, _PAUSE, _MOVES = 60, 30, 5, 24
_LAST_WAIT = 45
_EXPERIMENT = solvers.Experiment.of(bump)
_ROOM = ("dashboard", "serve", "--room", "localhost")


async def _student(server, seed, methods, delay=0.0, pause=_PAUSE, moves=_MOVES, wait=1.0):
    """Join, then move α and ε in turn. Each student has a seed, and so curves, of their own."""
    await asyncio.sleep(delay)
    visitor = await SocketVisitor().join(server, f"seed={seed}&methods={','.join(methods)}")
    random, history, epsilon, alpha = np.random.default_rng(seed), [], 0.005, None
    await asyncio.sleep(pause * random.random())
    for move in range(moves):
        await asyncio.sleep(pause)
        if move % 2:
            epsilon = round(0.01 + 0.002 * move + 0.001 * random.random(), 5)
            sent = visitor.move("Noise level ε", epsilon)
        else:
            alpha = round(0.02 + 0.002 * move + 0.001 * random.random(), 4)
            sent = visitor.move("Smoothing α", float(np.log10(alpha)))
        history.append((sent, epsilon, alpha))
    await asyncio.sleep(wait)
    visitor.leave()
    return seed, visitor, history


def _judge(students, method):
    """Reply times, and the number of students who saw an error or a wrong or stale curve."""
    times, faults = [], 0
    for seed, visitor, history in students:
        arrivals = visitor.curves.get(method, [])
        # A slow method is recomputed only for the last move; it may rightly skip the others.
        slow = solvers.METHODS[method].slow
        right = not visitor.errors and bool(arrivals) and (slow or len(arrivals) == len(history))
        for i, (sent, epsilon, alpha) in enumerate(history):
            later = [(at, values) for at, values in arrivals if at > sent]
            times.append(later[0][0] - sent if later else np.inf)
            if right and (not slow or i == len(history) - 1):
                expected = solvers.estimate(
                    _EXPERIMENT.noisy_curve(epsilon, seed), method, alpha
                ).BN
                shown = arrivals[-1 if slow else i][1]
                right = shown.shape == expected.shape and np.allclose(shown, expected, atol=1e-5)
        faults += not right
    return np.quantile(times, 0.95, method="higher"), faults


async def _load(server, methods):
    slow = solvers.METHODS[methods[0]].slow
    await asyncio.gather(*(_student(server, i, methods, pause=0.5, moves=2) for i in range(6)))
    await asyncio.sleep(5)
    lone = await _student(server, 0, methods, pause=1.5 if slow else 0.5, moves=40, wait=2)
    delays = np.linspace(0, _JOINING, _VISITORS)
    wait = _LAST_WAIT if slow else 2
    crowd = await asyncio.gather(
        *(_student(server, i, methods, delay, wait=wait) for i, delay in enumerate(delays))
    )
    rows = []
    for method in methods[: 1 + slow]:
        (alone, _), (together, faults) = _judge([lone], method), _judge(crowd, method)
        name = f"Tikhonov on: {method}" if slow else "The paper's methods"
        rows.append((name, ms(alone), ms(together), f"{together / alone:.1f}×", faults))
    return rows


def _beside(server, name, busy):
    """A student's reply times while `busy` runs in another visitor's browser."""
    with ThreadPoolExecutor(1) as pool:
        student = _student(server, 1, PAPER_METHODS, pause=0.3, moves=40, wait=3)
        done = pool.submit(asyncio.run, student)
        busy()
        return name, *_in_words(*_judge([done.result()], "mixed"))


def _in_words(reply, faults):
    return ms(reply), faults


def _neighbours():
    with (
        harness.serving() as server,
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
    ):
        path = write_cells(Path(folder) / "large.csv", 7_000_000, ("condition", "volume"))
        other = harness.Visitor(
            harness.launch(playwright), f"{server.url()}?page=convergence&compared=tikhonov"
        )
        rows = [
            _beside(server, "nothing", lambda: None),
            _beside(server, "a Tikhonov study", lambda: other.click("Run")),
        ]
        other.click("Cancel")
        other.click("Your data")
        rows.append(
            _beside(
                server, f"a {path.stat().st_size / 1e6:.0f} MB upload", lambda: other.upload(path)
            )
        )
        other.text("Half of the divisions").wait_for(timeout=120_000)
    table(("In the same process, another visitor runs", "95th percentile reply", "Faults"), rows)


async def _memory(server):
    """Resident megabytes after each 50 visits."""
    sizes = []
    for batch in range(6):
        for _ in range(5):
            await asyncio.gather(
                *(
                    _student(server, batch, PAPER_METHODS, pause=0.1, moves=2, wait=0.3)
                    for _ in range(10)
                )
            )
        await asyncio.sleep(8)
        sizes.append(f"{server.family()[0].memory_info().rss / 1e6:.0f} MB")
    return sizes


def run():
    rows = []
    for methods in (PAPER_METHODS, ("tikhonov", *PAPER_METHODS)):
        with harness.serving(*_ROOM) as server:
            rows += asyncio.run(_load(server, methods))
            assert "Error" not in server.log().replace("ClosedError", ""), server.log()
    table(("95th percentile reply", "Alone", f"Among {_VISITORS}", "Ratio", "Faults"), rows)
    _neighbours()
    prompt = ("--unused-session-lifetime", "3000", "--check-unused-sessions", "2000")
    with harness.serving("panel", "serve", "dashboard", *prompt) as server:
        table(("Visits", *range(50, 301, 50)), [("Memory", *asyncio.run(_memory(server)))])
