"""`divrate estimate`: files in, results out, going on past a bad file."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from dashboard.analysis import words
from dashboard.analysis.result import Analysis, Job, Settings, analyse
from dashboard.commands.parallel import run_all
from dashboard.files.opening import open_file, open_tracked
from dashboard.files.read.options import Question, ReadOptions, flag, listed
from dashboard.files.read.reading import load
from dashboard.files.sample_sheet import read_sample_sheet
from dashboard.files.write import tables
from solvers import Histogram

REFUSED = 2


@dataclass(frozen=True)
class _Request:
    """What applies to every file. `settings` are the flags given, which override saved ones."""

    options: ReadOptions
    settings: dict[str, Any]
    sheet: dict[str, dict[str, float]]
    only: Sequence[str]
    tracked: Histogram | None


def estimate(args: Namespace) -> int:
    try:
        request = _request(args)
    except ValueError as error:
        _say(f"divrate: {error}")
        return REFUSED
    refusals: list[str] = []

    def refuse(message: str) -> None:
        refusals.append(message)
        _say(f"divrate: {message}")

    jobs: list[Job] = []
    for path, found in zip(
        args.files, run_all(partial(_open, request), args.files, "Reading"), strict=True
    ):
        if isinstance(found, str):
            refuse(f"{path}: {found}")
        else:
            _say(f"{path}: {found[0].sample.source.summary()}")
            jobs += found
    names = [job.sample.name for job in jobs]
    if jobs and (unknown := sorted({*request.only, *request.sheet} - {*names})):
        refuse(f"No sample is called {listed(unknown)}. There are {listed(names)}.")
    jobs = [job for job in jobs if not request.only or job.sample.name in request.only]

    analyses = []
    for job, result in zip(jobs, run_all(analyse, jobs, "Fitting"), strict=True):
        if isinstance(result, str):
            refuse(f"{job.sample.source.filename}, sample {job.sample.name}: {result}")
            continue
        analyses.append(result)
        for notice in result.warnings:
            _say(f"{result.name}: warning {notice.code}: {notice.message}")

    _print(analyses, args.json)
    if args.out and analyses:
        from dashboard.commands.output import write_all

        try:
            write_all(
                analyses, args.out, [*args.files, *filter(None, [args.tracked, args.sample_sheet])]
            )
        except OSError as error:
            refuse(f"{args.out} cannot be written: {error.strerror}. Choose another --out.")
    return REFUSED if refusals else 0


def _request(args: Namespace) -> _Request:
    given = {name: value for name, value in vars(args).items() if value is not None}
    reading = {f.name: given[f.name] for f in fields(ReadOptions) if f.name in given}
    reading["column"] = tuple(args.column or ())
    settings = {name: given[name] for name in Settings().flat() if name in given}
    sheet = args.sample_sheet and _from_file(args.sample_sheet, read_sample_sheet)
    tracked = args.tracked and _from_file(args.tracked, partial(open_tracked, filename=""))
    return _Request(ReadOptions(**reading), settings, sheet or {}, args.sample or (), tracked)


def _from_file(path: Path, read: Callable[[bytes], Any]) -> Any:
    try:
        return read(load(path))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _open(request: _Request, path: Path) -> list[Job]:
    try:
        opened = open_file(load(path), str(path), request.options)
    except Question as question:
        choices = listed(question.choices)
        raise ValueError(f"{question} Say so with {flag(question.option)}: {choices}.") from None
    jobs = []
    for job in opened.jobs:
        settings = job.settings.changed(**request.settings | request.sheet.get(job.sample.name, {}))
        jobs.append(
            replace(job, settings=settings, tracked=request.tracked or job.tracked).binned()
        )
    return jobs


def _print(analyses: list[Analysis], as_json: bool) -> None:
    assumed = words.all_assumptions(analyses)
    if as_json:
        _say(*assumed)
        sys.stdout.write(tables.results_json(analyses).decode())
    elif analyses:
        rows = [
            words.SUMMARY_HEADER,
            *(map(words.printable, words.summary_row(a)) for a in analyses),
        ]
        columns = list(zip(*rows, strict=True))
        padded = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
        lines = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
        notes = [words.ratio(analysis, analyses[0]) for analysis in analyses[1:]]
        notes = notes or [words.headline(analyses[0]), words.details(analyses[0])]
        text = "\n".join([*lines, "", *map(words.printable, [*notes, *assumed])])
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, errors="backslashreplace").decode(encoding))


def _say(*lines: str) -> None:
    for line in lines:
        print(words.printable(line), file=sys.stderr)
