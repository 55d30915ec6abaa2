"""Colours and dashes, the same on the page and in figures. The colours are Okabe and Ito's."""

from dataclasses import dataclass

from solvers import METHODS

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ((), (8, 3), (2, 2), (10, 3, 2, 3), (5, 5), (10, 2, 2, 2, 2, 2), (14, 4))
GREY = "#8a8a8a"


@dataclass(frozen=True)
class Stroke:
    colour: str
    dash: tuple[int, ...] = ()


def stroke(index: int) -> Stroke:
    """Six colours and seven dashes: the first 42 strokes all differ."""
    return Stroke(_COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)])


def method_stroke(method: str) -> Stroke:
    return stroke(list(METHODS).index(method))
