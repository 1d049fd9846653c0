"""Unpacks a zip file within a size limit."""

import io
import sys
import zipfile

from flexdx.reading.records import FileError
from models_engine.text import gettext as _
from models_engine.text import plain_number

_MOST_PARTS = 5000


def unpack(content: bytes, max_bytes: int) -> dict[str, bytes]:
    parts = {}
    remaining = max_bytes
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if len(archive.infolist()) > _MOST_PARTS:
            raise zipfile.BadZipFile("too many parts")
        for entry in archive.infolist():
            # zipfile cannot limit the output of the other methods, and workbooks do not use them.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unsupported compression")
            entry.file_size = sys.maxsize  # Count what comes out, whatever the zip claims.
            with archive.open(entry) as part:
                parts[entry.filename] = part.read(remaining + 1)
            remaining -= len(parts[entry.filename])
            if remaining < 0:
                raise FileError(
                    _(
                        "The workbook is larger than %(limit)s MB when unpacked. "
                        "Copy only the table into a new workbook, or save it as CSV."
                    )
                    % {"limit": plain_number(max_bytes / 1e6)}
                )
    return parts


def repack(parts: dict[str, bytes]) -> io.BytesIO:
    """A zip file of checked parts, for a library that would unpack the original unchecked."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed
