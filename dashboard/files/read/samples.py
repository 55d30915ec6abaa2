"""From a table to samples, counting every row that is left out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.sample import Sample
from dashboard.files.read import bins, headers, limits, roles
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.roles import Roles
from dashboard.files.read.table import Column, Table
from solvers import Density, Histogram, Notice
from solvers.checks import Array

_MOST_TEXT = 0.1  # of a column of sizes; more than that is a misread, and no stray cell
_BIN_WORDS = {
    "centres": "centres",
    "lower": "lower edges",
    "upper": "upper edges",
    "edges": "edges",
}


@dataclass(frozen=True)
class _Part:
    """The data of one sample, and how they were read, in words."""

    data: Array | Histogram | Density
    words: str
    true_rate: tuple[Array, Array] | None = None


def extract(table: Table, stem: str, options: ReadOptions) -> tuple[list[Sample], str]:
    """Return the samples and a description. Rows left out are added to the table's count."""
    naming, groups = roles.split_rows(table, options)
    columns = [column for column in table.numeric if column not in naming]
    found = roles.assign(table, columns, max(groups.values(), key=len), options)
    limits.check_samples(len(groups) * len(found.sizes))
    if len(groups) > 1 and "" in groups:
        nameless = groups.pop("")
        table.left_out["empty, or with no sample name"] += nameless.size

    for column in naming:
        is_replicate = column.name == options.replicate_by or "replicate" in column.meaning.other
        table.roles[column] = "replicate" if is_replicate else "condition"
    table.roles |= dict.fromkeys(found.sizes, "size") | dict.fromkeys(found.values, "count")

    samples, words = [], ""
    for group, rows in groups.items():
        for i, size in enumerate(found.sizes):
            if found.values:
                part = _binned(table, found, i, rows, options)
            else:
                part = _Part(_cells(table, size, rows), f"one size a row from {size.name!r}")
            column = (found.values or found.sizes)[i]
            label = _label(column, found.values or found.sizes) if len(found.sizes) > 1 else ""
            name = " / ".join(filter(None, [group, label])) or stem
            sample, conversion = _converted(name, part, size, options.size_is)
            labels = {
                role: " / ".join(c.cell(rows[0]) for c in naming if table.roles[c] == role)
                for role in ("condition", "replicate")
            }
            samples.append(
                replace(sample, condition=labels["condition"], replicate=labels["replicate"])
            )
            words = words or part.words + conversion
    if naming:
        words += f"; one sample for each {' and '.join(repr(c.name) for c in naming)}"
    elif len(samples) > 1:
        words += f", and likewise for {len(samples) - 1} more beside it"
    return samples, words


def _label(column: Column, among: list[Column]) -> str:
    return column.sample if len({other.sample for other in among}) == len(among) else column.name


def _usable(table: Table, column: Column, rows: np.ndarray) -> np.ndarray:
    """The rows where the column holds a finite number."""
    finite = np.isfinite(column.numbers if rows.size == table.rows else column.numbers[rows])
    if finite.all():
        return rows
    lost = rows[~finite]
    words = lost[column.text.codes[lost] >= 0] if column.text is not None else lost[:0]
    infinite = int(np.isinf(column.numbers[lost]).sum())
    table.left_out["empty or NA"] += lost.size - words.size - infinite
    table.left_out["not a number"] += words.size + infinite
    if words.size:
        _judge_text(table, column, words, rows.size)
    return rows[finite]


def _judge_text(table: Table, column: Column, rows: np.ndarray, total: int) -> None:
    """Stray text is reported. Much of it, or another header, means that the file is misread."""
    for row in rows[:200].tolist():
        word = column.cell(row)
        is_header = word[:1].isalpha() and len(word.split()) < 4 and headers.meaning(word).is_size
        if is_header and word not in column.aliases:
            raise ReadError(
                f"A second table seems to start at line {table.first_line + row:,}, with "
                f"{word[:40]!r}. Save each table as a file of its own."
            )
    where = f"such as {column.cell(rows[0])[:40]!r} on line {table.first_line + rows[0]:,}"
    message = f"Column {column.name!r} has text in {rows.size:,} of its rows, {where}."
    if rows.size > max(_MOST_TEXT * total, 3):
        raise ReadError(f"{message} Leave only numbers in it.")
    table.warnings.append(Notice("rows-left-out", f"{message} They were left out; check them."))


def _cells(table: Table, column: Column, rows: np.ndarray) -> Array:
    rows = _usable(table, column, rows)
    sizes = column.numbers if rows.size == table.rows else column.numbers[rows]
    if sizes.size > 5 and math.isclose(sizes[-1], sizes[:-1].sum(), rel_tol=1e-3):
        table.left_out["total or note below the table"] += 1
        sizes = sizes[:-1]
    if not (positive := sizes > 0).all():
        lost = sizes.size - int(positive.sum())
        if lost > sizes.size / 2:
            raise ReadError(
                f"{lost:,} of the {sizes.size:,} values in {column.name!r} are zero or negative, "
                "so they are not sizes. Choose another column, or undo a logarithm."
            )
        table.left_out["size zero or negative"] += lost
        sizes = sizes[positive]
    if not sizes.size:
        raise ReadError(f"Column {column.name!r} holds no sizes. Choose another column.")
    return sizes


