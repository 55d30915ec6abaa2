"""Former names, until the pages have moved to `Fits.fit` and `dashboard.state.results`."""

from collections.abc import Callable
from typing import NamedTuple

from dashboard.state.results import AlphaCurve, Truth  # noqa: F401
from solvers import Inversion


class Case(NamedTuple):
    prepare: Callable[[str], Inversion]
    subject: object
    truth: Truth | None = None
