"""A whole run in tables and sentences, for a terminal or a notebook."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.analysis import conditions
from dashboard.analysis.conditions.labels import some
from dashboard.analysis.result import Result
from dashboard.analysis.wording import across_conditions, one_sample
from dashboard.analysis.wording.numbers import printable
from solvers import Notice


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def html(self) -> str:
        body = "".join(_row("td", row) for row in self.rows)
        return f"<table><thead>{_row('th', self.header)}</thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Sentences:
    lines: Sequence[str]

    def text(self) -> str:
        return "\n".join(map(printable, self.lines))

    def html(self) -> str:
        return "".join(f"<p>{_escaped(line)}</p>" for line in self.lines)


@dataclass(frozen=True)
class Summary:
    """Failed fits come first, so that nobody reads a number before them."""

    parts: Sequence[Table | Sentences]

    @classmethod
    def of(cls, results: Sequence[Result], reference: str = "") -> "Summary":
        parts: list[Table | Sentences] = []
        if failures := _failures(results):
            parts.append(Sentences(failures))
        parts.append(_samples(results))
        if len(results) == 1:
            return cls([*parts, Sentences(_one_sample(results[0]))])

        comparison = conditions.compare(results, reference)
        if len(comparison.conditions) < len(results):  # or it would repeat the first table
            rows = [across_conditions.row(condition) for condition in comparison.conditions]
            parts.append(Table(across_conditions.HEADER, rows))
        lines = [*across_conditions.findings(comparison), *across_conditions.notes(comparison)]
        return cls([*parts, Sentences([*lines, *one_sample.all_assumptions(results)])])

    def text(self) -> str:
        return "\n\n".join(part.text() for part in self.parts)

    def html(self) -> str:
        # The classes keep Jupyter from reading the text between two $ in a name as TeX.
        body = "".join(part.html() for part in self.parts)
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def warnings(results: Sequence[Result]) -> list[str]:
    """One line a warning, with the samples that have it."""
    names: dict[Notice, list[str]] = {}
    for result in results:
        for notice in result.warnings:
            names.setdefault(notice, []).append(result.name)
    return [f"{some(names[notice])}: warning {notice.code}: {notice.message}" for notice in names]


def _samples(results: Sequence[Result]) -> Table:
    """A lone sample has its shares in sentences."""
    if len(results) == 1 or all(result.estimate.organism is None for result in results):
        return Table(
            one_sample.SUMMARY_HEADER, [one_sample.summary_row(result) for result in results]
        )

    def joined(summary: Sequence[str], shares: Sequence[str]) -> list[str]:
        *numbers, warnings = summary  # which are long, and so stay last
        return [*numbers, *shares, warnings]

    rows = [
        joined(one_sample.summary_row(result), one_sample.shares_row(result)) for result in results
    ]
    return Table(joined(one_sample.SUMMARY_HEADER, one_sample.SHARES_HEADER), rows)


def _failures(results: Sequence[Result]) -> list[str]:
    return [f"{one.name}: {one_sample.headline(one)}" for one in results if one.failure is not None]


def _one_sample(result: Result) -> list[str]:
    lines = [
        *one_sample.sentences(result),
        one_sample.assumptions(result),
        one_sample.learned(result),
    ]
    if result.failure is None:
        lines.insert(0, one_sample.headline(result))
    return [line for line in lines if line]


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_escaped(cell)}</{tag}>" for cell in cells) + "</tr>"


def _escaped(text: str) -> str:
    return html.escape(printable(text))
