"""Users' text files, however their editor saved them."""

import codecs
from pathlib import Path

from recon.errors import ReconError

_MARKS = (  # UTF-32 first, since its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode_text(path: Path, content: bytes) -> str:
    """The text of a UTF-8, UTF-16 or Windows-1252 file, with no byte-order mark and with "\\n" between lines."""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            # Files that were joined together carry a mark at each seam.
            return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise ReconError(f"{path} is not a text file.", "Save it as plain text, in UTF-8.")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows in the zero that goes with each Latin letter.
    for encoding, high_bytes in (("utf-16-le", content[1::2]), ("utf-16-be", content[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return (encoding,)
    return ("utf-8", "cp1252")
