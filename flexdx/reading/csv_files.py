"""Splits delimited text into lines of cells."""

import csv
import io
import re
from collections.abc import Iterator

from flexdx.reading.records import Cell, FileError, Line, Sheet
from models_engine.text import gettext as _

_DELIMITERS = (",", ";", "\t", "|")
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_MOST_LINES = 1_100_000  # a little more than a spreadsheet can hold
_LONGEST_LINE = 100_000


def csv_sheets(text: str) -> list[Sheet]:
    """Return one sheet for each possible delimiter. The headers tell which is right."""
    if "\0" in text:
        raise FileError(
            _("Line %(line)s holds a zero byte, so the file may be damaged. Export it again.")
            % {"line": text.count("\n", 0, text.index("\0")) + 1}
        )
    if "\n" not in text and "\r" not in text:
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise FileError(_("The file has more than a million lines. Keep only the table."))
    delimiters: tuple[str, ...] = _DELIMITERS
    if declared := _DECLARED_DELIMITER.match(text):
        # Spreadsheets hide this line, so it has no row number.
        text = text[declared.end() :]
        if declared[1] not in '"\r ':
            delimiters = tuple(dict.fromkeys((declared[1], *delimiters)))
    used = [delimiter for delimiter in delimiters if delimiter in text] or [","]
    return [Sheet(_lines(text, delimiter), delimiter=delimiter) for delimiter in used]


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    source_lines: list[str] = []
    number = 0

    def remembered_lines() -> Iterator[str]:
        for source_line in io.StringIO(text, newline=""):
            if len(source_line) > _LONGEST_LINE:
                raise FileError(
                    _("Row %(row)s is too long to be a row of a table.") % {"row": number + 1}
                )
            source_lines.append(source_line)
            yield source_line

    try:
        for record in csv.reader(remembered_lines(), delimiter=delimiter, skipinitialspace=True):
            if len(source_lines) > 1:
                _check_quotes(source_lines, record, delimiter)
            source_lines.clear()
            number += 1
            if not any(record):
                continue
            cells: dict[int, Cell] = {
                # ="007" is how exports keep a spreadsheet from changing a value.
                position: cell[2:-1] if cell[0] == "=" and re.fullmatch('="[^"]+"', cell) else cell
                for position, cell in enumerate(map(str.strip, record))
                if cell
            }
            if cells:
                yield Line(number, cells, len(record))
    except csv.Error:
        raise FileError(
            _(
                'Row %(row)s has a quotation mark (") that is not closed, which hides the rows '
                "after it. Remove it."
            )
            % {"row": number + 1}
        ) from None


def _check_quotes(source_lines: list[str], record: list[str], delimiter: str) -> None:
    """Raise csv.Error if a stray quotation mark has made one cell swallow whole rows."""
    next(csv.reader(source_lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    for cell in record:
        for inner_line in cell.splitlines()[1:]:
            pieces = inner_line.split(delimiter)
            numbers = sum(bool(re.fullmatch(r"\s*\d[\d.,%]*\s*", piece)) for piece in pieces)
            if len(pieces) >= max(2, len(record)) and numbers >= min(2, max(1, len(record) - 2)):
                raise csv.Error