def _binned(table: Table, found: Roles, i: int, rows: np.ndarray, options: ReadOptions) -> _Part:
    size, column = found.sizes[i], found.values[i]
    if size in found.sizes[:i]:  # its lost rows are already counted
        rows = rows[np.isfinite(size.numbers[rows])]
    rows = _usable(table, size, rows)
    rows = rows[size.numbers[rows].argsort(kind="stable")]
    known = np.flatnonzero(np.isfinite(column.numbers[rows]))
    if known.size < 3:
        raise ReadError(f"Column {column.name!r} has fewer than 3 values. Use finer bins.")
    closing = rows[known[-1] + 1 :][:1]
    kind = options.values or _kind_of_values(column, rows[known])
    is_curve = kind == "densities" and not (size.meaning.position or options.bins)
    if options.kind == "density" or (is_curve and options.kind is None):
        table.left_out["empty or NA"] += rows.size - known.size
        return _curve(size, column, found.rate, rows[known])

    table.left_out["empty or NA"] += rows.size - (known[-1] + 1 - known[0]) - closing.size
    rows = rows[known[0] : known[-1] + 1]
    values = column.numbers[rows]
    if (bad := rows[~(np.isfinite(values) & (values >= 0))]).size:
        raise ReadError(
            f"Line {table.first_line + bad[0]:,} has {column.cell(bad[0])[:40]!r} in "
            f"{column.name!r}. Every bin needs a value of 0 or more."
        )
    if found.upper is not None:
        edges, meaning = _both_edges(table, size, found.upper, rows), "edges"
    else:
        meaning = options.bins or _kind_of_positions(size, rows, closing)
        if meaning == "lower" and closing.size:
            rows, meaning = np.append(rows, closing), "edges"
        edges = bins.edges_from(_increasing(table, size, rows), meaning)
    counts = values * np.diff(edges) if kind == "densities" else values
    data = Histogram(edges, counts, counted=None if kind == "counts" else False)
    words = f"{kind} from {column.name!r} in {values.size} bins, by {_BIN_WORDS[meaning]}"
    return _Part(data, f"a histogram: {words} from {size.name!r}")


def _curve(size: Column, column: Column, rate: Column | None, rows: np.ndarray) -> _Part:
    x = size.numbers[rows]
    words = f"a curve: {column.name!r} against {size.name!r}"
    if rate is None:
        return _Part(Density(x, column.numbers[rows]), words)
    known = np.isfinite(rate.numbers[rows])
    truth = (x[known], rate.numbers[rows][known])
    return _Part(Density(x, column.numbers[rows]), f"{words}, with the true B", truth)


def _kind_of_values(column: Column, rows: np.ndarray) -> str:
    values = column.numbers[rows]
    if column.meaning.values in ("fractions", "densities"):
        return str(column.meaning.values)
    if (values == values.round()).all():
        return "counts"
    sums_up = any(math.isclose(values.sum(), total, rel_tol=2e-3) for total in (1, 100))
    if column.meaning.values == "counts" or (sums_up and column.meaning.values is None):
        return "fractions"
    return "densities"


def _kind_of_positions(size: Column, rows: np.ndarray, closing: np.ndarray) -> str:
    if size.meaning.position in ("lower", "upper", "centres"):
        return str(size.meaning.position)
    is_edge = size.meaning.position == "edge" or closing.size or size.numbers[rows[0]] == 0
    return "lower" if is_edge else "centres"


def _increasing(table: Table, size: Column, rows: np.ndarray) -> Array:
    positions = size.numbers[rows]
    if (bad := rows[np.diff(positions, prepend=-1e-300) <= 0]).size:
        raise ReadError(
            f"The size {size.cell(bad[0])} on line {table.first_line + bad[0]:,} is negative or "
            "stands twice. Give each bin once, with enough digits to tell them apart."
        )
    return positions


def _both_edges(table: Table, lower: Column, upper: Column, rows: np.ndarray) -> Array:
    low, high = _increasing(table, lower, rows), upper.numbers[rows]
    # Classes such as 10–19, 20–29 leave a small gap; a whole missing bin could mean anything.
    meets = np.abs(low[1:] - high[:-1]) <= 0.34 * (high - low)[:-1]
    if (bad := rows[~(np.append(meets, True) & (high > low))]).size:
        raise ReadError(
            f"The bin on line {table.first_line + bad[0]:,} does not end where the next begins. "
            "List every bin, with 0 for the empty ones."
        )
    return bins.edges_from(np.append(low, high[-1]), "edges")


def _converted(name: str, part: _Part, size: Column, size_is: str | None) -> tuple[Sample, str]:
    """Diameters do not halve, so they become the volumes of spheres."""
    quantity, unit = size_is or size.meaning.quantity or "size", size.meaning.unit
    sample = Sample(name, part.data, quantity, unit, part.true_rate)
    if quantity not in ("diameter", "radius"):
        if quantity in ("area", "volume") and unit in ("px", "µm", "nm", "mm"):
            sample = replace(sample, unit=unit + ("²" if quantity == "area" else "³"))
        return sample, ""
    factor = math.pi / 6 if quantity == "diameter" else 4 * math.pi / 3
    data = part.data
    if isinstance(data, Histogram):
        data = Histogram(factor * data.edges**3, data.counts, counted=data.counted)
    elif isinstance(data, Density):
        x, N = data.x[data.x > 0], data.N[data.x > 0]
        data = Density(factor * x**3, N / (3 * factor * x**2))
    else:
        data = factor * data**3
    truth = part.true_rate and (factor * part.true_rate[0] ** 3, part.true_rate[1])
    sample = Sample(name, data, "volume", unit and unit + "³", truth)
    return sample, f"; each {quantity} turned into the volume of a sphere"
