"""Reads a table whose columns are known beforehand, such as WHO's files and a file of studies."""

from collections.abc import Sequence

from flexdx.reading.records import Column, FileError, MissingColumnsError, Table
from flexdx.tables.cells import cell_text
from flexdx.tables.finder import Grid, no_rows, read_best_table, too_many_rows
from flexdx.tables.headers import HeaderMatcher
from flexdx.tables.rows import Body, list_rows
from flexdx.tables.values import NumberStyle
from flexdx.tables.vocabulary import names_a_total
from models_engine.text import gettext as _


def read_table(
    content: bytes,
    columns: Sequence[Column],
    *,
    max_rows: int = 10_000,
    max_bytes: int = 10_000_000,
    allow_short_rows: bool = True,
) -> Table:
    """Read the given columns. A fault of the whole file raises FileError; a bad cell does not.

    A CSV row with fewer cells than the header gives a notice, or a problem without
    `allow_short_rows`.
    """
    matcher = HeaderMatcher(columns)

    def read(grid: Grid) -> Table:
        found, notices = _find_columns(grid, matcher)
        body = Body(notices=grid.notices + notices)
        lines = grid.all_lines(found, max_rows)
        body.find_lines(grid, lines, found, [at for at in found if not found[at].is_text], matcher)
        if len(body.lines) > max_rows:
            raise too_many_rows(max_rows)
        spoiled = _total_rows(body, found)
        if not allow_short_rows:
            message = _("This row has fewer cells than the header. The file may be cut off.")
            spoiled |= dict.fromkeys(grid.short_rows(body.lines.values()), message)
        if not (rows := body.read(grid, found, NumberStyle(), spoiled)):
            raise no_rows()
        if notes := [one.row for one in body.skipped if one.row >= lines[0].number]:
            message = _("These rows have no figures, and were not read: %(rows)s.")
            body.notices.append(message % {"rows": list_rows(notes)})
        return Table({one.key: grid.header_of(at) for at, one in found.items()}, rows, body.notices)

    return read_best_table(content, matcher.judge, read, max_bytes)


def _find_columns(grid: Grid, matcher: HeaderMatcher) -> tuple[dict[int, Column], list[str]]:
    """Return the columns by position, and a notice for each header that is only nearly one."""
    positions: dict[Column, int] = {}
    near_misses: dict[Column, str] = {}
    for at, heading in grid.headings.items():
        header = grid.header_of(at)
        if isinstance(column := matcher.meaning_of(heading), Column):
            if (first := positions.setdefault(column, at)) != at:
                message = _(
                    "Two columns give “%(key)s”: “%(first)s” and “%(second)s”. "
                    "Remove or rename one."
                )
                shown = {"key": column.key, "first": grid.header_of(first), "second": header}
                raise FileError(message % shown)
        elif near := matcher.match(header)[0]:
            message = _(
                "The column “%(header)s” was not used, because it may mean something other than "
                "“%(key)s”. If it is the same thing in the same unit, rename it to “%(key)s”."
            )
            near_misses.setdefault(near, message % {"header": header, "key": near.key})
    missing = [one for one in matcher.columns if one.required and one not in positions]
    keys = {"keys": ", ".join(one.key for one in missing or matcher.columns)}
    if not positions:
        message = _(
            "No header was found. Put a row with these column names above the data: %(keys)s."
        )
        raise MissingColumnsError(message % keys)
    if missing:
        message = _("The header in row %(row)s lacks these columns: %(keys)s.")
        message %= keys | {"row": grid.header.lines[0].number}
        raise MissingColumnsError(" ".join([message, *filter(None, map(near_misses.get, missing))]))
    notices = [text for column, text in near_misses.items() if column not in positions]
    return {at: column for column, at in positions.items()}, notices


def _total_rows(body: Body, columns: dict[int, Column]) -> dict[int, str]:
    """Return a problem for each row whose first label calls it a total, by its number."""
    at = next((at for at, column in columns.items() if column.is_text), -1)
    message = _("This row seems to sum up the others, so it was not used. If not, rename it.")
    labels = {number: cell_text(line.cells.get(at, "")) for number, line in body.lines.items()}
    return {n: message for n, label in labels.items() if len(labels) > 1 and names_a_total(label)}
