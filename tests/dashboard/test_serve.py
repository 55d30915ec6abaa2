import asyncio
import signal
import sys
from urllib.request import urlopen

import psutil
import pytest

from tests.benchmarks.socket_visitor import SocketVisitor
from tests.browser.harness import serving, until


def test_a_fit_that_ends_while_the_browser_is_drawing_still_arrives(server):
    async def visit():
        visitor = await SocketVisitor().join(server, "methods=tikhonov", drawing=2)
        await asyncio.to_thread(until, lambda: "tikhonov" in visitor.drawn)
        visitor.leave()

    asyncio.run(visit())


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
