"""Finds the rows that sum up others, by their names and by arithmetic."""

from flexdx.places.upload.choices import Choices
from flexdx.places.upload.rows import Rows, Total, name_of
from flexdx.places.upload.vocabulary import may_name_a_total, names_a_total
from flexdx.reading.header_rows import is_number
from flexdx.reading.records import Line, Row
from flexdx.reading.sums import Entry, find_sums


def find_totals(rows: list[Row], lines: dict[int, Line], choices: Choices, found: Rows) -> None:
    labels = {row.number: _labels(row, lines[row.number]) for row in rows}
    by_name = {row.number for row in rows if _is_called_total(row, labels[row.number])}
    hinted = {
        row.number
        for row in rows
        if not name_of(row) or any(map(may_name_a_total, labels[row.number]))
    }
    # What every row says, as in a column for sex, singles none out.
    by_name = by_name if len(by_name) < len(rows) else set()
    hinted = hinted if len(hinted) < len(rows) else set()
    sums = find_sums([_entry(row, row.number in hinted, row.number in by_name) for row in rows])
    for row in rows:
        number = row.number
        is_sure = number in by_name or number in sums.sure
        if is_sure or number in sums.doubtful or number in choices.skip_rows:
            members = sorted(sums.sure.get(number) or sums.doubtful.get(number, []))
            is_left_out = number in choices.skip_rows or (
                is_sure and number not in choices.keep_rows
            )
            name = name_of(row) or next(iter(labels[number]), "")
            found.totals.append(Total(number, name[:120], members, is_sure, is_left_out))


def _labels(row: Row, line: Line) -> list[str]:
    texts = [cell for cell in list(line.cells.values())[:10] if isinstance(cell, str)]
    return [
        text
        for text in dict.fromkeys([name_of(row), *texts])
        if text and len(text) < 80 and not is_number(text)
    ]


def _is_called_total(row: Row, labels: list[str]) -> bool:
    if name := name_of(row):
        return names_a_total(name) or names_a_total(str(row.values.get("group", "")))
    return any(map(names_a_total, labels))


def _entry(row: Row, is_hinted: bool, is_total: bool) -> Entry:
    def first(*targets: str) -> float | None:
        values = (row.values.get(target) for target in targets)
        return next((v for v in values if isinstance(v, float) and v >= 0), None)

    count, rate = first("cases", "incident_cases"), first("incidence", "notifications")
    group = str(row.values.get("group", ""))
    return Entry(
        row.number, name_of(row), group, first("population"), count, rate, is_hinted, is_total
    )
