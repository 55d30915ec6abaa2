"""The `divrate` command: its arguments, and nothing else."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

# The matrices are small, so BLAS threads only cost time. This must precede NumPy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import solvers
from dashboard.analysis.result import TIME_UNITS
from dashboard.files.read.options import CHOICES
from solvers.model import GROWTH_LAWS, SAMPLINGS


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    args, others = parser().parse_known_args(words)
    if args.command == "serve":
        from dashboard.commands.serve import serve

        return serve(args, others)
    from dashboard.commands.estimate import estimate

    return estimate(parser().parse_args(words))


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="divrate", description="Recover the division rate of cells from their sizes."
    )
    top.add_argument("--version", action="version", version=f"divrate {solvers.__version__}")
    commands = top.add_subparsers(dest="command", required=True)
    _serve_arguments(
        commands.add_parser(
            "serve",
            help="run the dashboard (the default)",
            epilog="Any other option goes to `panel serve`.",
            allow_abbrev=False,
        )
    )
    _estimate_arguments(
        commands.add_parser("estimate", help="estimate B from files", allow_abbrev=False)
    )
    return top


def _serve_arguments(serve: argparse.ArgumentParser) -> None:
    add = serve.add_argument
    add("--port", type=int, default=5006, metavar="P", help="default: 5006")
    add("--address", metavar="A", help="default: 127.0.0.1, this computer only")
    add(
        "--num-procs",
        type=int,
        metavar="N",
        help="processes; default: 1, or three a core with --room",
    )
    add(
        "--room",
        nargs="?",
        const="",
        metavar="HOST",
        help="open to the local network and print the link; HOST is the name that students use",
    )


def _estimate_arguments(estimate: argparse.ArgumentParser) -> None:
    estimate.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="sizes, or a saved analysis"
    )
    add = estimate.add_argument_group("reading (told from the file unless given)").add_argument
    add("--column", action="append", metavar="NAME", help="size column or FCS channel; may repeat")
    add("--kind", choices=CHOICES["kind"], help="one size a row, bins, or a curve")
    add("--size-is", choices=CHOICES["size_is"], help="diameters become volumes")
    add("--sheet", metavar="NAME", help="sheet of a workbook")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark")
    add("--group-by", metavar="NAME", help="column that names each row's sample, or none")
    add("--bins", choices=CHOICES["bins"], help="what a histogram's sizes are")
    add("--values", choices=CHOICES["values"], help="what a histogram's values are")
    add("--sample", action="append", metavar="NAME", help="only this sample; may repeat")

    add = estimate.add_argument_group("model").add_argument
    add("--growth", choices=GROWTH_LAWS, help="default: linear; most bacteria are exponential")
    add("--sampling", choices=SAMPLINGS, help="default: population; lineage for a mother machine")
    add("--split-cv", type=float, metavar="C", help="spread of a daughter's share; default: 0")
    add("--split-mean", type=float, metavar="P", help="mean share in a lineage; default: 0.5")
    add("--doubling-time", type=float, metavar="T", help="puts B in real time")
    add("--time-unit", choices=TIME_UNITS, help="unit of the doubling time, for labels")

    add = estimate.add_argument_group("fit").add_argument
    add("--method", choices=list(solvers.METHODS), help="default: tikhonov")
    add("--alpha", type=float, metavar="A", help="smoothing length; default: chosen from the data")
    add("--min-size", type=float, metavar="X", help="gate out debris, after any conversion")
    add("--max-size", type=float, metavar="X", help="gate out clumps")
    add("--independent-cells", type=float, metavar="N", help="if rows are frames of a movie")
    add("--sample-sheet", type=Path, metavar="CSV", help="each sample's doubling time and gate")

    add = estimate.add_argument_group("output").add_argument
    add("--tracked", type=Path, metavar="FILE", help="tracked sizes at division, to overlay")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--out", type=Path, metavar="DIR", help="write tables, figures, report and saved analysis")
