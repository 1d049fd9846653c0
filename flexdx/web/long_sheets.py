"""Adds rows to the sheets of a finished workbook.

XlsxWriter takes five seconds over the 600,000 cells of 1,000 places. This fills in a template for
each row, and packs it less tightly, in a sixth of the time and with no row kept in memory.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import islice
from typing import IO, Any, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_range

from models_engine.model import Progress

Row = Sequence[float | str | None]
_ROWS_AT_A_TIME = 500
# XML cannot hold these characters, and Excel would take such an underscore for the start of one.
_NEEDS_A_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Body(NamedTuple):
    """Holds the rows under a sheet's header, and XlsxWriter's format for each column's numbers."""

    rows: Iterable[Row]
    length: int
    formats: Sequence[Any]


def copy_with_rows(
    workbook: IO[bytes],
    bodies: Mapping[int, Body],
    file: IO[bytes],
    progress: Progress,
) -> None:
    """Copy a workbook to a file, adding each body to the sheet at its position."""
    by_name = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    total, written = sum(body.length for body in bodies.values()), 0
    with ZipFile(workbook) as source, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            if not (body := by_name.get(name)):
                target.writestr(name, source.read(name))
                continue
            start, *end = source.read(name).decode().partition("</sheetData>")
            cells = xl_range(0, 0, body.length, len(body.formats) - 1)
            with target.open(name, "w") as sheet:
                sheet.write(re.sub('(?<=<dimension ref=")[^"]*', cells, start, count=1).encode())
                rows = _as_xml(body)
                while batch := list(islice(rows, _ROWS_AT_A_TIME)):
                    sheet.write("".join(batch).encode())
                    written += len(batch)
                    progress(written / total)
                sheet.write("".join(end).encode())


def _as_xml(body: Body) -> Iterator[str]:
    @cache
    def template(kinds: tuple[type, ...]) -> tuple[str, list[int]]:
        """Return the template for a row with cells of these kinds, and where its texts are."""
        texts = [column for column, kind in enumerate(kinds) if issubclass(kind, str)]
        cells = [f'<c s="{one.xf_index}"><v>%.12g</v></c>' for one in body.formats[: len(kinds)]]
        for column, kind in enumerate(kinds):
            if column in texts:
                cells[column] = '<c t="inlineStr"><is><t xml:space="preserve">%s</t></is></c>'
            elif kind is type(None):
                cells[column] = "<c/>%.0s"
        return f'<row r="%d">{"".join(cells)}</row>', texts

    for number, row in enumerate(body.rows, 2):
        xml, texts = template(tuple(map(type, row)))
        values = list(row)
        for column in texts:
            values[column] = _escaped(values[column])
        yield xml % (number, *values)


@lru_cache(maxsize=256)
def _escaped(text: str) -> str:
    return escape(_NEEDS_A_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
