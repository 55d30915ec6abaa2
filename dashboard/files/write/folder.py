"""Writing into a folder: safe names, none used twice, and each file whole or not at all."""

import re
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

_WINDOWS_DEVICES = re.compile(r"(?i)(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)")
_LONGEST_STEM = 120  # bytes; with a folder and a suffix it stays under the 260 of Windows


def safe_stem(name: str) -> str:
    """A file name on any system, which cannot leave its folder or pass for a flag."""
    encoding = sys.getfilesystemencoding()
    stem = re.sub(r"[^\w.+-]+", "_", name.encode(encoding, "replace").decode(encoding))
    stem = stem.strip("._-+")
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore") or "sample"
    return "_" + stem if _WINDOWS_DEVICES.match(stem) else stem


class Folder:
    """Files of an earlier run are replaced, but never one of `inputs`."""

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        path.mkdir(parents=True, exist_ok=True)
        self.path = path
        here = (file.resolve() for file in inputs)
        self._taken = {file.name.casefold() for file in here if file.parent == path.resolve()}

    def write(self, name: str, contents: dict[str, bytes]) -> str:
        """Write one file for each suffix, all under the same free stem, which is returned."""
        stem, count = safe_stem(name), 1
        while any((stem + suffix).casefold() in self._taken for suffix in contents):
            count += 1
            stem = f"{safe_stem(name)}-{count}"
        for suffix, content in contents.items():
            self._taken.add((stem + suffix).casefold())
            partial = self.path / f".{uuid.uuid4().hex}.part"
            try:
                partial.write_bytes(content)
                partial.replace(self.path / (stem + suffix))
            finally:
                partial.unlink(missing_ok=True)
        return stem
