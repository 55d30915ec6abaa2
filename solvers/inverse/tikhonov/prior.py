"""The penalty, as a Gaussian prior that adapts to the data.

log(B/g) is a power law, plus a smooth departure, plus a few local features: edges and peaks
of any place and width. For a linearised fit the evidence of every candidate feature, at every
size of the smooth part, has a closed form. Each feature's covariance is the average over its
candidates by evidence, so the penalty gives way only where the data ask for it, and the doubt
about where that is ends up in the bands.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import block_diag
from scipy.linalg.lapack import dpstrf

from solvers.checks import Array
from solvers.inverse.tikhonov.shapes import Shapes

FEATURES = 3
_FEATURE_HEIGHTS = np.array([0.4, 1.2, 4.0])  # standard deviations, in log B
_FEATURE_ODDS = 0.5  # of each being present, before the data
# The variance of the debris's details if the data say nothing. It counts as one of them.
_DETAIL_HUNCH = 0.03
_LEAST_LOG_CHANCE = -50  # keeps clear of subnormal numbers, which are slow
_FINEST = 1e-6  # a variance in log B, far below the mesh's own error
_NEGLIGIBLE = 1e-5  # a candidate's variance, over the largest


@dataclass(frozen=True)
class Quadratic:
    """A log likelihood linearised in the unknowns u: pull·u − u·information·u / 2."""

    information: Array
    pull: Array

    def system(self, covariance: Array) -> Array:
        """The posterior mean under a centred prior is covariance · system⁻¹ · pull."""
        return np.eye(len(covariance)) + self.information @ covariance

    def beyond(self, covariance: Array) -> "Quadratic":
        """What is left to explain once a part with this prior is integrated out."""
        both = np.column_stack([self.information, self.pull])
        both = np.linalg.solve(self.system(covariance), both)
        return Quadratic(both[:, :-1], both[:, -1])


@dataclass(frozen=True)
class Prior:
    """The covariance of all the unknowns.

    Attributes:
        others: The variance of each unknown that follows log(B/g).
        features: The covariance of each, from the one that was learned longest ago.
    """

    shapes: Shapes
    others: Array
    smooth_variance: float = 1.0
    features: tuple[Array, ...] = ()

    def moved(self, shapes: Shapes, transfer: Array) -> Self:
        """The same prior on another mesh; `transfer` interpolates log(B/g) to it."""
        features = tuple(transfer @ feature @ transfer.T for feature in self.features)
        return replace(self, shapes=shapes, features=features)

    def covariance(self) -> Array:
        return self._with_trend(self._flexible())

    def factors(self) -> tuple[Array, Array]:
        """Columns whose amplitudes are standard normal: those that α scales, and the rest."""
        flexible = np.pad(square_root(self._flexible(), _FINEST), ((0, self.others.size), (0, 0)))
        return flexible, block_diag(self.shapes.trend, np.diag(np.sqrt(self.others)))

    def adapted(self, data: Quadratic) -> Self:
        """Learn the oldest feature again, and the size of the smooth part, given the others."""
        shapes, kept = self.shapes, self.features[1 - FEATURES :]
        n = len(shapes.trend)
        data = data.beyond(self._with_trend(sum(kept, np.zeros((n, n)))))
        information, pull = data.information[:n, :n], data.pull[:n]

        # In these modes the smooth part is diagonal, whatever its height: one row for each height.
        strength, rotation = np.linalg.eigh(shapes.smooth.T @ information @ shapes.smooth)
        modes = shapes.smooth @ rotation
        mode_pull = pull @ modes
        shrink, gains = _evidence(shapes.smooth_heights[:, None], strength, mode_pull)
        smooth_alone = gains.sum(axis=1)

        # Each candidate, once the smooth part of each height is integrated out too.
        weighted = information @ shapes.candidates
        overlap = modes.T @ weighted
        precision = np.einsum("ij,ij->j", shapes.candidates, weighted) - shrink @ overlap**2
        pull = pull @ shapes.candidates - (shrink * mode_pull) @ overlap
        spread, gains = _evidence(_FEATURE_HEIGHTS[:, None, None], precision, pull)
        gains += smooth_alone[:, None]

        # Posterior chances, by height of the feature, height of the smooth part and candidate.
        top = gains.max(initial=smooth_alone.max())
        present = np.exp((gains - top).clip(_LEAST_LOG_CHANCE))
        present *= _FEATURE_ODDS * shapes.chance / _FEATURE_HEIGHTS.size
        absent = np.exp(smooth_alone - top) * (1 + _FEATURE_ODDS * (1 - shapes.chance.sum()))
        total = present.sum() + absent.sum()
        height = (present.sum(axis=(0, 2)) + absent) @ shapes.smooth_heights / total
        variance = (present * (spread + (pull * spread) ** 2)).sum(axis=(0, 1)) / total
        likely = variance > _NEGLIGIBLE * variance.max(initial=0)
        feature = shapes.candidates[:, likely] * np.sqrt(variance[likely])
        return replace(self, smooth_variance=height**2, features=(*kept, feature @ feature.T))

    def with_details_learned(self, count: int, mean: Array, determined: Array) -> Self:
        """MacKay's rule for the variance of the debris's details: Σmean² / Σdetermined.

        They are the last `count` unknowns. `determined` is the share of each unknown's prior
        variance that the data have removed.
        """
        others = self.others.copy()
        squares = mean[-count:] @ mean[-count:] + _DETAIL_HUNCH
        others[-count:] = squares / (determined[-count:].sum() + 1)
        return replace(self, others=others)

    def _flexible(self) -> Array:
        smooth = self.shapes.smooth
        return sum(self.features, self.smooth_variance * (smooth @ smooth.T))

    def _with_trend(self, flexible: Array) -> Array:
        n, trend = len(flexible), self.shapes.trend
        covariance = np.diag(np.append(np.zeros(n), self.others))
        covariance[:n, :n] = flexible + trend @ trend.T
        return covariance


def square_root(matrix: Array, tolerance: float) -> Array:
    """The fewest columns R for which R·Rᵀ leaves no diagonal entry above the tolerance."""
    factor, order, rank, _ = dpstrf(matrix, tol=tolerance, lower=True)
    return np.tril(factor[:, :rank])[np.argsort(order)]


def _evidence(height: Array, precision: Array, pull: Array) -> tuple[Array, Array]:
    """For an amplitude with prior N(0, height²): its posterior variance, and the log evidence."""
    narrowing = 1 + height**2 * np.maximum(precision, 0)
    spread = height**2 / narrowing
    return spread, (pull**2 * spread - np.log(narrowing)) / 2
