"""Workbooks and instrument exports: simulated ones, then the real files."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

from dashboard.files.read import limits
from dashboard.files.read.options import Question, ReadError
from tests.files.test_text_tables import OTHER, SIZES, reading


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for name, values in sheets.items():
        sheet = book.create_sheet(name)
        for row in [
            ["A title"],
            [],
            [None, "id", "Area (µm²)"],
            *([None, i, v] for i, v in enumerate(values)),
        ]:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def test_workbook_with_one_table():
    (sample,) = reading(workbook(cells=SIZES.round(3))).samples
    np.testing.assert_allclose(sample.data, SIZES.round(3))
    assert sample.unit == "µm²"


def test_workbook_with_two_tables_asks():
    content = workbook(monday=SIZES, tuesday=OTHER)
    with pytest.raises(Question) as asked:
        reading(content)
    assert asked.value.choices == ("monday", "tuesday")
    np.testing.assert_allclose(reading(content, sheet="Tuesday").samples[0].data, OTHER)


def test_old_workbook():
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("cells")
    for row, value in enumerate(["volume", *SIZES.tolist()]):
        sheet.write(row, 0, value)
    book.save(out)
    np.testing.assert_allclose(reading(out.getvalue()).samples[0].data, SIZES)


def test_workbook_that_is_damaged_or_unpacks_past_the_limit():
    with pytest.raises(ReadError, match="damaged"):
        reading(workbook(cells=SIZES)[:3000])
    out = io.BytesIO(workbook(cells=SIZES))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/large.xml", bytes(limits.MAX_BYTES))
    with pytest.raises(ReadError, match="unpacked workbook"):
        reading(out.getvalue())


def fcs(data, events, datatype, bits, order, **keywords):
    keywords |= {
        "TOT": events,
        "PAR": 2,
        "MODE": "L",
        "DATATYPE": datatype,
        "BYTEORD": order,
        "NEXTDATA": 0,
    }
    keywords = {"P1N": "Time", "P2N": "FSC-A", "P1E": "0,0", "P2E": "0,0"} | keywords
    keywords |= {"P1B": bits, "P2B": bits, "P1R": 1024, "P2R": 1024}
    keywords |= {
        "BEGINDATA": 1024,
        "ENDDATA": 1023 + len(data),
        "BEGINANALYSIS": 0,
        "ENDANALYSIS": 0,
    }
    text = "/" + "".join(f"${key}/{value}/" for key, value in keywords.items())
    offsets = (58, 57 + len(text), 1024, 1023 + len(data), 0, 0)
    return ("FCS3.0    " + "".join(f"{n:8}" for n in offsets) + text).ljust(1024).encode() + data


def test_fcs_with_24_bit_log_amplified_events():
    data = b"".join((n).to_bytes(3, "big") * 2 for n in range(1000))
    found = reading(fcs(data, 1000, "I", 24, "4,3,2,1", P2E="4,1"))
    np.testing.assert_allclose(found.samples[0].data, 10 ** (4 * np.arange(1000) / 1024))
    assert [notice.code for notice in found.source.warnings] == ["scatter-not-size"]
    with pytest.raises(ReadError, match="declares 1,001 events and holds 1,000"):
        reading(fcs(data, 1001, "I", 24, "4,3,2,1"))


def test_fcs_with_floats_and_a_choice_of_channel():
    content = fcs(
        np.column_stack([OTHER, SIZES]).astype("<f4").tobytes(),
        400,
        "F",
        32,
        "1,2,3,4",
        P1N="SSC",
        P2N="FL1",
    )
    with pytest.raises(Question, match="channel"):
        reading(content)
    np.testing.assert_allclose(reading(content, column=("ssc",)).samples[0].data, OTHER, rtol=1e-6)


EDGES = np.linspace(0.4, 4, 37)
COUNTS = np.histogram(SIZES, EDGES)[0]
MULTISIZER = [
    "Multisizer\tsimulated",
    "Size bins:\t36",
    "",
    "% <\tSize ",
    *(f"{p}\t1.{p}" for p in (10, 25, 50, 75, 90)),
    "",
    "\tfirst\t\tsecond\t",
    "Bin Volume (Lower)\tDiff.\tDiff.\tDiff.\tDiff.",
    "um^3\tNumber\tNumber\tNumber\tNumber",
    "\t\t%\t\t%",
    *(f"{x:.1f}\t{n}\t{n / 4}\t{3 * n}\t{n / 4}" for x, n in zip(EDGES, COUNTS, strict=False)),
    "4.0\t\t\t\t",
]


def test_multisizer_bins():
    samples = reading("\r\n".join(MULTISIZER)).samples
    assert [(s.name, s.data.cells, s.unit) for s in samples] == [
        ("first", 400, "µm³"),
        ("second", 1200, "µm³"),
    ]
    np.testing.assert_allclose(samples[0].data.edges, EDGES)
    with pytest.raises(ReadError, match="cut short"):
        reading("\r\n".join(MULTISIZER[:-9]))


def test_multisizer_pulses_replace_their_bins():
    pulses = ["", "Sequence\tTime\tVolume\tDiameter", "\tseconds\tfL\tum"]
    pulses += [f"{i}\t{i / 100}\t{x}\t{x**0.33:.3f}" for i, x in enumerate(SIZES, start=1)]
    text = "\r\n".join(MULTISIZER + pulses)
    (sample,) = reading(text).samples
    np.testing.assert_allclose(sample.data, SIZES)
    assert reading(text, kind="histogram").samples[0].data.counts.tolist() == COUNTS.tolist()


def test_coulter_z2():
    parts = [
        "[instrument]",
        "nBins= 36",
        "[#Bindiam]",
        *EDGES.round(1),
        "[#Binheight]",
        *COUNTS,
        0,
        "[end]",
    ]
    data = reading("\r\n".join(f"{part}" for part in parts)).samples[0].data
    assert data.cells == 400
    np.testing.assert_allclose(data.edges, np.pi / 6 * EDGES[-data.edges.size :] ** 3)
    with pytest.raises(ReadError, match="cut short"):
        reading("\r\n".join(f"{part}" for part in parts[:-9]))


@pytest.mark.parametrize(
    ("name", "cells", "mean", "unit"),
    [
        ("multisizer_log_bins.#m4.XLS", [203_014], 1.315, "µm³"),
        ("multisizer_two_samples.#m4.XLS", [25_322, 20_094], 1.604, "µm³"),
        ("multisizer_bins_and_pulses.#m4.CSV", [7422], None, "fL"),
        ("coulter.=#Z2", [18_428], None, "µm³"),
        ("nih3t3_fractions.csv", [None] * 4, None, "µm³"),
        ("imagej_results.xls", [1235], None, ""),
        ("cytometer_24bit.fcs", [32_224], None, ""),
    ],
)
def test_real_files(real_data, name, cells, mean, unit):
    samples = reading((real_data / "instruments" / name).read_bytes()).samples
    assert [sample.binned().cells for sample in samples] == cells
    assert samples[0].unit == unit
    if mean:
        assert samples[0].binned().mean_size == pytest.approx(mean, abs=1e-3)


@pytest.mark.parametrize("name", ["multisizer_blank.#m4.XLS", "coulter_empty.=#Z2"])
def test_real_blanks(real_data, name):
    with pytest.raises(ReadError, match="All counts are zero"):
        reading((real_data / "instruments" / name).read_bytes())
