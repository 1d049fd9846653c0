"""Tells WHO's and the World Bank's files apart, and reads and checks their rows."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple

from flexdx.countries.layouts import (
    BURDEN,
    CODE,
    GDP,
    INDICATOR,
    LAYOUTS,
    MAX_BYTES,
    MAX_ROWS,
    RESISTANCE,
    YEAR,
    Layout,
)
from flexdx.reading.archives import ZIP_SIGNATURE, Archive
from flexdx.reading.numbers import write_number
from flexdx.reading.records import Column, FileError, MissingColumnsError, Row, Table
from flexdx.tables.finder import no_rows
from flexdx.tables.known_columns import read_table
from models_engine.diagnostics.inputs.estimates import PastYear
from models_engine.text import gettext as _

FIRST_YEAR_OF_HISTORY = 2015
RECENT_YEARS = 3

# Below these counts, an odd ending is as likely to be a small extract as a cut-off file.
_COUNTRIES_TO_JUDGE_AN_ENDING = 10
_ABSENT_AFTER_A_CUT = 3


class NamedFile(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class WhoFile:
    layout: Layout
    rows: dict[str, dict[int, list[Row]]]  # by country code in the file's order, then by year

    def latest_year(self, code: str) -> int:
        return max(self.rows[code])

    def current_codes(self) -> list[str]:
        """Return the codes of the countries that still exist."""
        newest = max(map(self.latest_year, self.rows))
        return [code for code in self.rows if self.latest_year(code) == newest]

    def values(self, code: str, year: int) -> dict[str, Any]:
        """Check one row and return its values, with None for blanks. Unused rows go unchecked."""
        row, *repeats = self.rows[code][year]
        for repeat in repeats:
            if (repeat.values, repeat.problems) != (row.values, row.problems):
                problem = _("Row %(row)s gives other values for the same country and year.")
                raise _cell_error(self.layout, repeat, YEAR.key, problem % {"row": row.number})
        _check_row(self.layout, row)
        return {key: row.values.get(column.key) for key, column in self.layout.fields.items()}

    def recent_years(self) -> dict[str, dict[str, dict[str, float]]]:
        """Return each country's last years, without blank cells, in a form that JSON keeps."""
        return {
            code: {
                str(year): {k: v for k, v in self.values(code, year).items() if v is not None}
                for year in years
                if year > self.latest_year(code) - RECENT_YEARS
            }
            for code, years in self.rows.items()
        }

    def refuse_if_cut(self, expected: Sequence[str]) -> None:
        """Raise FileError if the file ends before the countries that another file lists."""
        current = self.current_codes()
        last_code = next(reversed(self.rows))
        is_long = len(self.rows) >= _COUNTRIES_TO_JUDGE_AN_ENDING
        behind = [code for code in expected if code in self.rows and code not in current]
        ending = expected[-_ABSENT_AFTER_A_CUT:]
        lacks_ending = len(ending) == _ABSENT_AFTER_A_CUT and self.rows.keys().isdisjoint(ending)
        is_needed = self.layout in (BURDEN, RESISTANCE)
        if (is_long and behind == [last_code]) or (lacks_ending and (is_long or is_needed)):
            last_row = self.rows[last_code][self.latest_year(last_code)][-1]
            problem = _("The file ends here, before the other one does. Download it again.")
            raise _cell_error(self.layout, last_row, CODE.key, problem)


def read_files(
    files: Sequence[NamedFile], layouts: Sequence[Layout] = LAYOUTS
) -> dict[Layout, WhoFile]:
    """Read the files, telling each kind by its columns, whatever its name and order."""
    found: dict[Layout, WhoFile] = {}
    tables = [one for file in files for one in _unzipped(file)]
    # The World Bank's download has two files of notes beside its figures.
    for file in [one for one in tables if not _is_of_notes(one)] or tables:
        read = _read_file(file, layouts)
        if read.layout in found:
            problem = _("Two files of this kind were given. Give one.")
            raise _file_error(_(read.layout.title), problem)
        found[read.layout] = read
    return found


def _is_of_notes(file: NamedFile) -> bool:
    return PurePath(file.name).name.startswith(("Metadata_", "._"))


def _unzipped(file: NamedFile) -> list[NamedFile]:
    """Return the CSV files in a zip file. Any other file, such as a workbook, stays as it is."""
    if not file.content.startswith(ZIP_SIGNATURE):
        return [file]
    problem = _("It is damaged, or holds over %(limit)d MB.") % {"limit": MAX_BYTES / 1e6}
    message = str(_file_error(file.name, problem))
    archive = Archive(file.content, MAX_BYTES, message, message)
    names = (name for name in archive.names if name.lower().endswith(".csv"))
    return [NamedFile(name, archive.read(name)) for name in names] or [file]


