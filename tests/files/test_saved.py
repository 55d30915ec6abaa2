import json
from pathlib import Path

import numpy as np
import pytest

from dashboard.analysis.result import analyse
from dashboard.analysis.sample import Sample
from dashboard.analysis.settings import Settings
from dashboard.files import saved
from dashboard.files.opening import open_file
from dashboard.files.read.options import ReadError
from dashboard.files.write import tables
from solvers import Histogram

VERSION_1 = Path(__file__).parent.parent / "fixtures" / "simulated-analysis-v1.json"


def test_reopens_to_the_same_numbers(sizes):
    settings = Settings(growth="exponential", doubling_time=30, min_size=0.83, max_size=2.41)
    job = Sample(
        "µ <b>", sizes, "volume", "fL", settings=settings, tracked=Histogram.from_cells(2 * sizes)
    )
    (again,) = open_file(saved.dumps([job]), "any name").samples
    assert tables.results_json([analyse(again)]) == tables.results_json([analyse(job)])
    assert again.tracked.cells == sizes.size
    assert again.binned().cells == sizes.size  # the gate can still be widened


def test_version_1_opens_whole():
    cells, curve = saved.loads(VERSION_1.read_bytes())
    assert (
        json.loads(saved.dumps([cells, curve]))["samples"]
        == json.loads(VERSION_1.read_bytes())["samples"]
    )
    assert cells.settings == Settings(
        growth="exponential",
        split_cv=0.05,
        split_mean=0.5,
        doubling_time=25,
        min_size=0.6,
        time_unit="min",
    )
    assert (cells.unit, cells.binned().cells, cells.tracked.cells) == (
        "µm³",
        20_000,
        300,
    )
    assert analyse(cells).estimate.division_size.median == pytest.approx(1.923, rel=0.01)
    assert (curve.settings.method, curve.settings.alpha) == ("mixed", 0.05)
    assert np.interp(2, *curve.true_rate) == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2.*Upgrade"),
        (lambda text: text.replace('"edges"', '"borders"'), "damaged"),
        (lambda text: text.replace('"exponential"', '"cubic"'), "growth is 'cubic'"),
        (lambda text: '[{"name": "a result"}]', "no saved analysis"),
    ],
)
def test_other_json_is_refused(change, message):
    with pytest.raises(ReadError, match=message):
        open_file(change(VERSION_1.read_text()).encode(), "analysis.json")
