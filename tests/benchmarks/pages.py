"""The first screen in Chromium, against a bare Panel page."""

import time

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.reporting import RATIO_HEADER, at_most, table
from tests.browser import harness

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


def _arrive(browser, url):
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    start = time.perf_counter()
    page.goto(url)
    page.wait_for_function(_DRAWN)
    elapsed = time.perf_counter() - start
    page.context.close()
    return elapsed


def run():
    with (
        harness.serving("panel", "serve", "dashboard") as ours,
        harness.serving("panel", "serve", "tests/benchmarks/bare_page.py") as bare,
        sync_playwright() as playwright,
    ):
        browser, urls = harness.launch(playwright), (ours.url(), bare.url("bare_page"))
        arrivals = np.median(
            [[_arrive(browser, url) for url in urls] for _ in range(10)][1:], axis=0
        )
        rows = []
        for title, values, limit in (
            ("Smoothing α", np.linspace(-2, -1, 21), 1.3),
            ("Noise level ε", np.linspace(10, 20, 21), 1.6),  # places on its scale
        ):
            pages = [harness.Visitor(browser, url).page for url in urls]
            times = [[page.evaluate(_MOVE, [title, value]) for page in pages] for value in values]
            rows.append(at_most(f"{title[-1]} slider to repaint", *np.median(times, axis=0), limit))
        table(RATIO_HEADER, [*rows, at_most("A new visitor to the first plots", *arrivals, 1.5)])
