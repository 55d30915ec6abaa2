"""What the words of a column header say about it."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from dashboard.files.read import units, vocabulary
from dashboard.files.read.units import folded

_LONGEST = 200  # characters of a header that are looked at
# Letter case is all that tells µM from µm.
_MOLAR = re.compile(r"(?<![A-Za-z])(?:[µμΜunm]M|[µμΜunm]g[/_ ]?m[lL])(?![A-Za-z\d²³^])")
# As in "10 µm beads" or "5% serum": part of a name.
_AMOUNT = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)?\s?(?:%|[µμΜunm][mM](?![A-Za-z\d²³^]))")
# FL is a full-length protein more often than femtolitres.
_INITIALS = re.compile(r"\b(?:[FPN]L|[FPN]G|AU|[NMC]M)\b")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")
_KNOWN = vocabulary.FILLERS | {*vocabulary.QUANTITIES, *vocabulary.VALUES, *vocabulary.POSITIONS}
_LABELS = vocabulary.IDS | vocabulary.FRAMES | vocabulary.TRACKS | vocabulary.PLACES | {"date"}
_LABELS |= vocabulary.LINEAGES


@dataclass(frozen=True)
class Meaning:
    """What a header is recognised as.

    Attributes:
        quantity: Such as "area", from a word or from the unit.
        values: "counts", "fractions", "densities" or "n", if it may hold a histogram's values.
        position: Where in a bin its sizes lie.
        words: All of its words, less the unit.
        other: Those that say none of the above.
        is_dose: Whether its unit is a concentration.
    """

    quantity: str | None
    unit: str
    values: str | None
    position: str | None
    words: frozenset[str]
    other: tuple[str, ...]
    is_dose: bool = False

    def has(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words)

    @property
    def is_size(self) -> bool:
        return self.quantity is not None and self.values is None

    @property
    def is_plain(self) -> bool:
        return not self.other

    @property
    def is_plain_size(self) -> bool:
        return self.is_size and self.is_plain

    @property
    def is_known(self) -> bool:
        return bool(self.quantity or self.values or self.position) or self.other == ("x",)

    @property
    def is_condition(self) -> bool:
        return self.has(vocabulary.CONDITIONS | vocabulary.REPLICATES) and not self.is_measure

    @property
    def time_unit(self) -> str:
        """If it is a time: a key of `TIME_UNITS`, or empty."""
        return _strongest(vocabulary.TIME_UNITS, list(self.words)) or ""

    @cached_property
    def is_measure(self) -> bool:
        """Whether it names a measure other than size. "Position X" does; "Strain X" does not."""
        is_axis = (
            self.has(vocabulary.AXES) and self.words <= vocabulary.AXES | vocabulary.COORDINATES
        )
        return is_axis or self.has(vocabulary.MEASURES)

    @cached_property
    def is_something_else(self) -> bool:
        """Whether any word speaks against sizes, though it may be part of a sample's name."""
        return self.is_measure or self.has(_LABELS | vocabulary.MARKERS | vocabulary.AXES)


def meaning(name: str, unit_cell: str = "") -> Meaning:
    """Read a header, and the cell below it in a row of units."""
    return _meaning(name[:_LONGEST], unit_cell[:_LONGEST])


@lru_cache(8192)  # the layout is told by asking about the same few cells many times
def _meaning(name: str, unit_cell: str) -> Meaning:
    # CellProfiler starts every shape measure with this; it does not make them areas.
    text = re.sub(r"(?i)areashape_?", "", name)
    text = _AMOUNT.sub(" amount ", _CAMEL_CASE.sub(" ", text))
    quantity = _quantity(words_of(text))
    is_dose = quantity is None and bool(_MOLAR.search(f"{text} {unit_cell}"))
    if is_dose:
        text, unit_cell = _MOLAR.sub(" ", text), ""
    if quantity is None:
        text = _INITIALS.sub("initials", text)
    unit = units.find(unit_cell if units.find(unit_cell).shown else text)
    words = words_of(units.removed(_without_odd_unit(text) if quantity else text))

    values = _strongest(vocabulary.VALUES, words)
    if quantity and values == "counts" and not {"count", "counts", "number"} & {*words}:
        values = None  # "size of cells"
    other = tuple(word for word in words if word not in _KNOWN)
    if words in (["n"], ["n", "x"]):
        values, other = "n", ()
    if quantity is None or (quantity == "size" and unit.measures != "length"):
        quantity = unit.measures or quantity
    position = _strongest(vocabulary.POSITIONS, words)
    return Meaning(quantity, unit.shown, values, position, frozenset(words), other, is_dose)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", folded(text))


def same(a: str, b: str) -> bool:
    return folded(a) == folded(b)


def without_false_units(text: str) -> str:
    """Less the doses and initials that would pass for units in lower case."""
    return _INITIALS.sub("initials", _MOLAR.sub("molar", text))


def _quantity(words: list[str]) -> str | None:
    """The first that is named, but in "Size (diameter)" the precise one."""
    named = [vocabulary.QUANTITIES[word] for word in words if word in vocabulary.QUANTITIES]
    return min(named, key=lambda quantity: quantity == "size", default=None)


def _strongest(meanings: dict[str, str], words: list[str]) -> str | None:
    """Of the words' meanings, the one that `meanings` lists first."""
    found = {meanings[word] for word in words if word in meanings}
    return next((kind for kind in meanings.values() if kind in found), None)


def _without_odd_unit(text: str) -> str:
    """In "Area (ABD)" the brackets hold no unit that we know, and the header is still plain."""

    def kept(brackets: re.Match[str]) -> str:
        is_known = (_KNOWN | vocabulary.CELL_PARTS | vocabulary.MEASURES) & {*words_of(brackets[0])}
        return brackets[0] if is_known else " "

    return re.sub(r"[(\[][^()\[\]]{1,20}[)\]]", kept, text)
