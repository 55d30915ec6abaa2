"""Going back to a page, and opening a lesson, in Chromium beside the last release."""

from tests.benchmarks import release
from tests.benchmarks.reporting import at_most, table
from tests.browser import harness

_REPEATS = 2
# Seconds from a click to the end of the last frame in which anything changed or was busy.
_CLICK = """async (button) => {
    const LONG_FRAME = 50, QUIET = 1500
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
        if (changed || now - frame > LONG_FRAME) last = now
        changed = false
        frame = now
    }
    page.remove_on_change(noteChange)
    plots.forEach((view) => view.repainted.disconnect(noteChange))
    return (last - start) / 1000
}"""


def _turn(visitor, tab):
    return visitor.page.get_by_role("button", name=tab, exact=True).first.evaluate(_CLICK)


def _arrive(browser, server):
    """A visitor who has been to another page, and is on Simulate again."""
    visitor = harness.Visitor(browser, server.url())
    visitor.click("Evolution")
    harness.until(lambda: visitor.curve("n", "now").size > 0)
    _turn(visitor, "Simulate")
    return visitor


def _tour(visitor):
    lesson = _turn(visitor, "Lessons")
    _turn(visitor, "Evolution")
    back = _turn(visitor, "Simulate")
    _turn(visitor, "Reset")  # or the next lesson would have nothing to change
    return back, lesson


def run():
    with release.served() as (browser, servers):
        visitors = [_arrive(browser, server) for server in servers]
        back, lesson = release.in_turns(_tour, visitors, _REPEATS).T
    rows = [
        at_most("Back to a page already opened", *back, 0.5),
        at_most("A lesson, from Simulate", *lesson, 0.5),
    ]
    table(release.HEADER, rows)
