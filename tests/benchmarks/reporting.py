"""Timing, and tables in Markdown."""

import time

import numpy as np

RATIO_HEADER = ("Work", "Takes", "Baseline", "Takes", "Ratio")


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in row), "|")
    print(flush=True)


def seconds(*calls, repeats=21):
    """The median time of each call. They take turns, so a busy spell slows them alike."""
    times = np.empty((repeats + 1, len(calls)))
    for i, j in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[j]()
        times[i, j] = time.perf_counter() - start
    return np.median(times[1:], axis=0)


def in_turns(measure, sides, repeats):
    """The median of `measure(side)` for each side, after a round that warms them up."""
    rounds = [[measure(side) for side in sides] for _ in range(repeats + 1)]
    return np.median(rounds[1:], axis=0)


def ms(time):
    return f"{1000 * time:,.{1 if time < 0.02 else 0}f} ms"


def megabytes(size):
    return f"{size / 1e6:.2f} MB"


def beside(work, baseline, amounts, unit=ms):
    """A row under `RATIO_HEADER`, from the amounts of the work and of its baseline."""
    ours, theirs = amounts
    return work, unit(ours), baseline, unit(theirs), f"{ours / theirs:#.{2 + (ours >= theirs)}g}×"
