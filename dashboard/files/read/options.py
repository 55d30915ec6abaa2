"""What a user can say about a file, and how a reader refuses or asks."""

from collections.abc import Sequence
from dataclasses import dataclass

from solvers import checks

CHOICES = {
    "kind": ("cells", "histogram", "density"),
    "size_is": ("volume", "length", "area", "diameter"),
    "decimal": ("point", "comma"),
    "bins": ("centres", "lower", "upper"),
    "values": ("counts", "fractions", "densities"),
}
NO_GROUPS = "none"


@dataclass(frozen=True)
class ReadOptions:
    """Each field has a flag of the same name. What is left empty is told from the file.

    Attributes:
        column: The size columns or FCS channel; in a histogram, also the columns of counts.
        group_by: The column that names each row's sample, or "none".
        bins: What a histogram's sizes are: centres, or lower or upper edges.
        values: What a histogram's values are.
    """

    column: tuple[str, ...] = ()
    kind: str | None = None
    size_is: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    group_by: str | None = None
    bins: str | None = None
    values: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) is not None:
                checks.one_of(name, getattr(self, name), allowed)


class ReadError(ValueError):
    """The file cannot be used. The message names the cause and the fix."""


class Question(ReadError):
    """The file can be read in more than one way; `option` settles which."""

    def __init__(self, message: str, option: str, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option, self.choices = option, tuple(choices or CHOICES[option])


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def listed(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
