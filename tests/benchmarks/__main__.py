"""`python -m tests.benchmarks PART...` prints the tables of the docs.

A part is a module of this folder that has a `run`, or a group of them.
"""

import argparse
import os
from importlib import import_module
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

GROUPS = {
    "browser": ["pages", "download", "turning", "first_sentence"],
    "library": ["fits", "numerics", "files"],
    "class": ["classroom", "neighbours"],
}

if __name__ == "__main__":
    files = sorted(Path(__file__).parent.glob("*.py"))
    modules = [file.stem for file in files if "\ndef run(" in file.read_text("utf-8")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*GROUPS, *modules])
    for part in parser.parse_args().parts:
        for module in GROUPS.get(part, [part]):
            import_module(f"tests.benchmarks.{module}").run()
