"""What a first visit to `divrate serve` downloads, beside a bare Panel page."""

from tests.benchmarks.pages import BARE, beside_bare
from tests.benchmarks.reporting import RATIO_HEADER, beside, megabytes, table
from tests.browser import harness


def run():
    with beside_bare() as (browser, urls):
        sizes = [harness.first_download(browser, url) for url in urls]
    table(RATIO_HEADER, [beside("A first visit's download", BARE, sizes, megabytes)])
