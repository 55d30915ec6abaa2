"""The first screen in Chromium, against a bare Panel page."""

import time
from contextlib import contextmanager
from functools import partial

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.reporting import RATIO_HEADER, beside, in_turns, table
from tests.browser import harness

BARE = "A bare Panel page"
# One visitor's share of a classroom's Wi-Fi: 10 Mbit/s, and 20 ms there and back.
_CLASSROOM = {
    "offline": False,
    "latency": 20,
    "downloadThroughput": 1.25e6,
    "uploadThroughput": 1.25e6,
}
_REPEATS = 5
# Seconds from setting a slider to the frame after the last repaint that follows.
_MOVE = """async ([title, value]) => {
    const slider = [...Bokeh.documents[0].all_models].find((model) => model.title === title)
    const plots = [...Bokeh.index.all_views()].filter((view) => view.repainted)
    let last = null
    const note = () => setTimeout(() => { last = performance.now() })
    plots.forEach((view) => view.repainted.connect(note))
    const start = performance.now()
    slider.value = value
    while (last === null || performance.now() - last < 400)
        await new Promise((resolve) => setTimeout(resolve, 50))
    plots.forEach((view) => view.repainted.disconnect(note))
    return (last - start) / 1000
}"""
_DRAWN = """() => window.Bokeh?.documents?.[0]?.is_idle
    && [...Bokeh.index.all_views()]
        .filter((view) => view.repainted && view.has_finished()).length == 4"""


@contextmanager
def beside_bare(name="bare_page"):
    """A browser, and the links of `divrate serve` and of a bare page under `panel serve`."""
    with (
        harness.serving("dashboard", "serve") as ours,
        harness.serving("panel", "serve", f"tests/benchmarks/{name}.py") as bare,
        sync_playwright() as playwright,
    ):
        yield harness.launch(playwright), (ours.url(), bare.url(name))


def _arrive(browser, url, network=None):
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    if network:
        devtools = page.context.new_cdp_session(page)
        devtools.send("Network.enable")
        devtools.send("Network.emulateNetworkConditions", network)
    start = time.perf_counter()
    page.goto(url)
    page.wait_for_function(_DRAWN)
    elapsed = time.perf_counter() - start
    page.context.close()
    return elapsed


def run():
    with beside_bare() as (browser, urls):
        rows = [
            beside(work, BARE, in_turns(partial(_arrive, browser, network=network), urls, _REPEATS))
            for work, network in (
                ("A first visit, to the first plots", None),
                ("The same at 10 Mbit/s", _CLASSROOM),
            )
        ]
        for title, values in (
            ("Smoothing α", np.linspace(-2, -1, 15)),
            ("Noise level ε", np.linspace(10, 20, 15)),  # places on its scale
        ):
            pages = [harness.Visitor(browser, url).page for url in urls]
            times = [[page.evaluate(_MOVE, [title, value]) for page in pages] for value in values]
            rows.append(beside(f"{title[-1]} slider to repaint", BARE, np.median(times, axis=0)))
    table(RATIO_HEADER, rows)
