"""Opens the table in an uploaded file of places."""

from flexdx.reading.header_rows import Judge
from flexdx.reading.table_finder import Grid, open_grid

MAX_BYTES = 10_000_000


def open_table(
    content: bytes, judge: Judge, sheet: str | None = None, header_row: int | None = None
) -> Grid:
    """Return the table whose headers `judge` likes best, unless a sheet or row is named."""
    return open_grid(content, judge, MAX_BYTES, sheet or "", header_row)
