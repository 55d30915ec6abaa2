"""Text in any usual encoding, as UTF-8 with LF or CRLF line ends."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from dashboard.files.read.options import ReadError
from dashboard.files.read.text import code_pages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 65536
_COMBINING_ACCENT = b"\xcc"  # the first byte of one, in UTF-8


class Decoded(NamedTuple):
    """`rivals` are the code pages that fit nearly as well as `encoding`."""

    text: bytes
    encoding: str
    rivals: list[str]


def to_utf8(content: bytes, encoding: str | None = None) -> Decoded:
    """Only names are at stake in a wrong code page: digits are the same in all of them."""
    encoding = _wide_encoding(content) or encoding
    rivals: list[str] = []
    is_ready = False
    if encoding is None:
        content = content.removeprefix(codecs.BOM_UTF8)
        _require_text(content[:4096].rstrip(b"\x00\x1a"))
        # macOS may write é as e and an accent, which would be another name.
        is_ready = _is_utf8(content) and _COMBINING_ACCENT not in content
        if is_ready or _is_mostly_utf8(content):
            encoding = "utf-8"
        else:
            encoding, rivals = code_pages.likeliest(content)
    if not is_ready:
        text = content.decode(encoding, "replace").removeprefix("\ufeff")
        content = unicodedata.normalize("NFC", text).encode(errors="replace")
    content = content.rstrip(b"\x00\x1a")  # padding, and the end mark of DOS
    _require_text(content)
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Decoded(content, encoding, rivals)


def _require_text(content: bytes) -> None:
    if b"\x00" in content or re.search(rb"[\x01-\x08\x0e-\x19]", content[:4096]):
        raise ReadError(
            "This is not a text table, a workbook or an FCS file. "
            "Export the sizes as CSV from the program that made it."
        )


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that is every other byte of ASCII.
    head = content[:1000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether it is UTF-8 with a stray byte, which stands alone among good characters."""
    head = content[:_HEAD].decode(errors="replace")
    if head.isascii():
        return _is_utf8(content)
    letters = re.findall(r"[^\x00-\x7f]", head)
    in_company = re.search("\ufffd[^\x00-\x7f]|[^\x00-\x7f]\ufffd", head[:-3])
    return not in_company and 2 * letters.count("\ufffd") <= len(letters)
