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

from solvers.checks import Array

FEATURES = 3
_FEATURE_WIDTHS = (0.001, 0.012, 0.028, 0.06, 0.12, 0.24, 0.48)  # the first is a true step
_FEATURE_HEIGHTS = np.array([0.4, 1.2, 4.0])  # standard deviations, in log B
_SMOOTH_HEIGHTS = np.geomspace(0.04, 40, 12)
_SMOOTH_MODES = 24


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
class Shapes:
    """Columns of curves over the unknowns, whose last row is the data's scale.

    Attributes:
        log_chance: Of each candidate feature, before seeing the data.
    """

    trend: Array
    smooth: Array
    candidates: Array
    log_chance: Array

    @classmethod
    def on(cls, x: Array) -> Self:
        trend = block_diag(np.column_stack([np.full_like(x, 3), 4 * np.log(x + 0.02)]), 1)
        features, chance = _candidate_features(x)
        no_scale = ((0, 1), (0, 0))
        smooth, candidates = np.pad(_smooth_modes(x), no_scale), np.pad(features, no_scale)
        return cls(trend, smooth, candidates, np.log(chance))


@dataclass(frozen=True)
class Prior:
    shapes: Shapes
    smooth_variance: float
    features: tuple[Array, ...]

    @classmethod
    def start(cls, x: Array) -> Self:
        return cls(Shapes.on(x), 1.0, (np.zeros((x.size + 1,) * 2),) * FEATURES)

    def moved(self, x: Array, transfer: Array) -> Self:
        """The same prior on another mesh; `transfer` interpolates the unknowns to it."""
        features = tuple(transfer @ feature @ transfer.T for feature in self.features)
        return replace(self, shapes=Shapes.on(x), features=features)

    def covariance(self, looseness: float = 1.0) -> Array:
        """`looseness` scales all but the power law."""
        trend, smooth = self.shapes.trend, self.shapes.smooth
        free = self.smooth_variance * smooth @ smooth.T + sum(self.features)
        return trend @ trend.T + looseness * free

    def adapted(self, data: Quadratic) -> Self:
        """Learn the oldest feature again, and the size of the smooth part, given the others."""
        shapes, others = self.shapes, self.features[1:]
        data = data.beyond(shapes.trend @ shapes.trend.T + sum(others))

        # In these modes the smooth part is diagonal, whatever its variance: one row for each.
        strength, rotation = np.linalg.eigh(shapes.smooth.T @ data.information @ shapes.smooth)
        modes = shapes.smooth @ rotation
        mode_pull = modes.T @ data.pull
        shrink, gains = _evidence(_SMOOTH_HEIGHTS[:, None], strength, mode_pull)
        without = gains.sum(axis=1)

        weighted = data.information @ shapes.candidates
        overlap = modes.T @ weighted
        precision = np.einsum("ij,ij->j", shapes.candidates, weighted) - shrink @ overlap**2
        pull = data.pull @ shapes.candidates - (shrink * mode_pull) @ overlap
        spread, gains = _evidence(_FEATURE_HEIGHTS[:, None, None], precision, pull)
        # Before the data, the odds against each feature are two to one.
        with_one = gains + without[:, None] + shapes.log_chance - np.log(2 * _FEATURE_HEIGHTS.size)

        top = max(with_one.max(), without.max())
        weights, absent = np.exp(with_one - top), np.exp(without - top)
        total = weights.sum() + absent.sum()
        moment = (weights * (spread + (pull * spread) ** 2)).sum(axis=(0, 1)) / total
        kept = moment > 1e-9 * moment.max()
        scaled = shapes.candidates[:, kept] * np.sqrt(moment[kept])
        height = (weights.sum(axis=(0, 2)) + absent) @ _SMOOTH_HEIGHTS / total
        return replace(self, smooth_variance=height**2, features=(*others, scaled @ scaled.T))


def _evidence(height: Array, precision: Array, pull: Array) -> tuple[Array, Array]:
    """For an amplitude with prior N(0, height²): its posterior variance, and the log evidence."""
    spread = height**2 / (1 + height**2 * np.maximum(precision, 0))
    return spread, (pull**2 * spread + np.log(spread / height**2)) / 2


def _smooth_modes(x: Array) -> Array:
    """A Matérn-3/2 process in log size, which acts as a penalty on the second derivative."""
    u = np.log(x + 0.3)
    distance = np.abs(u[:, None] - u)
    variance, modes = np.linalg.eigh((1 + distance) * np.exp(-distance))
    return modes[:, -_SMOOTH_MODES:] * np.sqrt(variance[-_SMOOTH_MODES:])


def _candidate_features(x: Array) -> tuple[Array, Array]:
    """Edges and peaks as columns, and their chances: even over kind, width and place."""
    u = np.log(x + 0.5)
    inside = u[(x > 0.3) & (x < 5)]
    columns, chances = [], []
    for width in _FEATURE_WIDTHS:
        is_step = width == _FEATURE_WIDTHS[0]
        places = (inside[1:] + inside[:-1]) / 2
        if not is_step:
            places = np.arange(np.log(0.8), inside[-1], width / 2)
        z = (u[:, None] - places) / width
        kinds = [np.tanh(z) / 2] if is_step else [np.tanh(z) / 2, np.exp(-(z * z / 2).clip(max=50))]
        columns += kinds
        chances += [np.gradient(places) / np.gradient(places).sum()] * len(kinds)
    return np.hstack(columns), np.concatenate(chances) / len(chances)
