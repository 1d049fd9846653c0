"""Detects a file's format from its content, and opens it as sheets."""

import re
from contextlib import suppress

from flexdx.reading.archives import ZIP_SIGNATURE
from flexdx.reading.csv_files import csv_sheets
from flexdx.reading.decoding import decode
from flexdx.reading.records import FileError, Sheet
from flexdx.reading.workbook_files import damage_as_file_error, open_package
from models_engine.text import gettext as _
from models_engine.text import plain_number

_ZIP = (ZIP_SIGNATURE, b"PK\x05\x06")
# Office's container, or the bare stream that some exporting programs write.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x08\x10\x00", b"\x09\x08\x08\x00", b"\x09\x04\x06\x00")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
# XML and JSON take about five times as many bytes as CSV or XLS to say the same.
_LARGE_BYTES, _LARGE_MARKUP_BYTES = 1_000_000, 5_000_000


def is_large(content: bytes) -> bool:
    """Return whether a table or a map may take seconds to read."""
    if len(content) > _LARGE_MARKUP_BYTES:
        return True
    if content.startswith(ZIP_SIGNATURE):
        with suppress(FileError):
            return open_package(content, limit=0).unpacked_size > _LARGE_MARKUP_BYTES
    return len(content) > _LARGE_BYTES and not is_json(content)


def is_json(content: bytes) -> bool:
    start = content[:400].translate(None, b"\x00\xef\xbb\xbf\xfe\xff")
    return bool(re.match(rb'[\s\[]*\{\s*"', start))


def is_workbook(content: bytes) -> bool:
    return content.startswith(_ZIP + _XLS)


def open_sheets(content: bytes, max_bytes: int) -> tuple[list[Sheet], list[str]]:
    """Return the sheets, and notices about how the file was read."""
    if len(content) > max_bytes:
        raise FileError(
            _("The file is larger than %(limit)s MB. Remove what is not needed, or split it.")
            % {"limit": plain_number(max_bytes / 1e6)}
        )
    if is_workbook(content):
        with damage_as_file_error():
            return _workbook_sheets(content), []
    if content.startswith(b"%PDF"):
        raise FileError(_("This is a PDF file. Give the table as XLSX or CSV."))
    text, is_unicode = decode(content)
    if _MARKUP.match(text):
        raise FileError(_("This is a web page or an XML file. Give the table as XLSX or CSV."))
    return csv_sheets(text), [] if is_unicode else _guess_notices(text)


def _workbook_sheets(content: bytes) -> list[Sheet]:
    # Each library is slow to import, and most commands need none of them.
    if content.startswith(_XLS):
        from flexdx.reading.xls_files import xls_sheets

        return xls_sheets(content)
    if "content.xml" in open_package(content, limit=0):
        from flexdx.reading.ods_files import ods_sheets

        return ods_sheets(content)
    from flexdx.reading.xlsx_files import xlsx_sheets

    return xlsx_sheets(content)


def _guess_notices(text: str) -> list[str]:
    message = _(
        "The file does not say how its letters are stored, so they were guessed. "
        "If “%(example)s” or other names look wrong, save it as CSV UTF-8 or XLSX."
    )
    if (first := re.search(r"[^\x00-\x7f]", text)) is None:
        return []
    near = text[max(first.start() - 30, 0) : first.end() + 30]
    return [message % {"example": re.findall(r"\w*[^\x00-\x7f]\w*", near)[0].strip()}]
