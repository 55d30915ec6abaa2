"""A smooth version of a noisy curve, by generalised cross-validation."""

import numpy as np

from solvers.checks import Array

# Plain cross-validation sometimes follows the noise, which a derivative would magnify.
_COST_PER_DEGREE = 2.0


def smooth(values: Array) -> Array:
    """Penalise third differences, with the weight that best predicts left-out points."""
    spectrum = np.fft.rfft(np.concatenate([values, values[-2:0:-1]])).real
    frequency = np.arange(spectrum.size)
    cutoffs = np.geomspace(1.5, 0.4 * values.size, 30)

    def kept(cutoff: float) -> Array:
        ratio = (frequency / cutoff) ** 2
        return 1 / (1 + ratio * ratio * ratio)

    def score(cutoff: float) -> float:
        gain = kept(cutoff)
        freedom = max(1 - _COST_PER_DEGREE * gain.mean(), 1e-3)
        return float(np.sum(((1 - gain) * spectrum) ** 2)) / freedom**2

    return np.fft.irfft(spectrum * kept(min(cutoffs, key=score)))[: values.size]
