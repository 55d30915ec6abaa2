"""Open whatever a user gives: a file of sizes, a saved analysis, or tracked divisions."""

import re
from dataclasses import dataclass

from dashboard.analysis.result import Job
from dashboard.files import saved
from dashboard.files.read import limits
from dashboard.files.read.options import Question, ReadError, ReadOptions
from dashboard.files.read.reading import Reading, read
from solvers import Histogram

_JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"')


@dataclass(frozen=True)
class Opened:
    """`reading` is None for a saved analysis, whose jobs bring their own settings."""

    jobs: list[Job]
    reading: Reading | None


def open_file(content: bytes, filename: str, options: ReadOptions | None = None) -> Opened:
    limits.check_bytes(len(content))
    if _JSON.match(content):
        return Opened(saved.loads(content), None)
    reading = read(content, filename, options)
    return Opened([Job(sample) for sample in reading.samples], reading)


def open_tracked(content: bytes, filename: str) -> Histogram:
    """Sizes at division, as a histogram."""
    advice = "A file of tracked divisions needs one column, with one size a row."
    try:
        samples = read(content, filename).samples
    except Question as question:
        raise ReadError(f"{question} {advice}") from None
    data = samples[0].binned()
    if len(samples) > 1 or not isinstance(data, Histogram):
        raise ReadError(advice)
    return data
