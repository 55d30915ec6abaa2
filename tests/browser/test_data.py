import hashlib
import io
import json

import numpy as np
import pandas as pd
import pytest

import solvers
from dashboard.analysis import words
from dashboard.files.read.limits import MAX_BYTES
from solvers import Histogram, Model
from tests.browser.harness import until

TIMED = Model("exponential", doubling_time=30)


def test_from_upload_to_report_and_back(visit, sizes_file, sizes, tmp_path):
    visitor = visit("page=data")
    visitor.upload(sizes_file)
    visitor.sees("one size a row from 'volume (µm³)'")
    visitor.click("Exponential")
    visitor.type("Doubling time", 30)
    visitor.type("Smallest size", 0.7)
    fit = solvers.estimate(Histogram.from_cells(sizes, breaks=[0.7]).gated(0.7), model=TIMED)
    visitor.shows("B", "tikhonov", fit.B)
    visitor.shows("residuals", "residuals", fit.fit_check.residuals)
    visitor.sees(f"between {fit.division_size.q25:.2f} and {fit.division_size.q75:.2f} µm³")
    until(lambda: visitor.curve("alpha", "tikhonov").size > 5)
    assert visitor.figure("B", "figure.left[0].axis_label.text") == "B (per min)"
    assert not visitor.text("Error δ").count()

    visitor.click("More: methods, α, tracking")
    visitor.upload(sizes_file, index=1)
    visitor.sees("Tracked quartiles")
    until(lambda: visitor.curve("events", "tracked").size > 10)

    np.testing.assert_allclose(pd.read_csv(io.BytesIO(visitor.download("CSV"))).B, fit.B, rtol=1e-6)
    assert json.loads(visitor.download("JSON"))[0]["malthus"] == pytest.approx(np.log(2) / 30)
    assert b"<svg" in visitor.download("SVG")
    assert visitor.download("PNG").startswith(b"\x89PNG")
    report = visitor.context.new_page()
    report.set_content(visitor.download("Report").decode())
    assert report.evaluate("document.images[0].naturalWidth") > 0
    for expected in (
        hashlib.sha256(sizes_file.read_bytes()).hexdigest(),
        "--min-size 0.7",
        words.CAVEAT,
    ):
        assert expected in report.inner_text("body")

    (tmp_path / "saved.json").write_bytes(visitor.download("Save analysis"))
    later = visit("page=data")
    later.upload(tmp_path / "saved.json")
    later.shows("B", "tikhonov", fit.B)
    later.sees("Tracked quartiles")


def test_asks_refuses_and_keeps_the_last_good_state(visit, sizes, tmp_path):
    path = tmp_path / "<img src=x onerror=alert(1)> **a**.csv"
    path.write_text("length <i>,area <i>\n" + "\n".join(f"{x},{2 * x}" for x in sizes))
    visitor = visit("page=data")
    visitor.upload(path)
    visitor.sees(f"{path.name}: Columns 'length <i>', 'area <i>' could each be the size")
    visitor.choose("Size column or channel", "area <i>")
    visitor.click("Read it so")
    B = solvers.estimate(Histogram.from_cells(2 * sizes)).B
    visitor.shows("B", "tikhonov", B)
    visitor.sees(f"The first rows of {path.name}")

    (tmp_path / "notes.csv").write_text("no numbers here")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 2**20)
    visitor.upload(tmp_path / "huge.csv", tmp_path / "notes.csv")
    visitor.sees("huge.csv is 201 MB; the limit is 200 MB")
    visitor.sees("notes.csv: There are no rows of numbers")
    visitor.type("Smallest size", 500)
    visitor.sees("Widen the gate")
    np.testing.assert_allclose(pd.read_csv(io.BytesIO(visitor.download("CSV"))).B, B, rtol=1e-6)
    visitor.shows("B", "tikhonov", B)
    visitor.type("Smallest size", "")

    visitor.click("Change how the file is read")
    visitor.choose("The sizes are", "diameter")
    visitor.shows(
        "B", "tikhonov", solvers.estimate(Histogram.from_cells(np.pi / 6 * (2 * sizes) ** 3)).B
    )
    assert visitor.page.locator("img, i").count() == 0


def test_examples_with_a_truth_and_with_debris(visit):
    visitor = visit("page=data")
    visitor.click("Curve")
    visitor.sees("Error δ")
    until(lambda: visitor.curve("B", "truth").max(initial=0) == 5)
    visitor.click("Histogram")
    visitor.sees("probably debris")
    visitor.shows("B", "truth", [])
    visitor.text("Leave out sizes below").click()
    visitor.text("probably debris").wait_for(state="hidden")
    until(lambda: visitor.curve("N", "gated").size > 5)
    visitor.click("Remove")
    visitor.sees("Error δ")


def test_comparison(visit, sizes, tmp_path):
    for name, factor in (("small", 1), ("large", 1.25)):
        np.savetxt(tmp_path / f"{name}.csv", factor * sizes, header="volume")
    visitor = visit("page=compare")
    visitor.upload(tmp_path / "small.csv", tmp_path / "large.csv")
    visitor.sees("large divides at 1.25 times the median size of small (95% interval")
    until(lambda: visitor.field("Compare with").input_value() != "")
    visitor.choose("Compare with", "large")
    visitor.sees("small divides at 0.800 times")
    visitor.tick("Scale by mean size")

    def scaled_curves_coincide():
        curves = visitor.lines("compare sizes", "x")
        assert len(curves) == 2
        np.testing.assert_allclose(*curves, rtol=1e-6)

    until(scaled_curves_coincide)
    visitor.choose("Settings of", "small")
    visitor.type("Doubling time", 40)
    visitor.sees("doubling time 40 min")
    table = pd.read_csv(io.BytesIO(visitor.download("Table")), index_col="sample")
    assert table.doubling_time.fillna(0).to_dict() == {"large": 0, "small": 40}


def test_a_100_mb_upload_shows_progress(visit, sizes, tmp_path):
    block = "".join(f"{size:.17f}\n" for size in sizes).encode()
    repeats = 100 * 2**20 // len(block) + 1
    (tmp_path / "large.csv").write_bytes(b"volume\n" + block * repeats)
    visitor = visit("page=data")
    visitor.upload(tmp_path / "large.csv")
    until(lambda: 0 < visitor.page.locator("progress").evaluate("(bar) => bar.value") < 1)
    visitor.text("Half of the divisions").wait_for(timeout=120_000)
    assert json.loads(visitor.download("JSON"))[0]["cells"] == sizes.size * repeats
    assert visitor.field("Sample").evaluate("(list) => list.value") == "large"


def test_real_colony_with_the_mixed_method(real_data, visit):
    visitor = visit("page=data")
    visitor.upload(real_data / "colony" / "sizes.csv")
    visitor.sees("Half of the divisions")
    visitor.click("Exponential")
    visitor.type("Doubling time", 95)
    visitor.click("More: methods, α, tracking")
    visitor.tick("Mixed")
    visitor.tick("Tikhonov", on=False)
    visitor.shows("BN", "tikhonov", [])
    x, BN = (visitor.curve("BN", "mixed", column) for column in "xy")
    assert BN.sum() * x[1] == pytest.approx(np.log(2) / 95, rel=0.02)
    assert x[np.argmax(BN.cumsum() > BN.sum() / 2)] == pytest.approx(1.433, rel=0.06)
