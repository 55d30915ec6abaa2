"""Files that are refused or asked about: the whole command's CPU time and peak memory."""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

from tests.benchmarks.reporting import table

# ru_maxrss would count the memory of this process, which the child starts as a copy of.
_MEASURE = """
import re, sys, time
from dashboard.cli import main
assert main(["estimate", sys.argv[1]]) == 2
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def _one_long_row(path):
    openpyxl.Workbook().save(empty := path.with_name("empty.xlsx"))
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            row = (
                b"<sheetData><row>" + b"<c/>" * 20_000_000 + b"</row>" if "sheet1" in name else b""
            )
            new.writestr(name, old.read(name).replace(b"<sheetData>", row))


def _foreign_json(path):
    path.write_text(json.dumps({"cells": [{"area": 1.25, "id": 7}] * 3_700_000}))


def _many_columns(path):
    values = np.random.default_rng(0).lognormal(0, 0.2, (100, 1)) * np.linspace(1, 9, 4900)
    rows = "".join(",".join(f"{value:.4f}" for value in row) + "\n" for row in values)
    path.write_text(",".join(f"feature_{i}" for i in range(4900)) + "\n" + rows * 30)


def run():
    files = {
        "A workbook with one row of 20 million cells": _one_long_row,
        "Foreign JSON": _foreign_json,
        "4,900 columns of 3,000 rows": _many_columns,
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, write in files.items():
            write(path := Path(folder) / "file")
            command = [sys.executable, "-c", _MEASURE, str(path)]
            output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            seconds, kilobytes = map(float, output.split())
            size = f"{path.stat().st_size / 1e6:.3g} MB"
            rows.append((name, size, f"{seconds:.1f} s", f"{kilobytes / 1000:.0f} MB"))
    table(("File", "Size", "CPU time", "Peak memory"), rows)
