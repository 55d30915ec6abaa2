"""The two operations that the schemes share, for many values of α at once: one row each."""

import numpy as np

from solvers.checks import Array
from solvers.recurrence import march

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
        return np.fft.rfft(np.concatenate([values, values[-2::-1]]), self._length, norm="forward")

    def smoothed(self, *terms: tuple[Array | float, np.ndarray]) -> Array:
        """A sum convolved with ρ_α. A term is a factor, or a column of them, and a spectrum."""
        factors = np.empty((len(self._gain), len(terms)))
        for column, (factor, _) in enumerate(terms):
            factors[:, column : column + 1] = factor
        # As pairs of reals: NumPy is slow to multiply a complex array by a real one.
        spectra = np.array([spectrum for _, spectrum in terms]).view(float)
        result = np.empty((len(factors), self._points))
        # A few rows at a time stay in the cache, and need no fresh pages from the system.
        for start in range(0, len(result), _ROWS):
            rows = slice(start, start + _ROWS)
            total = factors[rows].dot(spectra).view(complex)
            total.real *= self._gain[rows]
            total.imag *= self._gain[rows]
            result[rows] = np.fft.irfft(total, self._length, norm="forward")[:, : self._points]
        return result

    def weighted_sum(self, spectrum: np.ndarray, weights: Array) -> Array:
        """`smoothed((1, spectrum)) @ weights`, by Parseval's identity."""
        products = 2 * (spectrum * np.fft.rfft(weights, self._length).conj()).real
        products[[0, -1]] /= 2
        return self._gain @ products


def from_zero(L: Array, stiffness: Array | None = None) -> Array:
    """Solve s(Hᵢ − Hᵢ₋₁) + 4Hᵢ = (H + L) at i/2, upward from H₀ = 0, where s = α/Δx.

    A half index is the mean of its neighbours. Once H is known up to i, the right-hand side is
    known up to 2i, so the solution doubles in length at each pass.
    """
    s = np.zeros(len(L)) if stiffness is None else stiffness
    weight, points = 1 / (s + 4), L.shape[1]
    # One row a size, so that each pass works on contiguous memory.
    H, L = np.zeros((points, len(L))), L.T
    H[1] = (L[0] + L[1]) / (2 * s + 7)  # H₁ stands on both sides
    start = 2
    while start < points:
        stop = min(2 * start - 1, points)
        known = H[start // 2 : stop // 2 + 1] + L[start // 2 : stop // 2 + 1]
        known *= weight
        block, odd = H[start:stop], 1 - start % 2
        block[1 - odd :: 2] = known[1 - odd : (stop + 1) // 2 - start // 2]
        known /= 2
        np.add(known[:-1], known[1:], out=block[odd::2])
        if stiffness is not None:
            H[start - 1 : stop] = march(s * weight, H[start - 1 : stop])
        start = stop
    return H.T
