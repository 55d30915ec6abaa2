"""The Compare page, from files with telling names to the report."""

import html
import io

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.harness import until

DRUG = "<b>$$x$$"
DAYS = (1.0, 1.1, 0.92)
PASTE = """(input, text) => {
    const clipboardData = new DataTransfer()
    clipboardData.setData("text", text)
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }))
}"""


@pytest.fixture
def cultures(tmp_path, sizes):
    """The same cells in every file: only the days and the drug change their size."""
    columns = {
        f"{name}_{number}": factor * day * sizes[:1500]
        for name, factor in (("wt", 1), (DRUG, 1.25))
        for number, day in enumerate(DAYS, start=1)
    }
    long = pd.DataFrame(columns).melt(var_name="sample", value_name="volume")
    long.to_csv(tmp_path / "cultures.csv", index=False)
    return tmp_path / "cultures.csv"


def test_from_names_to_a_paired_comparison_and_its_report(visit, cultures):
    visitor = visit("page=compare")
    page = visitor.page
    visitor.upload(cultures)
    visitor.click("The paper's model")
    visitor.sees("With one culture a side, ratios cannot show a difference")

    visitor.click("Yes, group them")
    visitor.sees(f"{DRUG} divides at 1.25 times the median size of wt")
    visitor.sees("from 3 paired replicates): more than cultures differ by chance")
    until(lambda: visitor.curve("compare replicates", "intervals", "x").size == 2)
    medians = visitor.curve("compare replicates", "intervals", "x")
    assert medians[1] / medians[0] == pytest.approx(1.25, rel=1e-3)
    page.mouse.move(*visitor.place("compare replicates", medians[1], -1))
    visitor.sees(f"{DRUG}: median")

    for size in ((390, 844), (1366, 768)):
        page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        for table in page.locator("table").filter(visible=True).all():
            until(lambda: table.bounding_box()["width"] < size[0] - table.bounding_box()["x"])  # noqa: B023
    found = Axe().run(page).response["violations"]
    assert not [one["id"] for one in found if one["impact"] in ("serious", "critical")]

    visitor.choose("Compare with", DRUG)
    visitor.sees("wt divides at 0.800 times")
    visitor.tick("Scale by mean size")

    def scaled_curves_coincide():
        first, second = visitor.lines("compare sizes", "x")
        np.testing.assert_allclose(first, second, rtol=1e-3)

    until(scaled_curves_coincide)

    page.get_by_label("Replicate of wt_1").evaluate(PASTE, "mon\r\ntue\r\nwed\r\n")
    visitor.sees("from 3 and 3 replicates, unpaired")
    page.get_by_label("Condition of wt_3").fill("other")
    page.keyboard.press("Enter")
    visitor.sees("1 other cannot be tested")

    table = pd.read_csv(io.BytesIO(visitor.download("Conditions")), index_col="condition")
    assert table.replicates.to_dict() == {"wt": 2, "other": 1, DRUG: 3}
    assert table.ratio[DRUG] == 1
    assert f"to that of {DRUG} have Welch" in html.unescape(visitor.download("Report").decode())
