"""A smooth version of a noisy curve, by generalised cross-validation."""

import numpy as np

from solvers.checks import Array

# Plain cross-validation sometimes follows the noise, which a derivative would magnify.
_COST_PER_DEGREE = 2.0
_MAX_FREQUENCIES = 10_000


def smooth(values: Array) -> Array:
    """Penalise third differences, with the weight that best predicts left-out points."""
    spectrum = np.fft.rfft(np.concatenate([values, values[-2:0:-1]])).real
    cutoffs = np.geomspace(1.5, 0.4 * min(values.size, _MAX_FREQUENCIES), 30)

    # One row for each cutoff. At the highest frequencies there is only noise.
    ratio = (np.arange(min(spectrum.size, _MAX_FREQUENCIES)) / cutoffs[:, None]) ** 2
    gains = 1 / (1 + ratio * ratio * ratio)
    low, high = np.split(spectrum, [gains.shape[1]])
    freedom = np.maximum(1 - _COST_PER_DEGREE * gains.sum(axis=1) / spectrum.size, 1e-3)
    scores = ((1 - gains) ** 2 @ low**2 + high @ high) / freedom**2
    return np.fft.irfft(low * gains[scores.argmin()], 2 * values.size - 2)[: values.size]
