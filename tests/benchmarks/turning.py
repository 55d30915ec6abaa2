"""Turning between pages in Chromium, beside a bare Panel page that draws four new plots."""

from tests.benchmarks.pages import beside_bare
from tests.benchmarks.reporting import RATIO_HEADER, beside, in_turns, table
from tests.browser import harness

TURNS = {
    "Lessons": "A lesson, from Simulate",
    "Your data": 'Opening "Your data"',
    "Simulate": "Back to a page already opened",
}
_REPEATS = 5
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


def tour(browser, url, buttons=TURNS):
    """The seconds of each turn. Each tour has a new visitor, as a first turn is the slowest."""
    visitor = harness.Visitor(browser, url)
    visitor.page.wait_for_timeout(500)
    times = [_turn(visitor, button) for button in buttons]
    visitor.context.close()
    return times


def run():
    with beside_bare() as (browser, urls):
        sides = list(zip(urls, (TURNS, ["Turn"] * len(TURNS)), strict=True))
        times = in_turns(lambda side: tour(browser, *side), sides, _REPEATS)
    pairs = zip(TURNS.values(), times.T, strict=True)
    table(
        RATIO_HEADER,
        [beside(work, "A bare page draws four new plots", pair) for work, pair in pairs],
    )