def _read_file(file: NamedFile, layouts: Sequence[Layout]) -> WhoFile:
    lacking: dict[str, FileError] = {}
    for layout in layouts:
        try:
            table = _read(file, layout.columns)
        except MissingColumnsError as error:
            lacking[layout.known_by] = error
        else:
            return WhoFile(layout, _by_country_and_year(table, layout))
    with suppress(MissingColumnsError):
        for header in _read(file, [Column(header) for header in lacking]).headers:
            raise FileError(str(lacking[header]))
    problem = _("This is not a file that FlexDx reads. It has none of these columns: %(columns)s.")
    raise _file_error(file.name, problem % {"columns": ", ".join(lacking)})


def burden_estimates(files: Mapping[Layout, WhoFile]) -> list[dict[str, Any]]:
    """Return each country's latest year in the burden and resistance files, by country code."""
    burden, resistance = files[BURDEN], files[RESISTANCE]
    burden.refuse_if_cut(resistance.current_codes())
    resistance.refuse_if_cut(burden.current_codes())
    found = []
    for code in sorted(burden.rows):
        year = burden.latest_year(code)
        country = {"code": code, "year": year, **burden.values(code, year)}
        if code in resistance.rows:
            year = resistance.latest_year(code)
            country |= {"resistance_year": year, **resistance.values(code, year)}
        found.append(country | {"history": _history(burden, code)})
    return found


def _history(burden: WhoFile, code: str) -> list[dict[str, Any]]:
    """Return a country's estimates for each year since 2015, leaving out a faulty year."""
    history = []
    for year in sorted(year for year in burden.rows[code] if year >= FIRST_YEAR_OF_HISTORY):
        with suppress(FileError):
            values = burden.values(code, year) | {"year": year}
            history.append({name: values[name] for name in PastYear.model_fields})
    return history


def _read(file: NamedFile, columns: Sequence[Column]) -> Table:
    try:
        return read_table(
            file.content, columns, max_rows=MAX_ROWS, max_bytes=MAX_BYTES, allow_short_rows=False
        )
    except FileError as error:
        raise type(error)(str(_file_error(file.name, str(error)))) from None


def _by_country_and_year(table: Table, layout: Layout) -> dict[str, dict[int, list[Row]]]:
    rows: dict[str, dict[int, list[Row]]] = {}
    for row in _latest_gdp(table) if layout is GDP else table.rows:
        # Without these two, nobody can tell whether the row is needed.
        if YEAR.key not in row.values and row.problems:
            key = YEAR.key if YEAR.key in row.problems else next(iter(row.problems))
            raise _cell_error(layout, row, key, row.problems[key])
        for column in (CODE, YEAR):
            _check_cell(layout, row, column, needed=True)
        code = unicodedata.normalize("NFKC", str(row.values[CODE.key])).upper()
        if not (len(code) == 3 and code.isascii() and code.isalpha()):
            raise _cell_error(layout, row, CODE.key, _("A country code has three letters."))
        rows.setdefault(code, {}).setdefault(int(row.values[YEAR.key]), []).append(row)
    if not rows:
        raise _file_error(_(layout.title), str(no_rows()))
    return rows


def _latest_gdp(table: Table) -> Iterator[Row]:
    """Yield each country's row with only its latest year, if it has any."""
    for row in table.rows:
        if str(row.values.get(INDICATOR.key, GDP.data_set)).upper() != GDP.data_set:
            problem = _("This is not GDP per head in current US dollars, NY.GDP.PCAP.CD.")
            raise _cell_error(GDP, row, INDICATOR.key, problem)
        if year := max(GDP.fields.keys() & {*row.values, *row.problems}, default=""):
            kept = {key: value for key, value in row.values.items() if key in (CODE.key, year)}
            problems = {key: text for key, text in row.problems.items() if key in (CODE.key, year)}
            yield Row(row.number, kept | {YEAR.key: float(year)}, problems)


def _check_row(layout: Layout, row: Row) -> None:
    for column in layout.fields.values():
        _check_cell(layout, row, column, needed=column.is_text)
    for key, value in row.values.items():
        low, high = row.values.get(f"{key}_lo", value), row.values.get(f"{key}_hi", value)
        if isinstance(value, float) and not float(low) <= value <= float(high):
            raise _cell_error(layout, row, key, _("The estimate is outside its own range."))


def _check_cell(layout: Layout, row: Row, column: Column, *, needed: bool) -> None:
    value = row.values.get(column.key)
    low, high = column.bounds
    if column.key in row.problems:
        problem = row.problems[column.key]
    elif value is None and needed:
        problem = _("This value is required.")
    elif isinstance(value, float) and not low <= value <= high:
        problem = _("%(value)s is impossible: it must be from %(low)s to %(high)s.") % {
            "value": write_number(value),
            "low": write_number(low),
            "high": write_number(high),
        }
    else:
        return
    raise _cell_error(layout, row, column.key, problem)


def _file_error(name: str, problem: str) -> FileError:
    return FileError(_("%(file)s: %(problem)s") % {"file": name, "problem": problem})


def _cell_error(layout: Layout, row: Row, header: str, problem: str) -> FileError:
    return FileError(
        _("%(file)s, row %(row)s, column %(column)s: %(problem)s")
        % {"file": _(layout.title), "row": row.number, "column": header, "problem": problem}
    )
