"""Going back to a page, and opening a lesson, in Chromium beside the last release."""

from functools import partial

from tests.benchmarks import release
from tests.benchmarks.reporting import at_most, table
from tests.browser import harness

_REPEATS = 3
# Seconds from a click to the end of the last frame in which anything changed, and of the slow
# frames that follow it. A slow frame on its own is another program's doing.
_CLICK = """async (button) => {
    const LONG_FRAME = 50, QUIET = 1200
    const page = Bokeh.documents[0]
    const plots = [...Bokeh.index.all_views()].filter((view) => view.repainted)
    let changed = false
    const noteChange = () => { changed = true }
    page.on_change(noteChange)
    plots.forEach((view) => view.repainted.connect(noteChange))
    const start = performance.now()
    let last = start, frame = start
    button.click()
    while (frame - last < QUIET) {
        await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))
        const now = performance.now()
        if (changed || (last === frame && now - frame > LONG_FRAME)) last = now
        changed = false
        frame = now
    }
    page.remove_on_change(noteChange)
    plots.forEach((view) => view.repainted.disconnect(noteChange))
    return (last - start) / 1000
}"""


def _turn(visitor, tab):
    return visitor.page.get_by_role("button", name=tab, exact=True).first.evaluate(_CLICK)


def _tour(browser, server):
    """Each time by a new visitor, as the first lesson is the slowest."""
    visitor = harness.Visitor(browser, server.url())
    visitor.page.wait_for_timeout(500)
    lesson = _turn(visitor, "Lessons")
    visitor.click("Evolution")
    harness.until(lambda: visitor.curve("n", "now").size > 0)
    visitor.page.wait_for_timeout(500)
    back = _turn(visitor, "Simulate")
    visitor.context.close()
    return back, lesson


def run():
    with release.served() as (browser, servers):
        back, lesson = release.in_turns(partial(_tour, browser), servers, _REPEATS).T
    rows = [
        at_most("Back to a page already opened", *back, 0.5),
        at_most("A lesson, from Simulate", *lesson, 0.5),
    ]
    table(release.HEADER, rows)
