"""Reading large files, and the command as a whole process."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import solvers
from dashboard.files.read.reading import load, read
from tests.benchmarks.reporting import RATIO_HEADER, beside, seconds, table

_PEAK_MEMORY = """
import resource, sys
from dashboard.cli import main
assert main(["estimate", sys.argv[1]]) == 0
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def write_cells(path, rows, columns=("volume",)):
    state = solvers.steady_state(solvers.profile("sigmoid"))
    sizes = solvers.sample_cells(state, min(rows, 1_000_000)).round(5)
    table = pd.DataFrame({"condition": "control", "frame": sizes.argsort() % 90, "volume": sizes})
    table.loc[::2, "condition"] = "drug"
    header, body = table[list(columns)].to_csv(index=False).split("\n", 1)
    path.write_text(f"{header}\n{body * (rows // sizes.size)}")
    return path


def write_movie(path):
    """A million rows: 50,000 cells of 20 frames each."""
    cell, frame = np.divmod(np.arange(1_000_000), 20)
    sizes = np.random.default_rng(0).lognormal(0, 0.1, 50_000)[cell] * 2 ** (frame / 20)
    pd.DataFrame({"cell": cell, "frame": frame, "area": sizes.round(4)}).to_csv(path, index=False)
    return path


def _python(*words):
    # The baseline gets the same BLAS setting as the command gives itself.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, check=True, env=environment
    ).stdout


def _reading(work, path):
    times = seconds(lambda: read(load(path), path.name), partial(pd.read_csv, path))
    return beside(work, "`pandas.read_csv`", times)


def run():
    with tempfile.TemporaryDirectory() as folder:
        path, wide = Path(folder) / "cells.csv", ("condition", "frame", "volume")
        command = partial(_python, "-m", "dashboard", "estimate", write_cells(path, 50_000))
        whole = seconds(command, partial(_python, "-c", "import scipy.linalg, pandas"), repeats=9)
        rows = [
            beside("`divrate estimate` on 50,000 cells", "Importing SciPy and pandas", whole),
            _reading("Reading a million rows, one column", write_cells(path, 1_000_000)),
            _reading(
                "The same, three columns and two conditions", write_cells(path, 1_000_000, wide)
            ),
            _reading(
                "The same, a movie with cell ids, and looking for its cycles", write_movie(path)
            ),
        ]
        peak = (
            int(_python("-c", _PEAK_MEMORY, write_cells(path, 10_000_000, wide)).split()[-1]) / 1e6
        )
        size = path.stat().st_size / 1e6
    table(RATIO_HEADER, rows)
    print(f"Ten million rows of three columns, {size:.0f} MB, need {peak:.2f} GB at the peak.\n")
