"""Unpacks the files of a zip file as they are needed, within one limit on their total size."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Mapping

from flexdx.reading.records import FileError

ZIP_SIGNATURE = b"PK\x03\x04"
# zipfile cannot limit the output of the other methods, and workbooks and maps do not use them.
_SAFE_COMPRESSION = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# A password and an unknown feature each give a RuntimeError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class Archive:
    """A zip file. Names match whatever their letter case and the direction of their slashes.

    The caller words the two errors, since users do not know a workbook as a zip file.
    """

    def __init__(self, content: bytes, limit: int, too_large: str, damaged: str) -> None:
        self._bytes_left, self._too_large, self._damaged = limit, too_large, damaged
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise FileError(damaged) from None
        self._entries = {_plain_name(entry.filename): entry for entry in self._zip.infolist()}
        self.names = [entry.filename.replace("\\", "/") for entry in self._entries.values()]

    @property
    def unpacked_size(self) -> int:
        return sum(entry.file_size for entry in self._entries.values())

    def __contains__(self, name: str) -> bool:
        return _plain_name(name) in self._entries

    def size(self, name: str) -> int:
        return self._entries[_plain_name(name)].file_size if name in self else 0

    def read(self, name: str) -> bytes:
        """Return a whole file, and count it towards the limit. A missing file is empty."""
        if (size := self.size(name)) > self._bytes_left:
            raise FileError(self._too_large)
        self._bytes_left -= size
        return self.start_of(name, size)

    def start_of(self, name: str, size: int) -> bytes:
        """Return a file's first bytes. No more are unpacked, whatever size the zip claims."""
        if (entry := self._entries.get(_plain_name(name))) is None:
            return b""
        if entry.compress_type not in _SAFE_COMPRESSION:
            raise FileError(self._damaged)
        try:
            with self._zip.open(entry) as file:
                return file.read(size)
        except _DAMAGE:
            raise FileError(self._damaged) from None


def zip_of(files: Mapping[str, bytes]) -> io.BytesIO:
    """Return a zip file of only these files, for a library that would unpack without limit."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, file in files.items():
            archive.writestr(name, file)
    return content


def _plain_name(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()
