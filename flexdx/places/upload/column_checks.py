"""The questions that a file raises about its columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from math import log
from statistics import StatisticsError, correlation, median
from typing import NamedTuple

from flexdx.places.upload.column_types import SHARES, fraction_of
from flexdx.places.upload.columns import Columns, FileColumn
from flexdx.places.upload.header_matching import HeaderReader
from flexdx.places.upload.national import National
from flexdx.places.upload.vocabulary import may_mean_notified
from flexdx.reading.records import Row
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.text import gettext as _
from models_engine.text import plain_number

_FAR = 3  # times a default price, or a third of it
_FEW_PEOPLE = 5000
_HIGH_RATE = 1000  # per 100,000: above that of any country
_SAME_RATE = 0.02  # rates this close differ only by rounding, or by the population's source
_WORLD_FATALITY = 0.11  # WHO's deaths over incident cases
_FEW_DEATHS = 0.5  # of those expected


class Severity(IntEnum):
    ODD = 1  # the page suggests the reading that was taken
    SUSPECT = 2  # the page needs an answer; the command warns
    OPEN = 3  # nothing runs without an answer


class Answer(NamedTuple):
    column: FileColumn
    key: str | None
    label: str


@dataclass(frozen=True)
class Check:
    text: str
    answers: list[Answer]  # unless it is open, the first is how the column was read
    severity: Severity

    @property
    def column(self) -> FileColumn:
        return self.answers[0].column


def about_headers(columns: Columns) -> Iterator[Check]:
    for column in columns.unclear:
        keys = column.meaning.keys
        if {*keys} == {*HIV_INPUTS}:
            text = _("Which share is “%(header)s”: HIV among TB patients, or among all adults?")
        elif len(keys) == 1 and columns.types[keys[0]].column.unit == "percent":
            text = _("Is “%(header)s” a percentage? A count of patients cannot be used.")
        elif any(columns.types[key].column.whole for key in keys):
            text = _("What does “%(header)s” hold: a count of people, or a rate?")
        else:
            text = _("Is “%(header)s” the rate of cases notified, or the estimated incidence?")
        yield _check(columns, column, text % {"header": column.header}, keys, Severity.OPEN)
    for rivals in columns.rivals:
        text = _("Several columns give the same thing: %(headers)s. Which should be used?")
        labels = [f"{one.header} ({one.letter})" for one in rivals]
        answers = [Answer(c, c.meaning.keys[0], t) for c, t in zip(rivals, labels, strict=True)]
        yield Check(text % {"headers": "; ".join(labels)}, answers, Severity.OPEN)


def about_values(
    columns: Columns, rows: list[Row], reader: HeaderReader, national: National
) -> Iterator[Check]:
    for target, column in columns.used.items():
        values = [value for row in rows if isinstance(value := row.values.get(target), float)]
        if not any(values) and not (values and columns.types[str(column.key)].is_price):
            continue
        if column.key in SHARES:
            yield from _fractions(columns, column, values, national)
        elif column.key == "population":
            yield from _small_population(columns, column, values)
        elif column.key in ("incidence", "notifications"):
            found = list(_counts_as_rate(columns, column, rows, values))
            yield from found or _notified_as_incidence(columns, column, rows, national)
        elif column.key in ("deaths", "mortality"):
            yield from _few_deaths(columns, column, rows, national)
        elif column.key == "cases":
            yield from _rate_as_counts(columns, column, values)
        elif columns.types[str(column.key)].is_price:
            yield from _far_price(columns, column, values, reader, national)


def _check(
    columns: Columns, column: FileColumn, text: str, keys: tuple[str, ...], severity: Severity
) -> Check:
    answers = [Answer(column, key, columns.types[key].label) for key in keys]
    return Check(
        text, [*answers, Answer(column, None, _("Something else: do not use it"))], severity
    )


def _fractions(
    columns: Columns, column: FileColumn, values: list[float], national: National
) -> Iterator[Check]:
    key, most = str(column.key), max(values)
    if most > 1 or column.shows_percent or all(value in (0, 1) for value in values):
        return
    text = _(
        "No value of “%(header)s” is above 1. They were read as percentages, so %(value)s means "
        "%(value)s%%. As a fraction it would mean %(percent)s%%."
    )
    shown = {
        "header": column.header,
        "value": plain_number(most),
        "percent": plain_number(100 * most),
    }
    # In most countries, under 1% of adults have HIV.
    usual = national.setting.get(key, 0 if key == "hiv_percent" else 100)
    severity = Severity.ODD if usual < 1 else Severity.SUSPECT
    yield _check(columns, column, text % shown, (key, fraction_of(key)), severity)


def _small_population(columns: Columns, column: FileColumn, values: list[float]) -> Iterator[Check]:
    if (middle := median(values)) >= _FEW_PEOPLE:
        return
    text = _("A typical value of “%(header)s” is only %(value)s. Is that a number of people?")
    text %= {"header": column.header, "value": plain_number(middle)}
    cannot_be = middle < 1000 and not all(map(float.is_integer, values)) and not column.is_chosen
    keys = ("population", "population_thousands", "population_lakhs", "population_millions")
    yield _check(columns, column, text, keys, Severity.OPEN if cannot_be else Severity.SUSPECT)


def _counts_as_rate(
    columns: Columns, column: FileColumn, rows: list[Row], values: list[float]
) -> Iterator[Check]:
    if not all(map(float.is_integer, values)):
        return
    is_high = median(values) > _HIGH_RATE or sum(value > 3000 for value in values) > 0.2 * len(
        values
    )
    if is_high or _grows_with_population(rows, str(column.key)):
        text = _("“%(header)s” was read as a rate per 100,000, but its values look like counts.")
        keys = (str(column.key), "cases", "incident_cases")
        yield _check(columns, column, text % {"header": column.header}, keys, Severity.SUSPECT)


def _grows_with_population(rows: list[Row], target: str) -> bool:
    pairs = [(row.values.get("population"), row.values.get(target)) for row in rows]
    logs = [
        (log(a), log(b))
        for a, b in pairs
        if isinstance(a, float) and isinstance(b, float) and min(a, b) > 0
    ]
    try:
        return len(logs) >= 6 and correlation(*zip(*logs, strict=True)) > 0.85
    except StatisticsError:  # one of them never varies
        return False


def _notified_as_incidence(
    columns: Columns, column: FileColumn, rows: list[Row], national: National
) -> Iterator[Check]:
    if column.key != "incidence":
        return
    pairs = [(row.values.get("incidence"), national.notified(row.values)) for row in rows]
    same = [abs(a - b) <= _SAME_RATE * b for a, b in pairs if isinstance(a, float) and b]
    if sum(same) > 0.8 * len(same):
        severity = Severity.SUSPECT
        text = _(
            "“%(header)s” was read as all who fall ill, but it equals the rate of cases notified. "
            "That would mean that no patient is missed."
        )
    elif not (same or column.is_chosen) and may_mean_notified(column.header):
        severity = Severity.ODD
        text = _(
            "“%(header)s” was read as all who fall ill, found or not. "
            "Many programmes use this word for the cases notified."
        )
    else:
        return
    keys = ("incidence", "notifications")
    yield _check(columns, column, text % {"header": column.header}, keys, severity)


def _few_deaths(
    columns: Columns, column: FileColumn, rows: list[Row], national: National
) -> Iterator[Check]:
    """A programme's register holds only the deaths of patients on treatment."""
    fatalities = [
        deaths / incidence
        for row in rows
        if (deaths := national.deaths(row.values)) is not None
        and (incidence := national.incidence_of(row.values))
    ]
    usual = _WORLD_FATALITY
    if national.incidence and "mortality" in national.programme:
        usual = national.programme["mortality"] / national.incidence
    if fatalities and (middle := median(fatalities)) < _FEW_DEATHS * usual:
        text = _(
            "“%(header)s” was read as all TB deaths, but it comes to only %(percent)s%% of those "
            "who fall ill, where about %(usual)s%% is expected. If it counts only deaths on "
            "treatment, do not use it."
        ) % {
            "header": column.header,
            "percent": plain_number(100 * middle, 2),
            "usual": plain_number(100 * usual, 2),
        }
        is_named = column.key == "mortality" and not column.meaning.rank
        severity = Severity.ODD if is_named else Severity.SUSPECT
        yield _check(columns, column, text, (str(column.key),), severity)


