import asyncio
import gzip
import re
import signal
import sys
from urllib.request import Request, urlopen

import numpy as np
import psutil
import pytest

import solvers
from solvers.profiles import bump
from tests.benchmarks.socket_visitor import SocketVisitor
from tests.browser.harness import serving, until

DRAWING = 2  # seconds that a slow browser takes: longer than a fit


def test_a_fit_that_ends_while_the_browser_is_drawing_still_arrives(server):
    async def visit():
        visitor = await SocketVisitor().join(server, "methods=tikhonov", is_drawn=False)
        await asyncio.sleep(DRAWING)
        visitor.report_drawn()
        await asyncio.to_thread(until, lambda: "tikhonov" in visitor.drawn)
        visitor.leave()

    asyncio.run(visit())


def test_a_move_of_alpha_survives_a_fit_that_arrives_with_an_alpha_of_its_own(server):
    expected = solvers.estimate(solvers.Experiment.of(bump).noisy_curve(0.005), "mixed", 0.1)

    def shows_the_move(visitor):
        assert "mixed" in visitor.curves
        np.testing.assert_allclose(visitor.curves["mixed"][-1][1], expected.BN, atol=1e-5)

    async def visit():
        # The fit waits until the page is drawn, and so arrives just after the move.
        visitor = await SocketVisitor().join(server, "methods=tikhonov,mixed", is_drawn=False)
        await asyncio.sleep(DRAWING)
        visitor.move("Smoothing α", np.log10(0.1))
        visitor.report_drawn()
        await asyncio.to_thread(until, lambda: shows_the_move(visitor), 15)
        visitor.leave()

    asyncio.run(visit())


def test_scripts_are_compressed_for_clients_that_accept_it(server):
    with urlopen(server.url(), timeout=60) as page:
        addresses = re.findall(
            r'src="(static/[^"]*/(?:bokeh[a-z-]*|panel)\.min[^"]*)"', page.read().decode()
        )
    assert len(addresses) == 5
    for url in map(server.url, addresses):
        with (
            urlopen(url) as plain,
            urlopen(Request(url, None, {"Accept-Encoding": "gzip"})) as less,
        ):
            assert less.headers["Content-Encoding"] == "gzip"
            assert less.headers["Cache-Control"].startswith("max-age=")
            assert gzip.decompress(less.read()) == plain.read()


@pytest.mark.skipif(sys.platform == "win32", reason="Panel has one process on Windows")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_room_prints_its_link_and_stops_all_its_workers(stop):
    with serving("dashboard", "serve", "--room", "localhost", "--num-procs", "2") as server:
        assert f"Link for students: {server.url()}" in server.log()
        with urlopen(server.url(), timeout=60) as reply:
            assert b"<title>divrate</title>" in reply.read()
        until(lambda: len(server.family()) == 4)
        family = server.family()
        server.process.send_signal(stop)
        assert server.process.wait(20) == 0
        assert not [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
