"""Timing, and tables in Markdown."""

import time

import numpy as np

RATIO_HEADER = ("Work", "Ours", "Baseline", "Ratio", "Target")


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


def ms(time):
    return f"{1000 * time:,.{1 if time < 0.02 else 0}f} ms"


def at_most(work, ours, baseline, limit):
    verdict = "" if ours <= limit * baseline else ", missed"
    return work, ms(ours), ms(baseline), f"{ours / baseline:.2f}×", f"≤ {limit:g}×{verdict}"


def faster(work, ours, baseline, least):
    verdict = "" if baseline >= least * ours else ", missed"
    return work, ms(ours), ms(baseline), f"{baseline / ours:.1f}× faster", f"≥ {least:g}×{verdict}"
