"""Reads a programme's table of places, and keeps how it was read so that it can be shown back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from flexdx.places.files import read_places_table
from flexdx.places.upload import column_checks, counts, file_notices
from flexdx.places.upload.checks import Check, Severity
from flexdx.places.upload.choices import Choices
from flexdx.places.upload.column_assignment import assign_columns, list_headers
from flexdx.places.upload.column_types import column_types
from flexdx.places.upload.columns import Columns
from flexdx.places.upload.header_matching import HeaderReader
from flexdx.places.upload.national import National, Shared
from flexdx.places.upload.period_checks import (
    check_period,
    leading_column,
    scale_to_a_year,
    year_of,
)
from flexdx.places.upload.place_building import BuiltPlaces, build, unreadable_cells
from flexdx.places.upload.row_types import classify_rows
from flexdx.places.upload.rows import Rows
from flexdx.places.upload.totals import leave_out_totals
from flexdx.reading.records import FileError
from flexdx.reading.table_finder import Grid, too_many_rows
from flexdx.reading.values import NumberStyle
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.places.request import MAX_PLACES
from models_engine.text import gettext as _
from models_engine.text import plain_number

# A file's people may pass WHO's count by this much, and its rate differ this many times.
_MORE_PEOPLE, _OTHER_RATE = 1.3, 3


@dataclass
class PlacesFile:
    grid: Grid
    columns: Columns
    rows: Rows
    national: National
    checks: list[Check]
    missing: dict[str, str]  # by column name
    built: BuiltPlaces
    months: float | None  # that the user says the figures cover

    @property
    def period_key(self) -> str:
        """Return the months that the user gave, and the year and the column that they are about."""
        lead = leading_column(self.columns)
        return f"{self.months} {year_of(self.columns, self.rows)}:{lead and lead.position}"

    @property
    def is_open(self) -> bool:
        return any(check.severity == Severity.OPEN for check in self.checks)

    def total(self, target: str) -> float | None:
        """Return the sum of a figure over the rows that will be used."""
        bad = {problem.row for problem in self.built.problems}
        values = [row.values.get(target) for row in self.rows.places if row.number not in bad]
        numbers = [value for value in values if isinstance(value, float)]
        return sum(numbers) if numbers else None

    def incident_cases(self) -> float | None:
        settings = [place["setting"] for place in self.built.places]
        return sum(s["incidence"] * s.get("population", 0) / POPULATION for s in settings) or None

    def warnings(self) -> Iterator[str]:
        """Yield what may be wrong with the file, but needs no answer."""
        yield from (*self.grid.notices, *self.rows.notices)
        yield from file_notices.about_years(self.columns, self.rows)
        yield from file_notices.about_surprises(self.columns, self.rows)
        yield from file_notices.about_rows(self.columns, self.rows, self.national)
        who, people, cases = (
            self.national.estimates,
            self.total("population"),
            self.incident_cases(),
        )
        if who and people and who.population and people > _MORE_PEOPLE * who.population:
            yield _(
                "The places have %(people)s people, and the whole country %(national)s. Check the "
                "country, and that no row is counted twice."
            ) % {"people": plain_number(people), "national": plain_number(who.population)}
        is_asked = any(check.is_about_period for check in self.checks)
        if who and people and cases and who.incidence and not is_asked:
            incidence = POPULATION * cases / people
            if not 1 / _OTHER_RATE < incidence / who.incidence < _OTHER_RATE:
                yield _(
                    "Together the places have an incidence of %(incidence)s per 100,000, and the "
                    "country %(national)s. Check that the figures are for one whole year."
                ) % {"incidence": plain_number(incidence), "national": plain_number(who.incidence)}

    def assumptions(self) -> list[str]:
        return [
            *counts.describe_shares(self.columns, self.rows.places, self.national),
            *file_notices.about_national_values(self.columns, self.rows, self.national),
        ]

    def notices(self) -> list[str]:
        found = [check.text for check in self.checks]
        found += [*self.warnings(), *file_notices.about_totals(self.rows), *self.assumptions()]
        if unused := [one.header for one in self.columns.all if one.heading and not one.key]:
            found.append(
                _("These columns were not used: %(columns)s.")
                % {"columns": file_notices.list_names(unused)}
            )
        return found

    def refusal(self) -> list[str]:
        """Return the reasons why nothing can be run yet, if there are any."""
        lines = [check.text for check in self.checks if check.severity == Severity.OPEN]
        if self.missing:
            lines += [_("These are missing:"), *(f"- {k}: {v}" for k, v in self.missing.items())]
        if lines:
            header_rows = ", ".join(str(line.number) for line in self.grid.header.lines)
            seen = _("The headers in row %(rows)s are: %(headers)s.")
            seen %= {"rows": header_rows, "headers": list_headers(self.columns.all)}
            seen = seen if header_rows else _("The table has no row of headers.")
            return [*self.grid.sheet_problems, seen, *lines]
        if self.built.places:
            return []
        return [problem.describe() for problem in self.built.problems] or [
            _("No place in the file has any cases, so there is nothing to avert.")
        ]

    def request(self) -> dict[str, Any]:
        """Return the request for the file's places. Raise FileError if it cannot be run."""
        if refusal := self.refusal():
            raise FileError("\n".join(refusal))
        options, built = self.national.options, self.built
        request = shared_request(options) | vars(built) | {"file_notices": self.notices()}
        if options.follow_trend and self.national.estimates:
            request["country_trend_percent"] = self.national.estimates.recent_trend()
        if options.from_today:
            request["programme"] = self.national.programme_for_all(built.places)
        return request


