import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import harness


@pytest.fixture(scope="package")
def browser():
    """Playwright keeps an event loop running on this thread, so it must end with this folder.

    Otherwise `asyncio.run` would fail in any later test, and Panel would defer its callbacks.
    """
    if harness.find_chromium() is None:
        reason = "no Chromium on PATH; install it, or set DIVRATE_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield harness.launch(playwright)


@pytest.fixture(scope="package")
def spare_tabs(browser):
    """A used tab has Bokeh compiled, and loads the page for a third of a new one's work."""
    return []


@pytest.fixture
def visit(browser, spare_tabs, server):
    """Opens a link. Every test also checks for errors and for requests to other hosts.

    `options` go to Playwright's `new_context`, and so cost a new tab.
    """
    visitors, reusable, logged = [], [], len(server.log())

    def visit(query="", at=server, size=(1366, 768), **options):
        tab = spare_tabs.pop() if spare_tabs and not options else None
        visitors.append(harness.Visitor(browser, f"{at.url()}?{query}", size, tab=tab, **options))
        if not options:
            reusable.append(visitors[-1])
        return visitors[-1]

    yield visit
    for visitor in visitors:
        if visitor in reusable and not visitor.page.is_closed():
            spare_tabs.append(visitor.leave())
        else:
            visitor.context.close()
    assert not [fault for visitor in visitors for fault in visitor.faults]
    assert not server.errors(logged), server.log()[logged:]
