"""Text in any usual encoding, as UTF-8 with LF or CRLF line ends."""

import codecs
import re
import unicodedata

from dashboard.files.read.options import ReadError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 65536


def to_utf8(content: bytes) -> tuple[bytes, str]:
    """Return the text, and the name of the encoding that it had."""
    encoding = _wide_encoding(content)
    if encoding is None:
        content = content.removeprefix(codecs.BOM_UTF8)
        encoding = "utf-8" if _is_utf8(content) else None
    # macOS may write é as e and an accent, whose first byte is CC. That would be another name.
    if encoding != "utf-8" or b"\xcc" in content:
        encoding = encoding or _likeliest_encoding(content)
        content = unicodedata.normalize("NFC", content.decode(encoding, "replace")).encode()
    content = content.rstrip(b"\x00\x1a")  # padding, and the end mark of DOS
    if b"\x00" in content or re.search(rb"[\x01-\x08\x0e-\x19]", content[:4096]):
        raise ReadError(
            "This is not a text table, an Excel workbook or an FCS file. "
            "Export the sizes as CSV from the program that made it."
        )
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, encoding


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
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


def _likeliest_encoding(content: bytes) -> str:
    """Only letters of names are at stake: digits are the same in all of these."""
    head = content[:_HEAD]
    letters = re.findall(r"[^\x00-\x7f]", head.decode(errors="replace"))
    if letters and 2 * letters.count("\ufffd") <= len(letters):
        return "utf-8"  # with a stray byte
    if re.search(rb"(?<![A-Za-z])\xe6m", head):
        return "cp850"  # whose µ is Windows' æ
    # Mac Roman keeps its accented letters where Windows keeps punctuation.
    if re.search(rb"[A-Za-z][\x80-\x91\x95\x98-\x9f]|[\x87-\x90\x9a-\x9f][a-z]", head):
        return "mac-roman"
    return "cp1252"
