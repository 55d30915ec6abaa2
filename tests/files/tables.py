"""Simulated sizes, the files that hold them, and the check that they come back."""

import csv
import io
from itertools import zip_longest

import numpy as np

from dashboard.files.read.options import ReadOptions
from dashboard.files.read.reading import read


def cells(count=200, median=2.0, seed=0, digits=3):
    return np.round(median * np.random.default_rng(seed).lognormal(0, 0.25, count), digits)


A, B, C = cells(), cells(median=3, seed=1), cells(median=2.4, seed=2)


def text(*rows, delimiter=","):
    """Each row is a list of cells, or a whole line."""
    out = io.StringIO()
    for row in rows:
        if isinstance(row, str):
            out.write(row + "\n")
        else:
            csv.writer(out, delimiter=delimiter, lineterminator="\n").writerow(row)
    return out.getvalue()


def side_by_side(*columns, fill=""):
    return list(zip_longest(*columns, fillvalue=fill))


def table(columns):
    """From a dict of each header and its cells."""
    return text(list(columns), *side_by_side(*columns.values()))


def each(*labels, times=200):
    return [label for label in labels for _ in range(times)]


def reading(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read(content, "file.csv", ReadOptions(**options))


def assert_samples(found, *expected):
    assert [sample.data.size for sample in found.samples] == list(map(len, expected))
    for sample, sizes in zip(found.samples, expected, strict=True):
        np.testing.assert_allclose(sample.data, sizes, rtol=1e-12)


def roles(found):
    return {column.name: column.role for column in found.columns}


def warnings(found):
    return {notice.code: notice.message for notice in found.source.warnings}


def labels(found):
    return [(sample.condition, sample.replicate) for sample in found.samples]
