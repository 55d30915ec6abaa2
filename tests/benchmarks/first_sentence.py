"""From dropping the colony file to its first sentence, in Chromium beside the last release."""

import os
import re
import time
from pathlib import Path

from tests.benchmarks import release
from tests.benchmarks.reporting import at_most, table
from tests.browser import harness

_REPEATS = 3
# Playwright's own waits look only twice a second.
_SHOWN = """(words) => [...Bokeh.index.all_views()].some((view) =>
    view.model.text?.includes?.(words) && view.el?.checkVisibility())"""


def _wait_for(visitor, words):
    visitor.page.wait_for_function(_SHOWN, arg=words, polling=25)


def _drop(visitor, url, path, is_asked):
    """Seconds until the sentence, of which none are spent on reading the question."""
    visitor.page.goto(url)
    visitor.page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle")
    zone = visitor.page.locator("input[type=file]").filter(visible=True).first.element_handle()
    start = time.perf_counter()
    zone.set_input_files(path)
    if is_asked:
        _wait_for(visitor, "What are these cells?")
        visitor.page.locator("button", has_text=re.compile("^Bacteria")).first.dispatch_event(
            "click"
        )
    _wait_for(visitor, "Half of the divisions")
    visitor.page.evaluate("new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))")
    return time.perf_counter() - start


def run():
    if not (folder := os.environ.get("DIVRATE_REAL_DATA")):
        print("The first sentence needs DIVRATE_REAL_DATA, for colony/sizes.csv.\n")
        return
    path = Path(folder) / "colony" / "sizes.csv"
    with release.served() as (browser, servers):
        urls = [f"{server.url()}?page=data" for server in servers]
        sides = [
            (harness.Visitor(browser, url), url, path, is_asked)
            for url, is_asked in zip(urls, (True, False), strict=True)
        ]
        times = release.in_turns(lambda side: _drop(*side), sides, _REPEATS)
    table(release.HEADER, [at_most("The colony file, from drop to first sentence", *times, 0.5)])
