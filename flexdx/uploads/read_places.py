"""Takes a file of places through every step, from its bytes to its places and its checks."""

from collections.abc import Mapping
from dataclasses import replace
from zlib import crc32

from flexdx.reading.records import FileError, Row
from flexdx.uploads import column_checks, counts, joining
from flexdx.uploads.checks import Severity
from flexdx.uploads.choices import Choices
from flexdx.uploads.column_types import column_types
from flexdx.uploads.columns import Columns
from flexdx.uploads.file_notices import list_headers
from flexdx.uploads.headers import HeaderReader
from flexdx.uploads.national import National
from flexdx.uploads.period_checks import check_period
from flexdx.uploads.periods import split_period
from flexdx.uploads.place_building import BuiltPlaces, build
from flexdx.uploads.places_file import PlacesFile
from flexdx.uploads.scaling import scale_to_a_year
from flexdx.uploads.table import read_table
from flexdx.uploads.totals import leave_out_totals
from models_engine.errors import InputError
from models_engine.places.request import MAX_PLACES
from models_engine.text import gettext as _
from models_engine.text import plain_number


def read_places(
    content: bytes,
    national: National,
    choices: Choices,
    second_file: joining.SecondFile | None = None,
    language: str = "",
    confirmed: Mapping[int, str] = {},
) -> PlacesFile:
    """Return the file as read. Raise FileError only for a fault that no choice can mend.

    `confirmed` has the column names, by position, that the user has upheld when asked.
    """
    reader = HeaderReader(column_types(national.options), national.options.currency)
    first = read_table(content, reader, choices, language)
    if len(first.rows.places) <= 2 * MAX_PLACES:  # at most half can be totals
        leave_out_totals(first.rows, choices, national.estimates)
    places, columns, tables = first.rows.places, first.columns, [first]
    if len(places) > MAX_PLACES:
        message = _("The table has more than %(limit)s places. Split it into smaller files.")
        raise FileError(message % {"limit": plain_number(MAX_PLACES, 10)})
    if second_file:
        tables.append(joining.read_second_table(second_file, first, reader, choices.join, language))
        columns = joining.joined_columns(*tables)
    for header in tables[-1].columns.unknown_headers:
        message = _("The file has no such header. Its headers are: %(headers)s.")
        raise InputError({f"columns.{header[:80]}": message % {"headers": list_headers(columns)}})

    with_cases = next((one for one in tables if columns.leading in one.columns.all), first)
    for table in tables:
        as_stated = Choices(months=table.rows.months.get(table.rows.year) or None)
        scale_to_a_year(table, choices if table is with_cases else as_stated)
    join = second_file and joining.join_rows(first, tables[-1], second_file, choices.join)
    counts.add_shares(places, columns, national)

    checks = [
        check
        for check in column_checks.check_columns(columns, places, national)
        if not check.column.key or confirmed.get(check.column.position) != check.column.key
    ]
    is_year_chosen = bool((choices if with_cases is first else choices.join).year)
    if not choices.months:
        checks += check_period(with_cases, places, national, is_year_chosen)
    missing = dict(counts.missing_denominators(columns)) | dict(national.missing(columns.given))
    # Months that the user gave are forgotten when the file's words for its period change.
    lead, rows = columns.leading, with_cases.rows
    dated = (
        with_cases.year,
        [one.header for one in columns.parts_of(lead)] if lead else [],
        rows.period_label,
        [split_period(t)[1] for t in rows.titles],
    )
    period_key = f"{choices.months} {crc32(repr(dated).encode())}"
    is_ready = not missing and all(check.severity < Severity.OPEN for check in checks)
    built = _build(places, columns, national) if is_ready else build(places, columns, None)
    for table in tables:
        table.rows.lines.clear()  # The cells are most of the memory, and only the rows are needed.
    return PlacesFile(
        first, with_cases, join, columns, national, checks, missing, built, period_key
    )


def _build(places: list[Row], columns: Columns, national: National) -> BuiltPlaces:
    built = build(places, columns, national)
    # Without a national incidence, the programme's rates are those of these places together.
    has_rates = national.programme.keys() & {"notifications", "mortality"}
    if has_rates and not national.incidence and built.places:
        return build(places, columns, replace(national, incidence=_mean_incidence(built)))
    return built


def _mean_incidence(built: BuiltPlaces) -> float:
    settings = [place["setting"] for place in built.places]
    people = sum(setting.get("population", 1) for setting in settings)
    people += sum(place["population"] or 0 for place in built.empty_places)
    return float(sum(s["incidence"] * s.get("population", 1) for s in settings) / people)
