import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import solvers

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
threadpool_limits(1)


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("DIVRATE_REAL_DATA")
    if not folder:
        pytest.skip("set DIVRATE_REAL_DATA to the folder of real measurements")
    return Path(folder)


@pytest.fixture(scope="session")
def bacteria():
    """The steady state of cells that grow exponentially and divide near size 2."""
    return solvers.steady_state(lambda x: 4 * (x / 2) ** 8, solvers.Model("exponential"), 5, 2000)


@pytest.fixture(scope="session")
def sizes(bacteria):
    return np.round(solvers.sample_cells(bacteria, 3000, seed=1), 4)


@pytest.fixture
def sizes_file(tmp_path, sizes):
    path = tmp_path / "cells.csv"
    path.write_text("\n".join(["volume (µm³)", *map(str, sizes)]), encoding="utf-8")
    return path
