"""One set of data under one model, with each method's work on it kept for reuse."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

import solvers
from solvers import Estimate, Inversion, Sweep
from solvers.checks import Array
from solvers.measures import on_grid


@dataclass(frozen=True, eq=False)
class Truth:
    """The true B on x. Errors are measured against B times `reference`."""

    x: Array
    B: Array
    N: Array | None
    reference: Array

    def error(self, result: Estimate | Sweep) -> Array:
        return solvers.delta(on_grid(self.x, result.x, result.BN), self.B, self.reference)


@dataclass(frozen=True, eq=False)
class AlphaCurve:
    """Against α: the error if the truth is known, otherwise the criterion that chooses α."""

    alphas: Array
    values: Array

    @property
    def best(self) -> tuple[float, float]:
        i = self.values.argmin()
        return float(self.alphas[i]), float(self.values[i])

    def at(self, alpha: float) -> float:
        return float(np.interp(np.log(max(alpha, 1e-300)), np.log(self.alphas), self.values))


@dataclass(eq=False)
class Case:
    """`prepare` takes a method's name. `subject` is whatever the page needs to show the data."""

    prepare: Callable[[str], Inversion]
    subject: object
    truth: Truth | None = None
    inversions: dict[str, Inversion] = field(default_factory=dict)
    curves: dict[str, AlphaCurve | None] = field(default_factory=dict)
    _latest: dict[str, tuple[float | None, Estimate]] = field(default_factory=dict)

    def estimates(self, methods: Iterable[str], alpha: float | None) -> dict[str, Estimate | str]:
        """For each method its estimate, or why it has none."""
        found: dict[str, Estimate | str] = {}
        for method in methods:
            try:
                found[method] = self._estimate(method, alpha)
            except ValueError as error:
                found[method] = str(error)
        return found

    def trace_curves(self, methods: Iterable[str]) -> None:
        for method in methods:
            if method in self.inversions and method not in self.curves:
                try:
                    self.curves[method] = self._curve(method)
                except ValueError:  # the fit breaks down at some other α
                    self.curves[method] = None

    def _estimate(self, method: str, alpha: float | None) -> Estimate:
        if method not in self.inversions:
            self.inversions[method] = self.prepare(method)
        if method not in self._latest or self._latest[method][0] != alpha:
            self._latest[method] = alpha, self.inversions[method].at(alpha)
        return self._latest[method][1]

    def _curve(self, method: str) -> AlphaCurve | None:
        inversion = self.inversions[method]
        if self.truth is None:
            criterion = inversion.criterion
            return AlphaCurve(criterion.alphas, criterion.values) if criterion else None
        path = inversion.sweep(inversion.cheap_alphas())
        return AlphaCurve(path.alphas, self.truth.error(path))