def shared_request(shared: Shared) -> dict[str, Any]:
    return {"model": "places"} | {n: getattr(shared, n) for n in (*Options.model_fields, "name")}


def read_file(
    content: bytes,
    national: National,
    choices: Choices,
    language: str = "",
    confirmed: Mapping[int, str] = {},
) -> PlacesFile:
    """Return the file as read. Raise FileError only for a fault that no choice can mend.

    `confirmed` has the column names, by position, that the user has upheld when asked.
    """
    options = national.options
    reader = HeaderReader(column_types(options), options.currency)

    def read(grid: Grid) -> PlacesFile:
        return _read_grid(grid, reader, national, choices, language, confirmed)

    return read_places_table(content, reader.judge, read, choices.sheet, choices.header_row)


def _read_grid(
    grid: Grid,
    reader: HeaderReader,
    national: National,
    choices: Choices,
    language: str,
    confirmed: Mapping[int, str],
) -> PlacesFile:
    options = national.options
    columns = assign_columns(grid, reader, choices, options.from_today)
    number_style = NumberStyle(options.currency, choices.decimal_mark, language)
    rows = classify_rows(grid, columns, reader, choices, number_style)
    leave_out_totals(rows, choices, national.estimates)
    if len(rows.places) > MAX_PLACES:
        raise too_many_rows(MAX_PLACES)
    scale_to_a_year(columns, rows, choices.months)
    counts.add_shares(rows.places, columns, national)
    checks = [
        check
        for check in (
            *column_checks.about_headers(columns),
            *column_checks.about_values(columns, rows.places, reader, national),
        )
        if not check.column.key or confirmed.get(check.column.position) != check.column.key
    ]
    if not choices.months:
        checks += check_period(columns, rows, rows.places, national, bool(choices.year))
    missing = dict(counts.missing_denominators(columns)) | dict(national.missing(columns.given))
    reading = PlacesFile(
        grid, columns, rows, national, checks, missing, BuiltPlaces(), choices.months
    )
    if missing or reading.is_open:
        reading.built = unreadable_cells(rows.places, columns)
        return reading
    reading.built = build(rows.places, columns, national)
    # Without a national incidence, the programme's rates are those of these places together.
    has_rates = national.programme.keys() & {"notifications", "mortality"}
    if has_rates and not national.incidence and reading.built.places:
        national = replace(national, incidence=_mean_incidence(reading.built))
        reading.built = build(rows.places, columns, national)
    return reading


def _mean_incidence(built: BuiltPlaces) -> float:
    settings = [place["setting"] for place in built.places]
    people = sum(setting.get("population", 1) for setting in settings)
    people += sum(place["population"] or 0 for place in built.empty_places)
    return float(sum(s["incidence"] * s.get("population", 1) for s in settings) / people)
