"""Which of several repeats is the culture. The outermost is, since that leaves the fewest."""

from dashboard.files.read import vocabulary
from dashboard.files.read.columns import grouping
from dashboard.files.read.columns.labels import (
    Labels,
    is_implied,
    labels_of,
    look_like_replicates,
)
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.table import Rows


def nest(ledger: Ledger, labels: list[Labels], rows: Rows) -> list[Labels]:
    """Make runs of all replicates but one. Returns a column that no header named, if it is that."""
    repeats = [each for each in labels if each.column in ledger.having("replicate")]
    repeats = [each for each in repeats if len(each.used) > 1]
    if not repeats or any(ledger.is_chosen(each.column) for each in repeats):
        return []
    unnamed = []
    if not any(each.column.meaning.has(vocabulary.BIOLOGICAL) for each in repeats):
        unnamed = _unnamed_repeats(ledger, labels, rows)
    candidates = [*repeats, *unnamed]
    culture = min(candidates, key=lambda each: _depth(each, candidates, rows))
    runs = [each.column for each in repeats if each is not culture]
    if not runs:
        return []
    ledger.correct([culture.column], "replicate", "the outermost of several repeats")
    ledger.correct(runs, "run", f"a repeat inside {culture.column.name!r}")
    ledger.table.warn(
        "repeats-nested",
        f"The rows are repeated by both {culture.column.name!r} and {runs[0].name!r}. The first "
        "was taken for the culture, and the second for its runs. If each run is a culture of its "
        "own, give both the role of replicate (--role).",
    )
    return [culture] if culture in unnamed else []


def are_repeats(labels: Labels, conditions: list[Labels], rows: Rows) -> bool:
    """Whether they are numbered like repeats, or each lies inside one of the conditions."""
    is_inside = any(is_implied(each, [labels], rows) for each in conditions)
    return is_inside or look_like_replicates(labels.used)


def _unnamed_repeats(ledger: Ledger, labels: list[Labels], rows: Rows) -> list[Labels]:
    conditions = [each for each in labels if each.column in ledger.having("condition")]
    conditions = [each for each in conditions if len(each.used) > 1]
    columns = [c for c in ledger.open() if not (c.meaning.is_size or c.meaning.is_measure)]
    columns = [c for c in columns if not c.meaning.has(vocabulary.PLACES | vocabulary.FRAMES)]
    found = filter(None, (labels_of(column, rows, grouping.MOST_LEVELS) for column in columns))
    return [
        each
        for each in found
        if each.are_clear_groups
        and each.come_in_runs(rows)
        and not is_implied(each, labels, rows)
        and are_repeats(each, conditions, rows)
    ]


def _depth(labels: Labels, others: list[Labels], rows: Rows) -> tuple[bool, int, int]:
    """Least for a header that says so, and then for labels that hold the others or change least."""
    holds = sum(is_implied(labels, [other], rows) for other in others)
    return not labels.column.meaning.has(vocabulary.BIOLOGICAL), -holds, labels.changes(rows)
