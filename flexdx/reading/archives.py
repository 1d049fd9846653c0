"""Unpacks the parts of a zip file as they are needed, within limits on their size."""

import copy
import io
import posixpath
import sys
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote

from flexdx.reading.records import FileError
from models_engine.text import gettext as _
from models_engine.text import plain_number

ZIP_SIGNATURE = b"PK\x03\x04"
# zipfile cannot limit the output of the other methods, and workbooks and maps do not use them.
SAFE_COMPRESSION = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
MAX_UNPACKED_BYTES = 100_000_000
# Parts up to this size are always allowed. Larger ones must not be packed as tightly as a bomb.
SMALL_PART_BYTES = 10_000_000
_MOST_COMPRESSION = 200
_MOST_PARTS = 5000
# Parsing costs time for each XML element, however few bytes it has.
_MOST_ELEMENTS = 5_000_000
_CHUNK = 1 << 16
_CHUNKS_IN_A_START = 32


class Archive:
    """A zip file. Names match whatever their letter case and the direction of their slashes."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        if len(self._zip.infolist()) > _MOST_PARTS:
            raise zipfile.BadZipFile("too many parts")
        self._entries = {_plain_name(entry.filename): entry for entry in self._zip.infolist()}
        self._bytes_left = 4 * MAX_UNPACKED_BYTES
        self._elements_left = 4 * _MOST_ELEMENTS
        self._start_chunks_left = 3 * _CHUNKS_IN_A_START

    def __contains__(self, name: str) -> bool:
        return _plain_name(name) in self._entries

    def start_of(self, name: str) -> Iterator[bytes]:
        """Yield the first chunks of a part that is too large, to show whether it is needed."""
        with self._zip.open(self._entry(name)) as part:
            for _chunk in range(_CHUNKS_IN_A_START):
                if self._start_chunks_left > 0:
                    self._start_chunks_left -= 1
                    yield part.read(_CHUNK)

    def chunks(self, name: str, max_bytes: int = MAX_UNPACKED_BYTES) -> Iterator[bytes]:
        """Yield a part piece by piece, and raise FileError as soon as it passes a limit."""
        entry = self._entry(name)
        limit = min(max_bytes, max(SMALL_PART_BYTES, _MOST_COMPRESSION * entry.compress_size))
        if entry.file_size > limit:
            raise _too_large(limit)
        entry.file_size = sys.maxsize  # Count what comes out, whatever the zip claims.
        size = elements = 0
        with self._zip.open(entry) as part:
            while chunk := part.read(_CHUNK):
                in_chunk = chunk.count(b"<") - chunk.count(b"</")
                size, elements = size + len(chunk), elements + in_chunk
                self._bytes_left -= len(chunk)
                self._elements_left -= in_chunk
                if size > limit or self._bytes_left < 0:
                    raise _too_large(limit)
                if elements > _MOST_ELEMENTS or self._elements_left < 0:
                    raise too_many_cells()
                yield chunk

    def checked_chunks(self, name: str) -> Iterator[bytes]:
        """Check a part's size, which is far quicker than parsing it, and return its chunks."""
        for _chunk in self.chunks(name):
            pass
        return self.chunks(name)

    def _entry(self, name: str) -> zipfile.ZipInfo:
        entry = copy.copy(self._entries[_plain_name(name)])
        if entry.compress_type not in SAFE_COMPRESSION:
            raise zipfile.BadZipFile("unsupported compression")
        return entry


def too_many_cells() -> FileError:
    return FileError(
        _(
            "The workbook has too many cells, counting empty ones that are formatted. "
            "Copy only the table into a new workbook, or save it as CSV."
        )
    )


def _too_large(limit: int) -> FileError:
    return FileError(
        _(
            "The workbook is larger than %(limit)s MB when unpacked. "
            "Copy only the table into a new workbook, or save it as CSV."
        )
        % {"limit": plain_number(limit / 1e6)}
    )


def _plain_name(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()
