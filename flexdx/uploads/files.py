"""Reads the table in an uploaded file of places, within the limits on its size."""

from collections.abc import Callable

from flexdx.reading.file_formats import is_workbook
from flexdx.tables.finder import Grid, Result, read_best_table
from flexdx.tables.header_rows import Judge

MAX_BYTES = 10_000_000
# FlexDx's own workbook for 10,000 places is this large because of sheets that are not read.
MAX_WORKBOOK_BYTES = 50_000_000


def read_places_table(
    content: bytes,
    judge: Judge,
    read: Callable[[Grid], Result],
    sheet: str | None = None,
    header_row: int | None = None,
) -> Result:
    """Call `read` on the table whose headers `judge` likes best, unless a sheet or row is named."""
    limit = MAX_WORKBOOK_BYTES if is_workbook(content) else MAX_BYTES
    return read_best_table(content, judge, read, limit, sheet or "", header_row)
