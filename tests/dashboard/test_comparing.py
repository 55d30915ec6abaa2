"""The state behind the Compare page."""

import pytest

from dashboard.analysis import runs
from dashboard.state.measured.comparing import Comparing, Edit
from dashboard.state.measured.user_data import UserData
from tests.dashboard.cultures import culture


@pytest.fixture
def page(monkeypatch):
    """Fits are known beforehand, and any sample with a gate is refused."""
    known = {name: culture(size, name=name) for size, name in enumerate(("a_1", "a_2", "b_1"), 1)}

    def fit_sample(sample, calibration=None):
        if sample.settings.min_size is not None:
            raise ValueError("The gate holds no cell.")
        return known[sample.name]

    monkeypatch.setattr(runs, "fit_sample", fit_sample)
    data = UserData()
    state = Comparing(data)
    data.samples.param.watch(lambda *_: state.refresh(), ["all", "reference"])
    data.samples.put([result.sample for result in known.values()])
    return data.samples, state


def replicates(state):
    return {row["condition"]: row["replicates"] for row in state.outcome.rows()}


def test_a_grouping_waits_for_a_yes(page):
    _, state = page
    assert replicates(state) == {"a_1": 1, "a_2": 1, "b_1": 1}
    state.accept_offer()
    assert replicates(state) == {"a": 2, "b_1": 1}
    assert state.offer is None


def test_a_declined_grouping_is_not_offered_again(page):
    _, state = page
    state.decline_offer()
    state.refresh()
    assert state.offer is None
    assert len(replicates(state)) == 3


def test_an_edit_never_labels_another_sample(page):
    samples, state = page
    stale = [Edit(0, "gone", "condition", "x"), Edit(7, "a_1", "condition", "x")]
    state.edit([*stale, Edit(2, "b_1", "condition", " drug ")])
    assert [sample.condition for sample in samples.all] == ["", "", "drug"]


def test_refused_samples_are_named_together_and_cannot_be_the_reference(page):
    samples, state = page
    samples.reference = "a_2"
    for place in (1, 2):
        samples.selected = place
        samples.change(min_size=99)
    assert state.refusals == ["a_2, b_1: The gate holds no cell."]
    assert state.outcome.reference.name == "a_1"
    assert [result.name for result in runs.results(samples.finished())] == ["a_1"]
