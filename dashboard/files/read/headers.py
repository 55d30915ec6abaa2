"""What the words of a column header say about it."""

import re
import unicodedata
from dataclasses import dataclass


def _words(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_QUANTITIES = _words(
    volume="volume volumes vol volumen",
    area="area areas flache surface",
    length="length lengths len lange longueur",
    size="size sizes grosse groesse taille mass",
    diameter="diameter diameters diam durchmesser diametre esd",
    radius="radius",
)
_VALUES = _words(
    counts="count counts number frequency freq events anzahl cells",
    fractions="fraction fractions frac proportion percent percentage % probability share",
    densities="density densities pdf",
    n="n",
)
_POSITIONS = _words(
    lower="lower low lo left from start min",
    upper="upper high hi right to end max",
    centres="centre centres center centers mid midpoint middle",
    edge="edge edges",
    bin="bin bins",
)
_FILLERS = frozenset(["cell", "of", "in", "the", "diff", "relative", "rel", "normalized"])
_CONDITIONS = frozenset(
    "condition sample strain group treatment genotype medium well replicate dose".split()
)
_NOT_SIZES = frozenset(
    "id index idx no nr row object label name file filename image frame slice time t date x y z "
    "position intensity mean sd std error quality angle fluorescence gfp width perimeter track "
    "sequence channel age rate".split()
)
_UNIT = re.compile(
    r"(?<![a-z])(?P<base>(?:cubic |square |sq\.? )?(?:[uμnmc]m|microns?|micromet(?:er|re)s?|px|"
    r"pixels?)|[fpn]l|pg|a\.u\.)(?:\s?(?:\^|\*\*)?(?P<power>[23]))?(?![a-z0-9])"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,20})[)\]]")


@dataclass(frozen=True)
class Meaning:
    """What a header is recognised as. `other` holds the words that are left."""

    quantity: str | None
    unit: str
    values: str | None
    position: str | None
    other: tuple[str, ...]

    @property
    def is_size(self) -> bool:
        return self.quantity is not None and self.values is None

    @property
    def is_plain(self) -> bool:
        return not self.other

    @property
    def is_known(self) -> bool:
        return bool(self.quantity or self.values or self.position) or self.other == ("x",)

    @property
    def is_condition(self) -> bool:
        return not _CONDITIONS.isdisjoint(self.other)

    @property
    def is_something_else(self) -> bool:
        return not _NOT_SIZES.isdisjoint(self.other)


def meaning(name: str, unit_cell: str = "") -> Meaning:
    """Read a header, and the cell below it in a row of units."""
    # CellProfiler starts every shape measure with this; it does not make them areas.
    name = re.sub(r"(?i)areashape_?", "", name[:200])
    text = _folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))
    unit, measures = _unit(_folded(unit_cell) or text)
    words = re.findall(r"[^\W_]+|%", _UNIT.sub(" ", text))
    quantity = next((_QUANTITIES[word] for word in words if word in _QUANTITIES), None)
    found = [_VALUES[word] for word in words if word in _VALUES]
    values: str | None = next(
        (kind for kind in ("densities", "fractions", "counts") if kind in found), None
    )
    values = values or ("n" if words in (["n"], ["n", "x"]) else None)
    places = [_POSITIONS[word] for word in words if word in _POSITIONS]
    position = next((p for p in ("lower", "upper", "centres", "edge", "bin") if p in places), None)
    other = [w for w in words if w not in _FILLERS | {*_QUANTITIES, *_VALUES, *_POSITIONS}]
    if quantity and values == "counts" and not {"count", "counts", "number"} & set(words):
        values = None  # "size of cells"
    if quantity and not unit and (match := _BRACKETS.search(f"{name} ({unit_cell})")):
        inside = re.findall(r"[^\W_]+", _folded(match[1]))
        if inside and set(inside) <= {*other, *re.findall(r"[^\W_]+", _folded(unit_cell))}:
            unit, other = match[1].strip(), [w for w in other if w not in inside]
    if quantity is None or (quantity == "size" and measures != "length"):
        quantity = measures or quantity
    return Meaning(quantity, unit, values, position, () if values == "n" else tuple(other))


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(_folded(text).strip("()[] ")))


def same(a: str, b: str) -> bool:
    return _folded(a) == _folded(b)


def _folded(text: str) -> str:
    """Lower case without accents, with µ as μ and ³ as 3."""
    text = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in text if not unicodedata.combining(c)).strip()


def _unit(text: str) -> tuple[str, str | None]:
    """The unit as it is shown, and what it measures."""
    if (match := _UNIT.search(text)) is None:
        return "", None
    base = match["base"]
    if base in ("fl", "pl", "nl"):
        return base[0] + "L", "volume"
    if base in ("pg", "a.u."):
        return base, None
    prefix, _, base = base.rpartition(" ")
    power = int(match["power"] or {"": 1, "cubic": 3}.get(prefix, 2))
    base = "px" if base.startswith("p") else base if base in ("nm", "mm", "cm") else "µm"
    return base + ("", "²", "³")[power - 1], ("length", "area", "volume")[power - 1]
