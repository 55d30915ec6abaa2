"""The two operations that the schemes share, for many values of α at once: one row each."""

from collections.abc import Callable

import numpy as np

from solvers.checks import Array
from solvers.direct.mesh import march

_ROWS = 8


class Mollifier:
    """Convolution with ρ_α, whose Fourier transform is 1/√(1 + α²ξ²).

    Curves stay as spectra until the end, so that a scheme needs one inverse transform for each α.
    """

    def __init__(self, points: int, dx: float, alphas: Array) -> None:
        self._points = points
        # Room for a mirror image at the right end, where N may not be small, and for zeros
        # that keep it from wrapping round to x = 0.
        least = 2.5 * points
        self._length = min(f * 2 ** int(np.ceil(np.log2(least / f))) for f in (2, 6, 10))
        xi = 2 * np.pi * np.fft.rfftfreq(self._length, dx)
        self.derivative = 1j * xi
        gain = np.multiply.outer(alphas**2, xi**2)
        gain += 1
        self._gain = np.reciprocal(np.sqrt(gain, out=gain), out=gain)

    def spectrum(self, values: Array) -> np.ndarray:
        return np.fft.rfft(np.concatenate([values, values[-2::-1]]), self._length)

    def smoothed(self, spectrum: np.ndarray) -> Array:
        """The curve convolved with ρ_α."""
        return self._inverse(lambda rows: self._gain[rows] * spectrum)

    def smoothed_sum(self, first: np.ndarray, factors: Array, second: np.ndarray) -> Array:
        """The same for first + factor·second, with a factor for each α."""
        return self._inverse(lambda rows: self._gain[rows] * (first + factors[rows] * second))

    def _inverse(self, spectra: Callable[[slice], np.ndarray]) -> Array:
        # A few rows at a time stay in the cache, and need no fresh pages from the system.
        result = np.empty((len(self._gain), self._points))
        for start in range(0, len(result), _ROWS):
            rows = slice(start, start + _ROWS)
            result[rows] = np.fft.irfft(spectra(rows), self._length)[:, : self._points]
        return result

    def weighted_sum(self, spectrum: np.ndarray, weights: Array) -> Array:
        """`smoothed(spectrum) @ weights`, by Parseval's identity."""
        products = 2 * (spectrum * np.fft.rfft(weights, self._length).conj()).real
        products[[0, -1]] /= 2
        return self._gain @ products / self._length


def from_zero(L: Array, stiffness: Array | None = None) -> Array:
    """Solve s(Hᵢ − Hᵢ₋₁) + 4Hᵢ = (H + L) at i/2, upward from H₀ = 0, where s = α/Δx.

    A half index is the mean of its neighbours. Once H is known up to i, the right-hand side is
    known up to 2i, so the solution doubles in length at each pass.
    """
    s = np.zeros((len(L), 1)) if stiffness is None else stiffness[:, None]
    weight = 1 / (s + 4)
    H = np.zeros(L.shape)
    H[:, 1:2] = (L[:, :1] + L[:, 1:2]) / (2 * s + 7)  # H₁ stands on both sides
    start = 2
    while start < L.shape[1]:
        stop = min(2 * start - 1, L.shape[1])
        known = H[:, start // 2 : stop // 2 + 1] + L[:, start // 2 : stop // 2 + 1]
        known *= weight
        block, odd = H[:, start:stop], 1 - start % 2
        block[:, 1 - odd :: 2] = known[:, 1 - odd : (stop + 1) // 2 - start // 2]
        block[:, odd::2] = (known[:, :-1] + known[:, 1:]) / 2
        if stiffness is not None:
            carried = np.repeat(s * weight, block.shape[1], axis=1)
            block[:, 0] += carried[:, 0] * H[:, start - 1]
            carried[:, 0] = 0  # the rows are marched as one sequence, and must not touch
            block[:] = march(carried.ravel(), block.ravel()).reshape(block.shape)
        start = stop
    return H
