"""The curves that log(B/g) is built from, as columns over the sizes x of a mesh's intervals."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.checks import Array

# The level of B and its power of size are all but free.
_LEVEL_DEVIATION, _POWER_DEVIATION = 3, 4
_SMOOTH_MODES = 24
_SMOOTH_POINTS = 48  # enough to resolve that many modes
_ANY_HEIGHTS = np.geomspace(0.04, 40, 12)
_REAL_HEIGHTS = np.geomspace(1.5, 40, 8)
_NARROW = 0.05
_FEATURE_WIDTHS = (0.012, 0.028, 0.06, 0.12, 0.24, 0.48)  # in log(x + ½), beside true steps
_FEATURE_SIZES = (0.3, 5.0)


@dataclass(frozen=True)
class Shapes:
    """Each column has an amplitude that is standard normal, times a height for the last two.

    Attributes:
        trend: A power law.
        smooth: The modes of a smooth departure from it.
        candidates: Edges and peaks of many places and widths, of which a few may be present.
        chance: Of each candidate, before seeing the data. What is short of 1 was left out.
        smooth_heights: Those that the smooth departure may have, as standard deviations in log B.
    """

    trend: Array
    smooth: Array
    candidates: Array
    chance: Array
    smooth_heights: Array

    @classmethod
    def of_any_rate(cls, x: Array, informative: tuple[float, float]) -> Self:
        """Narrow features far beyond the `informative` sizes would only cost time."""
        candidates, chance = _candidates(x, narrow_below=1.2 * informative[1])
        return cls(_trend(x), _smooth_modes(x), candidates, chance, _ANY_HEIGHTS)

    @classmethod
    def of_real_cells(cls, x: Array) -> Self:
        """Their rate has no sharp features, yet is never quite the typical one."""
        return cls(_trend(x), _smooth_modes(x), np.zeros((x.size, 0)), np.zeros(0), _REAL_HEIGHTS)


def _trend(x: Array) -> Array:
    level, power = np.ones_like(x), np.log(x + 0.02)  # kept finite at size 0
    return np.column_stack([_LEVEL_DEVIATION * level, _POWER_DEVIATION * power])


def _smooth_modes(x: Array) -> Array:
    """A Matérn-3/2 process in log size, which acts as a penalty on the second derivative.

    Its modes are found on a few of the sizes, and carried to the others by Nyström's method.
    """

    def kernel(a: Array, b: Array) -> Array:
        distance = np.abs(a[:, None] - b)
        return (1 + distance) * np.exp(-distance)

    u = np.log(x + 0.3)  # nearly linear among the smallest sizes, which the data hardly show
    few = np.interp(np.linspace(0, u.size - 1, _SMOOTH_POINTS), np.arange(u.size), u)
    variance, modes = np.linalg.eigh(kernel(few, few))
    return kernel(u, few) @ (modes[:, -_SMOOTH_MODES:] / np.sqrt(variance[-_SMOOTH_MODES:]))


def _candidates(x: Array, narrow_below: float) -> tuple[Array, Array]:
    """Edges and peaks, and their chances: even over kind, width and place."""
    u = np.log(x + 0.5)
    first, last = np.log(np.add(_FEATURE_SIZES, 0.5))
    end = min(last, np.log(narrow_below + 0.5))
    between = (u[1:] + u[:-1]) / 2
    inside = (between > first) & (between < end)
    columns = [np.sign(u[:, None] - between[inside]) / 2]
    spacings = [np.diff(u)[inside]]
    finest = np.median(np.diff(u))
    for width in _FEATURE_WIDTHS:
        spacing = max(width / 2, finest)
        places = np.arange(first, end if width < _NARROW else min(last, u[-1]), spacing)
        z = ((u[:, None] - places) / width).astype(np.float32)  # four times as quick
        columns += [np.tanh(z) / 2, np.exp(-np.minimum(z * z / 2, 50))]
        spacings += [np.full(places.size, spacing)] * 2
    return np.hstack(columns), np.concatenate(spacings) / (last - first) / len(spacings)
