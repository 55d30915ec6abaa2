"""Receiving a file in pieces, with the limits enforced here and not in the browser."""

from dataclasses import dataclass, field, replace

from dashboard.analysis.result import Job
from dashboard.files.opening import open_file
from dashboard.files.read import limits
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.reading import Reading


class Transfer:
    """One file on its way in."""

    def __init__(self, name: str, size: int) -> None:
        limits.check_bytes(size, name[:200])
        self.name, self._size = name[:255], size
        self._parts: list[bytes] = []
        self.received = 0

    def add(self, offset: int, part: bytes) -> bytes | None:
        """The whole file, once its last piece is here."""
        if offset != self.received or offset + len(part) > self._size:
            raise ReadError(f"{self.name} did not arrive whole. Choose it again.")
        self._parts.append(part)
        self.received += len(part)
        return b"".join(self._parts) if self.received == self._size else None


@dataclass(frozen=True, eq=False)
class Upload:
    """A file, kept so that it can be read again in another way.

    Attributes:
        error: Why the last attempt failed. `reading` and `jobs` are then those of the one before.
    """

    name: str
    content: bytes = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: Reading | None = None
    jobs: tuple[Job, ...] = ()
    error: ValueError | None = None

    def read(self, options: ReadOptions) -> "Upload":
        try:
            opened = open_file(self.content, self.name, options)
        except ValueError as error:
            return replace(self, options=options, error=error.with_traceback(None))
        return Upload(self.name, self.content, options, opened.reading, tuple(opened.jobs))
