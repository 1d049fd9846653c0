"""Checks each column's header and values for signs that it means something else."""

from collections.abc import Iterator
from math import log
from statistics import StatisticsError, correlation, median

from flexdx.reading.records import Row
from flexdx.uploads.checks import Answer, Check, Severity, column_check
from flexdx.uploads.column_types import SHARES, fraction_of
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.header_matching import HeaderReader
from flexdx.uploads.national import National
from flexdx.uploads.vocabulary import ideas_in, may_mean_notified
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.text import gettext as _
from models_engine.text import plain_number

_FAR = 3  # times a default price, or a third of it
_FEW_PEOPLE = 5000
_HIGH_RATE = 1000  # per 100,000: above that of any country
_SAME_RATE = 0.02  # rates this close differ only by rounding, or by the population's source
_WORLD_FATALITY = 0.11  # WHO's deaths over incident cases
_HIGH_FATALITY = 30  # percent of patients: more than any programme loses
_UNIFORM = 1.05  # highest rate over lowest, where one rate was rounded to whole cases
_FEW_DEATHS = 0.5  # of those expected


def check_headers(columns: Columns) -> Iterator[Check]:
    """Yield a check for each header with two meanings, and each figure with two columns."""
    for column in columns.unclear:
        keys = column.meaning.keys
        if {*keys} == {*HIV_INPUTS}:
            text = _("Which share is “%(header)s”: HIV among TB patients, or among all adults?")
        elif keys == ("population",):
            text = _("Is “%(header)s” the population?")
        elif keys == ("mdr_percent",):
            keys += ("resistant_cases",)
            text = _("Is “%(header)s” a percentage, or a count of people?")
        elif len(keys) == 1 and columns.types[keys[0]].column.unit == "percent":
            text = _("Is “%(header)s” a percentage? A count of patients cannot be used.")
        elif any(columns.types[key].column.whole for key in keys):
            text = _("What does “%(header)s” hold: a count of people, or a rate?")
        else:
            text = _("Is “%(header)s” the rate of cases notified, or the estimated incidence?")
        yield column_check(columns, column, text % {"header": column.header}, keys, Severity.OPEN)
    for rivals in columns.rivals:
        text = _("Several columns give the same thing: %(headers)s. Which should be used?")
        labels = [f"{one.header} ({one.letter})" for one in rivals]
        answers = [Answer(t, c, c.meaning.keys[0]) for c, t in zip(rivals, labels, strict=True)]
        yield Check(text % {"headers": "; ".join(labels)}, answers, Severity.OPEN, rivals[0])


def check_values(
    columns: Columns, rows: list[Row], reader: HeaderReader, national: National
) -> Iterator[Check]:
    """Yield a check for each column whose values do not fit what it was taken for."""
    for target, column in columns.used.items():
        values = [value for row in rows if isinstance(value := row.values.get(target), float)]
        if not any(values) and not (values and columns.types[str(column.key)].is_price):
            continue
        if column.key in SHARES:
            yield from _fractions(columns, column, values, national)
        elif found := list(_estimates(columns, column, rows, national)):
            yield from found
        elif column.key == "population":
            yield from _small_population(columns, column, values)
        elif column.key in ("incidence", "notifications"):
            found = list(_counts_as_rate(columns, column, rows, values))
            yield from found or _notified_as_incidence(columns, column, rows, national)
        elif column.key in ("deaths", "mortality"):
            few = list(_few_deaths(columns, column, rows, national))
            yield from list(_percent_as_rate(columns, column, values, bool(few))) or few
        elif column.key == "cases":
            yield from _rate_as_counts(columns, column, values)
        elif columns.types[str(column.key)].is_price:
            yield from _far_price(columns, column, values, reader, national)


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
    yield column_check(columns, column, text % shown, (key, fraction_of(key)), severity)


