"""`python -m tests.benchmarks PART` prints the tables of one page of the docs."""

import argparse
import os
from importlib import import_module

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PARTS = {
    "paper": ["paper"],
    "accuracy": ["accuracy"],
    "speed": ["numerics", "files", "pages"],
    "class": ["classroom"],
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    for module in PARTS[parser.parse_args().part]:
        import_module(f"tests.benchmarks.{module}").run()
