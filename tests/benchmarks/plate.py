"""A plate of 96 samples from the file to the report, beside the last release."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.commands.parallel import cores
from solvers import Model
from tests.benchmarks import release
from tests.benchmarks.reporting import faster, table
from tests.reference.cells import adder, follow

WELLS = [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]
CELLS = 3000


def write_plate(path):
    """No well is grouped with another, which makes the comparison's figure its largest."""
    random = np.random.default_rng(0)
    sizes = follow(Model("exponential", split_cv=0.08), adder(), len(WELLS) * CELLS)[0]
    sizes *= np.repeat(random.lognormal(sigma=0.15, size=len(WELLS)), CELLS)
    plate = pd.DataFrame({"sample": np.repeat(WELLS, CELLS), "volume": sizes.round(4)})
    plate.to_csv(path, index=False)


def timed(root, plate, out):
    """Seconds on the clock, and of processor time."""
    release.divrate(root, "estimate", "--help")  # compiles the modules
    start, before = time.perf_counter(), os.times()
    release.divrate(root, "estimate", plate, "--growth", "exponential", "--out", out)
    clock, after = time.perf_counter() - start, os.times()
    assert len(list(out.glob("*-rate.png"))) == len(WELLS)
    used = after.children_user + after.children_system
    return clock, used - before.children_user - before.children_system


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_plate(folder / "plate.csv")
        ours, theirs = (
            timed(root, folder / "plate.csv", folder / f"out-{place}")
            for place, root in enumerate(release.roots())
        )
    rows = [faster("A plate of 96 samples with `--out`", ours[0], theirs[0], 1.5)]
    if theirs[1]:  # Windows does not count the time of child processes
        rows.append(faster("The same, in processor time", ours[1], theirs[1], 1.5))
        print(f"Cores kept busy: {ours[1] / ours[0]:.1f} of {cores()}.\n")
    table(release.HEADER, rows)
