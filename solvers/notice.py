"""The warning that results carry."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning: `code` is stable for programs, `message` tells a person what to do."""

    code: str
    message: str

    @property
    def title(self) -> str:
        """The code as words."""
        return self.code.replace("-", " ")

    def __str__(self) -> str:
        return self.message


def rounded(size: float) -> str:
    """For a message: three digits, and no exponent for sizes in the thousands."""
    return f"{float(f'{size:.3g}'):,.12g}"
