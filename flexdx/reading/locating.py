"""Finds the table in a file: its sheet or delimiter, its header and the lines below."""

import re
from itertools import chain, islice

from flexdx.reading.headers import Header, HeaderMatcher
from flexdx.reading.records import FileError, Line, MissingColumnsError, Sheet, StoredNumber
from flexdx.reading.values import is_blank_marker
from models_engine.text import gettext as _
from models_engine.text import plain_number

LINES_SEARCHED = 100
_MOST_COLUMNS = 1000
_TOTAL = re.compile(
    r"((grand|sub|sous|national)\W?)?(totals?|totaux|итого|всего)\b.*|(sum|average|mean)\W*",
    re.IGNORECASE,
)
_STARTS_AS_NUMBER = re.compile(r"[-+$]?\d")


def find_header(sheets: list[Sheet], matcher: HeaderMatcher) -> tuple[Sheet, Header, list[str]]:
    """The sheet with its lines below the header, the header, and notices."""
    found: list[tuple[Sheet, Header]] = []
    failure = None
    for sheet in sheets:
        try:
            if candidate := _best_header(sheet, matcher):
                found.append(candidate)
        except FileError as error:
            # Quotation marks look broken when a text file is split by the wrong delimiter.
            if not sheet.delimiter:
                raise
            failure = failure or error
    complete = [(sheet, header) for sheet, header in found if header.rank[0]]
    if not complete:
        best = max((header for _sheet, header in found), key=lambda h: h.rank, default=None)
        if failure and not (best and len(best.columns) > 1):
            raise failure
        raise _no_table(best, matcher) if best else FileError(_("The file is empty."))

    notices: list[str] = []
    if complete[0][0].delimiter:
        sheet, header = max(complete, key=lambda entry: entry[1].rank)
    else:
        sheet, header, notices = _choose_sheet(complete)
    _refuse_duplicates(header)
    notices += [_near_miss(key, written) for key, written in header.near_misses.items()]
    return sheet, header, notices


def table_lines(sheet: Sheet, header: Header, matcher: HeaderMatcher, max_rows: int) -> list[Line]:
    """The lines that hold data, without units, repeated headers, comments and side notes."""
    lines = []
    for count, line in enumerate(sheet.lines, 1):
        if count == 1 and _gives_units(line, header, matcher):
            continue
        if _holds_data(line, header, matcher):
            lines.append(_without_unused_cells(line, header))
        if len(lines) > max_rows or count > 2 * max_rows + LINES_SEARCHED:
            raise too_many_rows(max_rows)
    if not lines:
        raise FileError(_("The file has a header but no rows below it."))
    return lines


def too_many_rows(limit: int) -> FileError:
    return FileError(
        _("The table has more than %(limit)s rows. Split it into smaller files.")
        % {"limit": plain_number(limit, 10)}
    )


def check_width(line: Line) -> None:
    if len(line.cells) > _MOST_COLUMNS:
        raise FileError(
            _("Row %(row)s has more than %(limit)s columns. Keep only those that are needed.")
            % {"row": line.number, "limit": plain_number(_MOST_COLUMNS)}
        )


def _best_header(sheet: Sheet, matcher: HeaderMatcher) -> tuple[Sheet, Header] | None:
    best = None
    below: list[Line] = []
    for line in islice(sheet.lines, LINES_SEARCHED):
        check_width(line)
        header = matcher.match(line)
        if best is None or header.rank > best.rank:
            best, below = header, []
            continue
        below.append(line)
        if best.rank >= (True, 2):
            break
    if best is None:
        return None
    return sheet._replace(lines=chain(below, sheet.lines)), best


def _choose_sheet(complete: list[tuple[Sheet, Header]]) -> tuple[Sheet, Header, list[str]]:
    """The first visible sheet that has rows: an empty template must not hide a filled one."""
    filled = []
    for sheet, header in complete:
        if first := next(sheet.lines, None):
            filled.append((sheet._replace(lines=chain([first], sheet.lines)), header))
    choices = [entry for entry in filled if not entry[0].hidden] or filled or complete
    sheet, header = next((entry for entry in choices if len(entry[1].columns) > 1), choices[0])
    if len(choices) == 1 and not sheet.hidden:
        return sheet, header, []
    notice = _("Only the sheet “%(sheet)s” was read. To use another, move it to the front.")
    if sheet.hidden:
        notice = _("The table was read from the hidden sheet “%(sheet)s”.")
    return sheet, header, [notice % {"sheet": sheet.name}]


