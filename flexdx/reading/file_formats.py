"""Detects a file's format from its content, and opens it as sheets."""

import re

from flexdx.reading.csv_files import csv_sheets
from flexdx.reading.decoding import decode
from flexdx.reading.records import FileError, Sheet
from flexdx.reading.xlsx_files import xlsx_sheets
from models_engine.text import gettext as _
from models_engine.text import plain_number

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)


def open_sheets(content: bytes, max_bytes: int) -> tuple[list[Sheet], list[str]]:
    """Return the sheets, and notices about how the file was read."""
    if len(content) > max_bytes:
        raise FileError(
            _("The file is larger than %(limit)s MB. Remove what is not needed, or split it.")
            % {"limit": plain_number(max_bytes / 1e6)}
        )
    if content.startswith(_ZIP):
        return xlsx_sheets(content, max_bytes), []
    if content.startswith(_OLD_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise FileError(_("This workbook is protected by a password. Save it without one."))
        raise FileError(_("This is an old Excel (XLS) or Office file. Save it as XLSX or CSV."))
    if content.startswith(b"%PDF"):
        raise FileError(_("This is a PDF file. Give the table as XLSX or CSV."))
    text, notices = decode(content)
    if _MARKUP.match(text):
        raise FileError(_("This is a web page or an XML file. Give the table as XLSX or CSV."))
    return csv_sheets(text), notices
