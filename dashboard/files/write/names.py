"""Users' names, cut to what a plot can hold."""

from collections.abc import Iterable

from dashboard.analysis.text import printable

_CONTEXT = 5  # characters kept before the place where like names part


def shortened(name: str, most: int) -> str:
    """Names in a series mostly differ at either end, so the middle goes."""
    name = printable(name)
    if len(name) <= most:
        return name
    return f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"


def distinct(names: Iterable[str], most: int) -> dict[str, str]:
    """The short form of each. Those that would look alike keep the part in which they differ."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(shortened(name, most), []).append(name)
    found = {}
    for short, group in alike.items():
        forms = [short] if len(group) == 1 else _parted(group, most)
        found |= dict(zip(group, forms, strict=True))
    return found


def _parted(names: list[str], most: int) -> list[str]:
    places = enumerate(zip(*names, strict=False))
    parting = next((place for place, letters in places if len(set(letters)) > 1), 0)
    start = max(parting - _CONTEXT, 0)
    forms = [shortened(f"…{name[start:]}", most) for name in names]
    if len(set(forms)) < len(forms):
        return [f"{form} #{number}" for number, form in enumerate(forms, start=1)]
    return forms
