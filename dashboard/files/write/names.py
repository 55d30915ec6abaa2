"""Users' names, cut to what a plot can hold."""

from collections.abc import Iterable

from dashboard.analysis.wording.numbers import printable

_CONTEXT = 7  # characters kept before the place where like names part


def shortened(name: str, most: int) -> str:
    """Names in a series mostly differ at either end, so the middle goes."""
    name = printable(name)
    if len(name) <= most:
        return name
    return f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"


def distinct(names: Iterable[str], most: int) -> dict[str, str]:
    """The short form of each, by the first way that leaves no two alike."""
    names = list(names)
    long = [name for name in names if len(name) > most]
    start = max(_shared_length(long) - _CONTEXT, 0)
    ways = (
        lambda name: shortened(name, most),
        lambda name: _window(name, start, start + most - 2),
        lambda name: _window(name, start, len(name)),
    )
    whole = {name: printable(name) for name in names}
    for way in ways:
        forms = whole | {name: way(name) for name in long}
        if len(set(forms.values())) == len(forms):
            return forms
    return whole


def _shared_length(names: list[str]) -> int:
    """How many characters they all begin with."""
    places = enumerate(zip(*names, strict=False))
    return next((place for place, letters in places if len(set(letters)) > 1), 0)


def _window(name: str, start: int, end: int) -> str:
    before, after = "…" if start else "", "…" if end < len(name) else ""
    return before + printable(name[start:end]) + after
