"""Detects a file's format from its content, and opens it as sheets."""

import re

from flexdx.reading.archives import ZIP_SIGNATURE, Archive
from flexdx.reading.csv_files import csv_sheets
from flexdx.reading.decoding import decode
from flexdx.reading.ods_files import ods_sheets
from flexdx.reading.records import FileError, Sheet
from flexdx.reading.workbook_cells import damage_as_file_error, not_a_workbook
from flexdx.reading.xls_files import xls_sheets
from flexdx.reading.xlsx_files import xlsx_sheets
from models_engine.text import gettext as _
from models_engine.text import plain_number

_ZIP = (ZIP_SIGNATURE, b"PK\x05\x06")
# Office's container, or the bare stream that some exporting programs write.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x08\x10\x00", b"\x09\x08\x08\x00", b"\x09\x04\x06\x00")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)


def is_workbook(content: bytes) -> bool:
    return content.startswith(_ZIP + _XLS)


def open_sheets(content: bytes, max_bytes: int) -> tuple[list[Sheet], list[str]]:
    """Return the sheets, and notices about how the file was read."""
    if len(content) > max_bytes:
        raise FileError(
            _("The file is larger than %(limit)s MB. Remove what is not needed, or split it.")
            % {"limit": plain_number(max_bytes / 1e6)}
        )
    with damage_as_file_error():
        if content.startswith(_ZIP):
            return _zipped_sheets(Archive(content), max_bytes), []
        if content.startswith(_XLS):
            return xls_sheets(content), []
    if content.startswith(b"%PDF"):
        raise FileError(_("This is a PDF file. Give the table as XLSX or CSV."))
    text, notices = decode(content)
    if _MARKUP.match(text):
        raise FileError(_("This is a web page or an XML file. Give the table as XLSX or CSV."))
    return csv_sheets(text), notices


def _zipped_sheets(archive: Archive, max_bytes: int) -> list[Sheet]:
    kind = b"".join(archive.chunks("mimetype", 1000)) if "mimetype" in archive else b""
    if b"opendocument.spreadsheet" in kind or (not kind and "content.xml" in archive):
        return ods_sheets(archive)
    if kind:
        raise not_a_workbook()
    return xlsx_sheets(archive, max_bytes)