def _without_unused_cells(line: Line, header: Header) -> Line:
    """Saves memory in wide files, and keeps the cells that show whether a row is shifted."""
    if len(line.cells) <= 2 * len(header.columns) + 10:
        return line
    kept = {*header.columns, *(at + 1 for at in header.columns)}
    kept |= {max(header.line.cells) + 1, max(line.cells)}
    return line._replace(cells={at: line.cells[at] for at in kept if at in line.cells})


def _gives_units(line: Line, header: Header, matcher: HeaderMatcher) -> bool:
    """A row of units below the header can change the meaning of every row, as a bracket can."""
    units = {}
    for position, column in header.columns.items():
        cell = line.cells.get(position)
        if cell is None or (isinstance(cell, str) and is_blank_marker(cell)):
            continue
        if column.is_text or not isinstance(cell, str) or _STARTS_AS_NUMBER.match(cell):
            return False
        units[position] = cell[:80]
    for position, unit in units.items():
        if not matcher.is_unit_of(header.columns[position], unit):
            raise FileError(
                _(
                    "Row %(row)s gives “%(unit)s” as the unit of “%(header)s”, which is not the "
                    "unit expected. Convert the values if needed, and remove that row."
                )
                % {"row": line.number, "unit": unit, "header": header.written(position)}
            )
    return bool(units)


def _holds_data(line: Line, header: Header, matcher: HeaderMatcher) -> bool:
    cells = [line.cells[position] for position in header.columns if position in line.cells]
    if not cells:
        return False
    for cell in cells:
        if isinstance(cell, StoredNumber):
            return True
        if isinstance(cell, str) and _STARTS_AS_NUMBER.match(cell):
            return True
    first = line.cells.get(0)
    if isinstance(first, str) and first.startswith(("#", "```")) and len(line.cells) == 1:
        return False
    again = matcher.match(line)
    if again.columns == header.columns:
        return False
    if len(again.columns) > 1:
        raise second_header(line)
    return True


def second_header(line: Line) -> FileError:
    return FileError(
        _(
            "Row %(row)s is a second header, with other columns or units than the first. "
            "Keep one table, with one header."
        )
        % {"row": line.number}
    )


def total_rows(header: Header, lines: list[Line]) -> dict[int, str]:
    """A message for each row that sums up the others, and would count them twice."""
    position = next((at for at, column in header.columns.items() if column.is_text), None)
    if position is None or len(lines) == 1:
        return {}
    message = _("This row seems to sum up the others, so it was not used. If not, rename it.")
    return {
        line.number: message
        for line in lines
        if isinstance(label := line.cells.get(position), str) and _TOTAL.fullmatch(label)
    }


def _refuse_duplicates(header: Header) -> None:
    positions: dict[str, int] = {}
    for position, column in header.columns.items():
        first = positions.setdefault(column.key, position)
        if first != position:
            raise FileError(
                _("Two columns give “%(key)s”: “%(first)s” and “%(second)s”. Remove or rename one.")
                % {
                    "key": column.key,
                    "first": header.written(first),
                    "second": header.written(position),
                }
            )


def _no_table(best: Header, matcher: HeaderMatcher) -> MissingColumnsError:
    if not best.columns:
        expected = best.missing or matcher.columns
        return MissingColumnsError(
            _("No header was found. Put a row with these column names above the data: %(keys)s.")
            % {"keys": ", ".join(column.key for column in expected)}
        )
    sentences = [
        _("The header in row %(row)s lacks these columns: %(keys)s.")
        % {"row": best.line.number, "keys": ", ".join(column.key for column in best.missing)},
        *(
            _near_miss(c.key, best.near_misses[c.key])
            for c in best.missing
            if c.key in best.near_misses
        ),
    ]
    return MissingColumnsError(" ".join(sentences))


def _near_miss(key: str, written: str) -> str:
    return _(
        "The column “%(header)s” was not used, because it may mean something other than "
        "“%(key)s”. If it is the same thing in the same unit, rename it to “%(key)s”."
    ) % {"header": written, "key": key}
