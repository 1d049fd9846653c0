"""Reads one table: what each of its columns is, and its rows for one year."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from django.conf import settings

from flexdx.matching.areas import NamedPlace
from flexdx.matching.names import spelling
from flexdx.reading.file_formats import is_workbook
from flexdx.reading.records import Line, Row
from flexdx.tables.finder import Grid, read_best_table, too_many_rows
from flexdx.tables.values import NumberStyle
from flexdx.tables.vocabulary import names_a_subgroup, names_a_total
from flexdx.uploads.adding_up import add_up_columns
from flexdx.uploads.choices import TableChoices
from flexdx.uploads.column_assignment import assign_columns
from flexdx.uploads.columns import Columns
from flexdx.uploads.headers import HeaderReader
from flexdx.uploads.rows import Rows, figure_of, name_of
from flexdx.uploads.splits import names_months, one_row_each, splitting_columns
from flexdx.uploads.years import join_starts_and_ends, keep_one_year
from models_engine.text import gettext as _
from models_engine.text import gettext_noop, say

MAX_ROWS = 60_000  # with all of each place's
MAX_BYTES = 10_000_000
# FlexDx's own workbook for 10,000 places is this large because of sheets that are not read.
MAX_WORKBOOK_BYTES = 50_000_000
# The name, the people, the cases and the molecular share.
TEMPLATE_ROWS = (
    (gettext_noop("Example district A"), 850_000, 1530, 35),
    (gettext_noop("Example district B"), 320_000, 1100, None),
)


@dataclass
class Table:
    grid: Grid
    columns: Columns
    rows: Rows

    @property
    def places(self) -> list[NamedPlace]:
        return [
            NamedPlace(*(str(row.values.get(key, "")) for key in NamedPlace._fields))
            for row in self.rows.places
        ]

    @property
    def years(self) -> list[int]:
        """Return the years that the user can choose among."""
        return self.rows.years or self.columns.years

    @property
    def year(self) -> int | None:
        """Return the year of the figures in use, if the table says."""
        if self.columns.years and not self.rows.years:
            return self.columns.year
        return self.rows.year or self.columns.year


def read_table(
    content: bytes,
    reader: HeaderReader,
    choices: TableChoices,
    language: str,
    first: Table | None = None,
    may_be_split: bool = True,
) -> Table:
    """Return the file's table. A second file's is read for the year of the `first`."""
    before = replace(first.columns, near_year=first.year or date.today().year) if first else None
    style = NumberStyle(reader.currency, choices.decimal_mark, language)

    def read(grid: Grid) -> Table:
        columns = assign_columns(grid, reader, choices, before)
        # Any column of words may help to match the rows with those of another file.
        wanted = {one.position for one in columns.all if one.key or one.is_text}
        lines = grid.all_lines(wanted, MAX_ROWS)
        splits, own = splitting_columns(columns, lines, reader) if may_be_split else [], choices
        if "period" not in columns.used and (months := next(filter(names_months, splits), None)):
            chosen = {f"${months.letter}": "period"} | choices.columns
            own, months.key = choices.model_copy(update={"columns": chosen}), "period"
            splits.remove(months)
        if splits:
            grid, lines = one_row_each(grid, columns, lines, splits, reader)
            columns = assign_columns(grid, reader, own, before)
        return Table(grid, columns, _read_rows(grid, lines, columns, reader, choices.year, style))

    judge = partial(reader.judge, is_second_file=bool(first))
    limit = MAX_WORKBOOK_BYTES if is_workbook(content) else MAX_BYTES
    return read_best_table(content, judge, read, limit, choices.sheet or "", choices.header_row)


def _read_rows(
    grid: Grid,
    lines: list[Line],
    columns: Columns,
    reader: HeaderReader,
    year: int | None,
    style: NumberStyle,
) -> Rows:
    """Return the rows of one year. Totals are still among its places."""
    used = {one.position: one for one in columns.all if one.key}
    rules = {at: replace(one.type.column, key=columns.value_name(one)) for at, one in used.items()}
    words = {one.position for one in columns.all if one.is_text}
    figures = {at for at in rules if not rules[at].is_text} or grid.headings.keys() - words
    rows, is_dated = Rows(), bool(columns.used.keys() & {"year", "period"})
    rows.find_lines(grid, lines, used, figures, reader)
    if len(rows.lines) > MAX_ROWS:
        raise too_many_rows(MAX_ROWS)
    labels = ("name", "group", "code", "year") if is_dated else ("group",)
    rows.places = rows.read(
        grid, rules, style, shared=[at for at in used if used[at].key in labels]
    )
    scaled = {rules[at].key: one.type for at, one in used.items() if one.type.power}
    for row in rows.places:
        for name, column_type in scaled.items():
            if (value := figure_of(row, name)) is not None:
                row.values[name] = column_type.scaled(value)
        for target in ("group", "code", "year", "period"):
            row.problems.pop(target, None)
    _skip_what_is_no_place(rows)
    add_up_columns(rows, columns)
    rows.fill_down("group")
    _spell_groups_alike([row for row in rows.places if "group" in row.values])
    if join_starts_and_ends(rows, columns) or is_dated:
        keep_one_year(rows, columns, year)
    rows.skipped.sort()
    return rows


def _skip_what_is_no_place(rows: Rows) -> None:
    first: dict[object, int] = {}
    repeats = {
        row.number
        for row in rows.places
        if name_of(row)
        and first.setdefault(tuple(rows.lines[row.number].cells.items()), row.number) != row.number
    }
    rows.skip(repeats, _("It repeats an earlier row."))
    parts = Counter(name for row in rows.places if len(name := name_of(row)) < 20)
    words = {
        name
        for name, count in parts.items()
        if count > 1 and names_a_subgroup(name) and not names_a_total(name)
    }
    rows.skip(
        {r.number for r in rows.places if name_of(r) in words}, _("It is only a part of a place.")
    )
    examples = {
        (say({"message": name}, code), people)
        for name, people, *_figures in TEMPLATE_ROWS
        for code, _language in settings.LANGUAGES
    }
    own = (r.number for r in rows.places if (name_of(r), r.values.get("population")) in examples)
    rows.skip({*own}, _("It is one of the template's examples."))


def _spell_groups_alike(rows: list[Row]) -> None:
    """Give a province its commonest spelling, where case, accents or punctuation differ."""
    counts = Counter(str(row.values["group"]) for row in rows)
    usual = {spelling(group).plain: group for group, _count in reversed(counts.most_common())}
    for row in rows:
        row.values["group"] = usual[spelling(str(row.values["group"])).plain]
