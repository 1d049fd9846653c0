"""The limits on a workbook's size and the errors for a bad one, which every format shares."""

from collections.abc import Iterator
from contextlib import contextmanager

from flexdx.reading.archives import Archive
from flexdx.reading.records import FileError
from models_engine.text import gettext as _
from models_engine.text import plain_number

MOST_SHEETS = 1000
MOST_MERGED = 200_000
MAX_CELLS = 1_500_000
_MOST_CELLS = 10_000_000  # with the gaps
COLUMNS_IN_A_SHEET = 16_384


class CellCount:
    """Counts a workbook's cells with the empty ones, since libraries fill in every gap."""

    def __init__(self) -> None:
        self._count = 0

    def add(self, count: int) -> None:
        self._count += count
        if self._count > _MOST_CELLS:
            raise too_many_cells()


def open_package(content: bytes, limit: int) -> Archive:
    """Return a zipped workbook, of which no more than `limit` bytes will be unpacked."""
    too_large = _(
        "The workbook is larger than %(limit)s MB when unpacked. "
        "Copy only the table into a new workbook, or save it as CSV."
    )
    return Archive(content, limit, too_large % {"limit": plain_number(limit / 1e6)}, _damaged())


def read_xml(package: Archive, name: str, most_elements: int) -> bytes:
    """Return a part that is safe to parse. Each element costs time and memory, however short."""
    xml = checked_xml(package.read(name))
    # These end the value of an XLSX cell. With a prefix, the tag that starts it counts too.
    check_cell_count(xml.count(b"</v>") + xml.count(b"</is>") + xml.count(b":v>") // 2)
    if xml.count(b"<") - xml.count(b"</") > most_elements:
        raise too_many_cells()
    return xml


def checked_xml(xml: bytes) -> bytes:
    """Refuse entities, which expand without limit, and UTF-16, in which they would go unseen."""
    if b"<!DOCTYPE" in xml or b"\0" in xml:
        raise FileError(_damaged())
    return xml


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise FileError(
            _(
                "There are more than %(limit)s filled cells. "
                "Copy only the rows and columns that are needed into a new workbook."
            )
            % {"limit": plain_number(MAX_CELLS)}
        )


def too_many_cells() -> FileError:
    return FileError(
        _(
            "The workbook has too many cells, counting empty ones that are formatted. "
            "Copy only the table into a new workbook, or save it as CSV."
        )
    )


def not_a_workbook() -> FileError:
    return FileError(
        _("This is a zip file or a document, not a workbook. Give the table as XLSX or CSV.")
    )


def password_error() -> FileError:
    return FileError(_("This workbook is protected by a password. Save it without one."))


@contextmanager
def damage_as_file_error() -> Iterator[None]:
    try:
        yield
    except (FileError, MemoryError):
        raise
    # The libraries raise a dozen kinds of error for a damaged file.
    except Exception as error:
        raise FileError(_damaged()) from error


def _damaged() -> str:
    return _(
        "This workbook is damaged or of an unusual kind. "
        "Open it, save it again as an Excel workbook (XLSX) or CSV, and try again."
    )
