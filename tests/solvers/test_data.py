import numpy as np
import pytest

import solvers
from solvers import Density, Histogram, Model, SizeDistribution


def test_binning_keeps_every_cell_and_the_exact_mean(sizes):
    sizes = np.append(sizes, [1e-9, 1e7])
    data = Histogram.from_cells(sizes)
    assert data.cells == sizes.size
    assert data.mean_size == pytest.approx(sizes.mean(), rel=1e-12)
    assert data.counts.size < 420


def test_a_gate_on_breaks_is_exact_and_includes_its_limits(sizes):
    low, high = np.sort(sizes)[[200, -200]]
    data = Histogram.from_cells(sizes, breaks=(low, high)).gated(low, high)
    inside = sizes[(sizes >= low) & (sizes <= high)]
    assert data.cells == inside.size
    assert data.mean_size == pytest.approx(inside.mean(), rel=1e-12)


def test_fractions_have_no_cell_count():
    assert Histogram([0, 1, 3], [0.25, 0.75]).cells is None
    assert Histogram([0, 1, 3], [25, 75]).density.tolist() == [0.25, 0.375]


def test_summary_of_a_known_distribution():
    x = np.linspace(0, 40, 40_001)
    sizes = SizeDistribution.from_density(x, 3 * np.exp(-x))
    expected = [np.log(4 / 3), np.log(2), np.log(4), 1, 1]
    assert [sizes.q25, sizes.median, sizes.q75, sizes.mean, sizes.cv] == pytest.approx(
        expected, rel=1e-4
    )


def test_swings_about_zero_are_not_clipped():
    x = np.linspace(0, 10, 5001)
    values = np.exp(-8 * (x - 2) ** 2) + 0.3 * np.sin(40 * np.pi * x) * (x > 4)
    assert SizeDistribution.from_density(x, values).median == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(("mean", "cv"), [(0.5, 0.01), (0.5, 0.5), (0.3, 0.2), (0.9, 0.29)])
def test_shares_have_the_asked_mean_and_cv(mean, cv):
    shares, weights = Model(sampling="lineage", split_cv=cv, split_mean=mean).shares()
    assert weights @ shares == pytest.approx(mean)
    assert np.sqrt(weights @ (shares / mean - 1) ** 2) == pytest.approx(cv)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Density([0, 1, 1, 2, 3], [1] * 5), r"x\[2\] is 1.*increase"),
        (lambda: Density(range(5), [1, 1, np.nan, 1, 1]), r"N\[2\] is nan"),
        (lambda: Density(range(5), [1] * 4), "5 values and N has 4"),
        (lambda: Histogram([0, 1, 2], [0, 0]), "All counts are zero"),
        (lambda: Histogram([0, 1, 2], [1, -1]), r"counts\[1\] is -1"),
        (lambda: Histogram([0, 1], [1, 1]), "there must be 3"),
        (lambda: Histogram.from_cells([1, 0]), r"sizes\[1\] is 0"),
        (lambda: Histogram([0, 1, 2], [1, 1]).gated(5), "Widen the gate"),
        (lambda: Histogram([0, 1, 2], [1, 1]).gated(2, 1), "below max_size"),
        (lambda: solvers.estimate([1, 2, 3]), "from_cells"),
        (lambda: solvers.estimate(Histogram([0, 1], [9]), "magic"), "'magic'.*tikhonov, mixed"),
        (lambda: solvers.estimate(Histogram.from_cells([2.0] * 50)), "at least 3"),
    ],
)
def test_bad_data_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
