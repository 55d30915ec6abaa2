"""The warning that results carry."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning: `code` is stable for programs, `message` tells a person what to do."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message
