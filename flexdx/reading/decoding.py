"""Turns the bytes of a text file into text."""

from contextlib import suppress

from flexdx.reading.records import FileError
from models_engine.text import active_language
from models_engine.text import gettext as _

_UNICODE = [
    *("ascii", "utf-8", "utf-8-sig"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
]
# A few names are too little to tell code pages apart. With all of them on offer, one list of
# Western names in seven is garbled, and with the Cyrillic one alone, one in a hundred.
_CODE_PAGES = {"ru": ["cp1252", "cp1251"]}


def encoding_of(content: bytes) -> str | None:
    """Return the name of the text's codec, or None if the bytes are not text."""
    import chardet  # It is slow to import, and most commands read no such file.

    return chardet.detect(
        content.rstrip(b"\x1a"),  # the end-of-file mark of old programs
        max_bytes=len(content) + 1,
        include_encodings=_UNICODE + _CODE_PAGES.get(active_language(), ["cp1252"]),
        prefer_superset=False,
        compat_names=False,
    )["encoding"]


def decode(content: bytes) -> tuple[str, bool]:
    """Return the text, and whether it was in Unicode, or raise FileError."""
    if encoding := encoding_of(content):
        is_unicode = encoding in _UNICODE
        with suppress(UnicodeError):
            text = content.decode(encoding, "strict" if is_unicode else "replace")
            # Files that were joined keep a byte order mark in the middle.
            return text.replace("\ufeff", "").rstrip("\0\x1a"), is_unicode
    raise FileError(
        _("This file is damaged, or is not a table. Save the table as XLSX or CSV and try again.")
    )
