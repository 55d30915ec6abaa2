import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import harness


@pytest.fixture(scope="session")
def browser():
    if harness.find_chromium() is None:
        reason = "no Chromium on PATH; install it, or set DIVRATE_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield harness.launch(playwright)


@pytest.fixture(scope="session")
def server(browser):
    with harness.serving() as server:
        yield server


@pytest.fixture
def visit(browser, server):
    """Opens a link. Every test also checks for errors and for requests to other hosts."""
    visitors, logged = [], len(server.log())

    def visit(query="", at=server, **options):
        visitors.append(harness.Visitor(browser, f"{at.url()}?{query}", **options))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.context.close()
    assert not [fault for visitor in visitors for fault in visitor.faults]
    assert not server.errors(logged), server.log()[logged:]
