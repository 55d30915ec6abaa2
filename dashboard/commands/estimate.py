"""`divrate estimate`: files in, results out, going on past a bad file."""

import sys
from argparse import Namespace

from dashboard.analysis import runs
from dashboard.analysis.wording import assumed, whole_run
from dashboard.analysis.wording.numbers import printable
from dashboard.commands.parallel import run_all
from dashboard.files import batch, inputs
from dashboard.files.request import Request
from dashboard.files.write import tables
from dashboard.files.write.everything import write_all

REFUSED = 2


def estimate(args: Namespace) -> int:
    refusals: list[str] = []

    def refuse(message: str) -> None:
        refusals.append(message)
        _say(f"divrate: {message}")

    try:
        request = Request.of({name: _frozen(value) for name, value in vars(args).items()})
    except ValueError as error:
        refuse(str(error))
        return REFUSED
    files = inputs.expanded(args.files)
    run = batch.carry_out(request, files, batch.Door(run_all, _say, refuse))
    results, comparison = runs.results(run), runs.comparison(run)

    _say(*whole_run.warning_lines(results))
    if args.json:
        _say(*assumed.of_all(results))
        sys.stdout.write(tables.results_json(results).decode())
    elif comparison is not None:
        _print(whole_run.summary(comparison).text())
    if args.out and comparison is not None:
        kept = [*files, *filter(None, [args.tracked, args.sample_sheet])]
        try:
            write_all(comparison, args.out, kept, run_all, refusals)
        except OSError as error:
            refuse(f"{args.out} cannot be written: {error.strerror}. Choose another --out.")
    return REFUSED if refusals else 0


def _frozen(value: object) -> object:
    """The values of a flag that repeats, as a tuple."""
    return tuple(value) if isinstance(value, list) else value


def _print(text: str) -> None:
    """A terminal that lacks a character gets its escape, not a traceback."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="backslashreplace").decode(encoding))


def _say(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)
