"""Real snapshots whose sizes at division were also tracked."""

import numpy as np
import pandas as pd

import solvers


def colony(folder):
    """The sizes, the model to assume, and the tracked sizes at division."""
    sizes, divisions = (
        np.loadtxt(folder / "colony" / name, skiprows=1)
        for name in ("sizes.csv", "division_sizes.csv")
    )
    return sizes, solvers.Model("exponential", split_cv=0.1), divisions


def mother_machine(folder, cells=50_000):
    """The same for a snapshot rebuilt by growing each cycle exponentially to a random moment."""
    cycles = pd.read_csv(folder / "mother-machine" / "glucose.txt", sep="\t", lineterminator="\r")
    birth, division, time = cycles[["s_b_um_ss", "s_d_um_ss", "gen_time_min_ss"]].to_numpy().T
    random = np.random.default_rng(0)
    i = random.choice(time.size, cells, p=time / time.sum())
    sizes = birth[i] * (division[i] / birth[i]) ** random.random(cells)
    return sizes, solvers.Model("exponential", "lineage", split_cv=0.1), division


def quartile_errors(sizes, model, divisions):
    found = solvers.estimate(solvers.Histogram.from_cells(sizes), model=model).division_size
    return (
        np.array([found.q25, found.median, found.q75]) / np.quantile(divisions, [0.25, 0.5, 0.75])
        - 1
    )
