"""The curves that log(B/g) is built from, as columns over the sizes x of a mesh's intervals."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.checks import Array

# The level of B and its power of size are all but free.
_LEVEL_DEVIATION, _POWER_DEVIATION = 3, 4
_SMOOTH_MODES = 24
_SMOOTH_POINTS = 48  # enough to resolve that many modes
_FEATURE_WIDTHS = (0.012, 0.028, 0.06, 0.12, 0.24, 0.48)  # in log(x + ½), beside true steps
_FEATURE_SIZES = (0.3, 5.0)


@dataclass(frozen=True)
class Shapes:
    """Each column has an amplitude that is standard normal, times a height for the last two.

    Attributes:
        trend: A power law.
        smooth: The modes of a smooth departure from it.
        candidates: Edges and peaks of many places and widths, of which a few may be present.
        chance: Of each candidate, before seeing the data. The rest of 1 lies beyond the cells.
    """

    trend: Array
    smooth: Array
    candidates: Array
    chance: Array

    @classmethod
    def on(cls, x: Array, features_below: float) -> Self:
        level, power = np.ones_like(x), np.log(x + 0.02)
        trend = np.column_stack([_LEVEL_DEVIATION * level, _POWER_DEVIATION * power])
        return cls(trend, _smooth_modes(x), *_candidates(x, features_below))


def _smooth_modes(x: Array) -> Array:
    """A Matérn-3/2 process in log size, which acts as a penalty on the second derivative.

    Its modes are found on a few of the sizes, and carried to the others by Nyström's method.
    """

    def kernel(a: Array, b: Array) -> Array:
        distance = np.abs(a[:, None] - b)
        return (1 + distance) * np.exp(-distance)

    u = np.log(x + 0.3)
    few = np.interp(np.linspace(0, u.size - 1, _SMOOTH_POINTS), np.arange(u.size), u)
    variance, modes = np.linalg.eigh(kernel(few, few))
    return kernel(u, few) @ (modes[:, -_SMOOTH_MODES:] / np.sqrt(variance[-_SMOOTH_MODES:]))


def _candidates(x: Array, below: float) -> tuple[Array, Array]:
    """Edges and peaks, and their chances: even over kind, width and place."""
    u = np.log(x + 0.5)
    first, last = np.log(np.add(_FEATURE_SIZES, 0.5))
    end = min(last, np.log(below + 0.5))
    between = (u[1:] + u[:-1]) / 2
    inside = (between > first) & (between < end)
    columns = [np.sign(u[:, None] - between[inside]) / 2]
    spacings = [np.diff(u)[inside]]
    for width in _FEATURE_WIDTHS:
        spacing = max(width / 2, np.median(np.diff(u)))
        places = np.arange(first, end, spacing)
        z = ((u[:, None] - places) / width).astype(np.float32)  # four times as quick
        columns += [np.tanh(z) / 2, np.exp(-np.minimum(z * z / 2, 50))]
        spacings += [np.full(places.size, spacing)] * 2
    return np.hstack(columns), np.concatenate(spacings) / (last - first) / len(spacings)
