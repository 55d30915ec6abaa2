"""`divrate estimate`: files in, results out, going on past a bad file."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from dashboard.analysis.wording import one_sample, whole_run
from dashboard.analysis.wording.numbers import printable
from dashboard.commands.parallel import run_all
from dashboard.files import inputs
from dashboard.files.batch import Done, Item, Run
from dashboard.files.request import Request
from dashboard.files.write import tables
from dashboard.files.write.everything import write_all

REFUSED = 2


class _InTerminal(Run):
    """On all cores, with messages on standard error."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.refusals: list[str] = []

    def each(
        self, function: Callable[[Item], Done], items: Sequence[Item], label: str
    ) -> Sequence[Done | str]:
        return run_all(function, items, label)

    def say(self, message: str) -> None:
        _say(message)

    def refuse(self, message: str) -> None:
        self.refusals.append(message)
        _say(f"divrate: {message}")


def estimate(args: Namespace) -> int:
    given = {name: _frozen(value) for name, value in vars(args).items()}
    try:
        run = _InTerminal(Request.of(given))
    except ValueError as error:
        _say(f"divrate: {error}")
        return REFUSED
    files = inputs.expanded(args.files)
    run.carry_out(files)

    if args.json:
        _say(*whole_run.warnings(run.results), *one_sample.all_assumptions(run.results))
        sys.stdout.write(tables.results_json(run.results).decode())
    elif run.results:
        _say(*whole_run.warnings(run.results))
        _print(whole_run.Summary.of(run.results, run.reference).text())
    if args.out and run.results:
        kept = [*files, *filter(None, [args.tracked, args.sample_sheet])]
        try:
            write_all(run.results, args.out, kept, run.reference, refusals=run.refusals)
        except OSError as error:
            run.refuse(f"{args.out} cannot be written: {error.strerror}. Choose another --out.")
    return REFUSED if run.refusals else 0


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
