"""Cells followed one by one as they grow and divide, sharing no code with the library."""

import numpy as np


def simulate(rate, model, cells=12_000, duration=14.0, dt=0.01, seed=0):
    """Sizes, pooled over the second half of the run, and the growth rate of their number."""
    random = np.random.default_rng(seed)
    size = 0.8 * 2 ** random.random(cells)  # even in log size, or halves would oscillate for ever
    steps = round(duration / dt)
    pool, log_growth = [], 0.0
    for step in range(steps):
        size = _grown(size, model, dt / 2)
        dividing = random.random(cells) < -np.expm1(-rate(size) * dt)
        mothers = size[dividing]
        share = _shares(model, mothers.size, random)
        size[dividing] = share * mothers
        born = 0
        if model.sampling == "population":
            born = mothers.size
            size = np.append(size, (1 - share) * mothers)
            size = np.delete(size, random.choice(size.size, born, replace=False))
        size = _grown(size, model, dt / 2)
        if step >= steps // 2:
            log_growth += np.log1p(born / cells)
            if step % 10 == 0:
                pool.append(size)
    return np.concatenate(pool), log_growth / (duration / 2)


def _grown(size, model, time):
    return size * np.exp(time) if model.growth == "exponential" else size + time


def _shares(model, count, random):
    mean, variance = model.split_mean, (model.split_cv * model.split_mean) ** 2
    if variance == 0:
        return np.full(count, mean)
    total = mean * (1 - mean) / variance - 1
    return random.beta(mean * total, (1 - mean) * total, count)
