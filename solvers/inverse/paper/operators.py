"""The two operations that the schemes share, for many values of α at once: one row each."""

import numpy as np

from solvers.checks import Array
from solvers.direct.mesh import march


class Mollifier:
    """Convolution with ρ_α, whose Fourier transform is 1/√(1 + α²ξ²)."""

    def __init__(self, points: int, dx: float, alphas: Array) -> None:
        self._points = points
        # Room for a mirror image at the right end, where N may not be small, and for zeros
        # that keep it from wrapping round to x = 0.
        least = 2.5 * points
        self._length = min(f * 2 ** int(np.ceil(np.log2(least / f))) for f in (2, 6, 10))
        self._xi = 2 * np.pi * np.fft.rfftfreq(self._length, dx)
        self._gain = 1 / np.sqrt(1 + np.square(alphas[:, None] * self._xi))

    def smooth(self, values: Array) -> Array:
        return self._apply(self._spectrum(values))

    def derivative(self, values: Array) -> Array:
        """(values ∗ ρ_α)′, set to 0 at x = 0."""
        slope = self._apply(1j * self._xi * self._spectrum(values))
        slope[:, 0] = 0
        return slope

    def _spectrum(self, values: Array) -> np.ndarray:
        return np.fft.rfft(np.concatenate([values, values[-2::-1]]), self._length)

    def _apply(self, spectrum: np.ndarray) -> Array:
        return np.fft.irfft(self._gain * spectrum, self._length)[:, : self._points]


def from_zero(L: Array, stiffness: Array | None = None) -> Array:
    """Solve s(Hᵢ − Hᵢ₋₁) + 4Hᵢ = (H + L) at i/2, upward from H₀ = 0, where s = α/Δx.

    A half index is the mean of its neighbours. Once H is known up to i, the right-hand side is
    known up to 2i, so the solution doubles in length at each pass.
    """
    rows, points = L.shape
    s = np.zeros((rows, 1)) if stiffness is None else stiffness[:, None]
    H = np.zeros((rows, points))
    H[:, 1:2] = (L[:, :1] + L[:, 1:2]) / (2 * s + 7)  # H₁ stands on both sides
    start = 2
    while start < points:
        stop = min(2 * start - 1, points)
        first = start // 2
        known = H[:, first : stop // 2 + 1] + L[:, first : stop // 2 + 1]
        halves = np.empty((rows, 2 * known.shape[1] - 1))
        halves[:, ::2] = known
        halves[:, 1::2] = (known[:, :-1] + known[:, 1:]) / 2
        block: Array = halves[:, start - 2 * first : stop - 2 * first] / (s + 4)
        if stiffness is not None:
            carried = np.repeat(s / (s + 4), block.shape[1], axis=1)
            block[:, 0] += carried[:, 0] * H[:, start - 1]
            carried[:, 0] = 0  # the rows are marched as one sequence, and must not touch
            block = march(carried.ravel(), block.ravel()).reshape(block.shape)
        H[:, start:stop] = block
        start = stop
    return H
