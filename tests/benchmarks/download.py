"""What a first visit to `divrate serve` downloads, beside the last release."""

from tests.benchmarks import release
from tests.benchmarks.reporting import table
from tests.browser import harness

_MOST_MEGABYTES = 1


def run():
    with release.served() as (browser, servers):
        ours, theirs = [harness.first_download(browser, server.url()) / 1e6 for server in servers]
    target = f"≤ {_MOST_MEGABYTES} MB" + (", missed" if ours > _MOST_MEGABYTES else "")
    sizes = f"{ours:.2f} MB", f"{theirs:.2f} MB", f"{ours / theirs:.2f}×"
    table(release.HEADER, [("A first visit downloads, websocket included", *sizes, target)])