def _small_population(columns: Columns, column: FileColumn, values: list[float]) -> Iterator[Check]:
    if (middle := median(values)) >= _FEW_PEOPLE:
        return
    text = _("A typical value of “%(header)s” is only %(value)s. Is that a number of people?")
    text %= {"header": column.header, "value": plain_number(middle)}
    cannot_be = middle < 1000 and not all(map(float.is_integer, values)) and not column.is_chosen
    keys = ("population", "population_thousands", "population_lakhs", "population_millions")
    yield column_check(
        columns, column, text, keys, Severity.OPEN if cannot_be else Severity.SUSPECT
    )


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
        yield column_check(
            columns, column, text % {"header": column.header}, keys, Severity.SUSPECT
        )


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
    yield column_check(columns, column, text % {"header": column.header}, keys, severity)


def _estimates(
    columns: Columns, column: FileColumn, rows: list[Row], national: National
) -> Iterator[Check]:
    """Ask before an expected figure, often one rate times each population, sets the incidence."""
    key = str(column.key)
    if key not in ("incident_cases", "incidence") or column.is_chosen or not column.meaning.rank:
        return
    rates = [rate for row in rows if (rate := national.incidence_of(row.values))]
    is_uniform = len(rates) > 2 and max(rates) < _UNIFORM * min(rates)
    is_expected = "expected" in ideas_in(column.header)
    notified = [one for one in columns.all if {"cases", "notifications"} & {*one.meaning.keys}]
    notified = [one for one in notified if one.key or not one.is_chosen]
    if notified and (key == "incident_cases" or is_expected or is_uniform):
        best = max(notified, key=lambda one: bool(one.key))
        shown = {"header": column.header, "notified": best.header}
        text = _("Should incidence come from the cases notified, or from “%(header)s”?") % shown
        if is_uniform:
            text += " " + _("That column gives every place the same incidence.")
        answers = [
            Answer(_("From the cases notified, “%(notified)s”") % shown, column),
            Answer(_("From “%(header)s”: it counts all who fall ill") % shown, column, key),
        ]
        yield Check(text, answers, Severity.OPEN, column)
    elif is_expected or (is_uniform and key == "incident_cases"):
        text = _("“%(header)s” was read as all who fall ill. If it is a target, do not use it.")
        text %= {"header": column.header}
        if is_uniform:
            text += " " + _("That column gives every place the same incidence.")
        yield column_check(
            columns, column, text, [key], Severity.OPEN if is_uniform else Severity.ODD
        )


def _percent_as_rate(
    columns: Columns, column: FileColumn, values: list[float], are_few: bool
) -> Iterator[Check]:
    """Ask about a death rate without a unit. In a TB report it is mostly a share of patients."""
    ideas = ideas_in(column.header)
    is_settled = column.is_chosen or not column.meaning.rank or ideas & {"per_100k", "estimated"}
    if column.key == "mortality" and not is_settled and median(values) <= _HIGH_FATALITY:
        text = _(
            "Is “%(header)s” all TB deaths per 100,000 people? If it is a percentage of patients, "
            "do not use it."
        ) % {"header": column.header}
        severity = Severity.ODD if "mortality" in ideas and not are_few else Severity.OPEN
        yield column_check(columns, column, text, ["mortality"], severity)


def _few_deaths(
    columns: Columns, column: FileColumn, rows: list[Row], national: National
) -> Iterator[Check]:
    """Ask about deaths so few that they may be only those of patients on treatment."""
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
        yield column_check(columns, column, text, (str(column.key),), severity)


def _rate_as_counts(columns: Columns, column: FileColumn, values: list[float]) -> Iterator[Check]:
    if 2 * sum(not value.is_integer() for value in values) > len(values):
        text = _("“%(header)s” was read as a count of people, but it has decimals, as a rate does.")
        keys = ("cases", "notifications", "incidence")
        yield column_check(
            columns, column, text % {"header": column.header}, keys, Severity.SUSPECT
        )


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
    yield column_check(
        columns, column, text % shown, (key,), Severity.ODD if says_price else Severity.SUSPECT
    )
