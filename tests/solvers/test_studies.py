import pytest

import solvers
from solvers.profiles import bump


def test_error_falls_like_the_root_of_the_noise():
    runs = solvers.convergence_study(bump, seeds=3, known_malthus=True)
    assert [run.known_malthus for run in runs] == [False, True] * 3
    for run in runs:
        assert 0.45 < run.slope(run.least_error) < 0.7
        assert 0.35 < run.slope(run.best_alpha) < 0.65
    assert (runs[0].errors != runs[1].errors).all()


def test_error_falls_with_the_number_of_cells():
    (run,) = solvers.convergence_study(bump, ["mixed"], against="cells", seeds=3)
    assert run.slope(run.least_error) == pytest.approx(-0.25, abs=0.07)


def test_progress_is_reported_and_can_cancel():
    seen = []

    def progress(done):
        seen.append(done)
        if done >= 0.5:
            raise solvers.Cancelled

    with pytest.raises(solvers.Cancelled):
        solvers.convergence_study(bump, ["mixed"], levels=[0.01, 0.1], seeds=2, progress=progress)
    assert seen == [0.25, 0.5]