def _rate_as_counts(columns: Columns, column: FileColumn, values: list[float]) -> Iterator[Check]:
    if 2 * sum(not value.is_integer() for value in values) > len(values):
        text = _("“%(header)s” was read as a count of people, but it has decimals, as a rate does.")
        keys = ("cases", "notifications", "incidence")
        yield _check(columns, column, text % {"header": column.header}, keys, Severity.SUSPECT)


def _far_price(
    columns: Columns,
    column: FileColumn,
    values: list[float],
    reader: HeaderReader,
    national: National,
) -> Iterator[Check]:
    key, options = str(column.key), national.options
    middle, usual = median(values), getattr(options.costs, key)
    default = options.default_cost(key)
    is_far = all(not price / _FAR <= middle <= price * _FAR for price in (usual, default))
    says_price = reader.says_price(column.heading)
    # Prices differ little within a country, and are never nothing. Counts do, and are.
    is_uneven = all(map(float.is_integer, values)) and max(values) > _FAR * min(values)
    shown = {
        "header": column.header,
        "value": plain_number(middle),
        "default": plain_number(default),
        "currency": options.currency,
        "low": plain_number(min(values)),
        "high": plain_number(max(values)),
    }
    if is_far:
        text = _(
            "“%(header)s” was taken as a price. Its typical value, %(value)s, is far from the "
            "default of %(default)s (%(currency)s)."
        )
    elif is_uneven and not says_price:
        text = _(
            "“%(header)s” was taken as a price, but it runs from %(low)s to %(high)s, "
            "as a count might."
        )
    else:
        return
    yield _check(
        columns, column, text % shown, (key,), Severity.ODD if says_price else Severity.SUSPECT
    )
